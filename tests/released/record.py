"""The Python names and the flags of the installed burstq, as lines of text.

At a release, `python tests/released/record.py > tests/released/VERSION.txt` keeps them for test_interface.py.
"""

import inspect
import io

import burstq as bq
from burstq._cli import main


def plain(default):
    return (
        default.__name__ if inspect.isclass(default) and default is not inspect.Parameter.empty else default
    )


def parameters(function):
    """As they are written in a def, without annotations. A default that is a class is given by name."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return ""
    bare = [
        each.replace(annotation=each.empty, default=plain(each.default))
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare))


def members(name, kind):
    """Those that burstq defines, and not Python's own tuples and exceptions."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("burstq")]
    for member in sorted(
        {key for base in ours for key in (*vars(base), *vars(base).get("__annotations__", ()))}
    ):
        if not member.startswith("_"):
            yield f"{name}.{member}{parameters(getattr(kind, member, None))}"


def answers():
    """What calls give, by a name that is no promise."""
    slotted = bq.SlottedQueue({0: 0.6, 2: 0.4})
    continuous = bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=1, capacity=3)
    counts, run = slotted.arrivals.sample(2000, seed=1), slotted.simulate(10**5, seed=1)
    report = bq.fidelity(slotted.arrivals, counts)
    return {
        "slotted_result": slotted.solve(),
        "slotted_run": run,
        "continuous_result": continuous.solve(),
        "continuous_run": continuous.simulate(10**5, seed=1),
        "transient_loss": continuous.transient_loss([1]),
        "diagnostics": run.diagnostics,
        "interval": run.interval("waiting.mean"),
        "tail": slotted.solve().waiting.tail,
        "sum_of_sources": slotted.arrivals.copies(2),
        "service_time": continuous.service,
        "fidelity": report,
        "fidelity_row": report.rows[0],
        "goodness_of_fit": bq.goodness_of_fit(slotted.arrivals, counts, seed=1),
        "trace": bq.read_trace(io.StringIO("count\n3\n1\n")),
    }


def interface():
    for module in (bq, bq.chains, bq.plot):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            yield name + parameters(thing)
            if inspect.isclass(thing):
                yield from members(name, thing)
    for name, answer in answers().items():
        yield from members(name, type(answer))
    for command in (main, *main.commands.values()):
        words = "burstq" if command is main else f"burstq {command.name}"
        for parameter in command.params:
            if parameter.param_type_name == "option":
                value = "" if parameter.is_flag else " VALUE"
                yield from (f"{words} {flag}{value}" for flag in (*parameter.opts, *parameter.secondary_opts))


if __name__ == "__main__":
    print(*interface(), sep="\n")
