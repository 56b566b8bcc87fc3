"""SciPy's distributions, by name and parameters."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from burstq._errors import BurstqError, ModelError
from burstq._laws.scipy_family import parameters_of, probing, shapes_of, table_of
from burstq._laws.scipy_variable import RandomVariable
from burstq._storage.nodes import Node, nearest, shown
from burstq._storage.typed import SCIPY, Document, Family, Key, Kind

# JSON has no infinity, and the end of a truncated law often is one.
_INFINITIES = {"inf": math.inf, "-inf": -math.inf}


def scipy_family(wrapper: type, *, discrete: bool) -> Family:
    """SciPy's laws of a count or of a time, which burstq holds in `wrapper`."""
    return Family(
        partial(_find, discrete=discrete, wrap=wrapper), lambda law: _describe(law._frozen), wrapper
    )


def _describe(frozen: Any) -> Document:
    import scipy.stats

    family = frozen.dist
    table = table_of(family)
    if table:
        name = "rv_discrete" if "values" in table else "rv_histogram"
        ours = getattr(scipy.stats, name)(**table)
    else:
        name, ours = family.name, getattr(scipy.stats, family.name, None)
    if type(family) is not type(ours) or (family.a, family.b) != (ours.a, ours.b):
        called = family.name if isinstance(family, RandomVariable) else type(family).__name__
        raise ModelError(
            f"The distribution {called} is not one of scipy.stats, and a file holds no code. "
            "Give the model a table of its probabilities, or a scipy.stats.rv_histogram."
        )
    parameters = {
        key: str(value) if value in _INFINITIES.values() else value
        for key, value in parameters_of(frozen).items()
    }
    return {"type": SCIPY + name, **table, **parameters}


def _find(node: Node, *, discrete: bool, wrap: Callable[[Any], Any]) -> Kind:
    """The kind that `node` names. Only a distribution can be found, and never any other thing in SciPy."""
    import scipy.stats

    base = scipy.stats.rv_discrete if discrete else scipy.stats.rv_continuous
    families = {name: item for name, item in vars(scipy.stats).items() if isinstance(item, base)}
    name = node.text().removeprefix(SCIPY)
    placing = dict.fromkeys(["loc"] if discrete else ["loc", "scale"], Key(_parameter).optional)
    if name in families:
        needs = dict.fromkeys(shapes_of(families[name]), Key(_parameter))
        return Kind(partial(_build, wrap, families[name]), needs | placing)
    if name == ("rv_discrete" if discrete else "rv_histogram"):
        lists = Key(_two_lists)
        needs = {"values": lists} if discrete else {"histogram": lists, "density": Key(Node.flag)}
        return Kind(partial(_build, wrap, partial(_from_table, getattr(scipy.stats, name))), needs | placing)
    near = nearest(name, families)
    raise ModelError(
        f"{node.place} is {shown(node.value)}, which is no {'discrete' if discrete else 'continuous'} "
        f"distribution of SciPy {scipy.__version__}. "
        + (f"Did you mean {SCIPY + near!r}?" if near else "Give the name of one.")
    )


def _parameter(node: Node) -> Any:
    if isinstance(node.value, list):
        return [item.number() for item in node.items("a number, or a list of them")]
    if isinstance(node.value, str) and node.value in _INFINITIES:
        return _INFINITIES[node.value]
    if node.value in _INFINITIES.values():
        return node.value
    number = node.number()
    # NumPy would hold a larger int as an object.
    return number if abs(number) < 2**63 else float(number)


def _two_lists(node: Node) -> tuple[Any, ...]:
    wanted = "two lists of numbers"
    if len(rows := list(node.items(wanted))) != 2:
        raise node.wrong(wanted)
    return tuple([item.number() for item in row.items("a list of numbers")] for row in rows)


def _from_table(family: Any, **arguments: Any) -> Any:
    placing = {key: arguments.pop(key) for key in ("loc", "scale") if key in arguments}
    return family(**arguments)(**placing)


def _build(wrap: Callable[[Any], Any], freeze: Callable[..., Any], /, **parameters: Any) -> Any:
    try:
        with probing():
            return wrap(freeze(**parameters))
    except BurstqError:
        raise
    except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise ModelError(f"SciPy rejects {shown(parameters)}: {error}. Correct the parameters.") from None
