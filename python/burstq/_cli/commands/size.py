"""`burstq size`: the servers, buffer or sources that meet a target."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from burstq._cli import pictures
from burstq._cli.commands.analyze import COLUMNS, side_by_side
from burstq._cli.measured import Fitted, Measured, TraceOptions, family_option, trace_options
from burstq._cli.measures import Question, WaitOptions, wait_options
from burstq._cli.options import NUMBER, SHARE, capacity_option, json_option, plot_option
from burstq._cli.output import note, print_json, print_table, progress, say
from burstq._cli.reading import trace_argument
from burstq._cli.sizing import Sized, Target, open_sizes, size_model, size_replay
from burstq._cli.stored import (
    QueueOptions,
    is_slotted,
    is_stored_model,
    read_model,
    say_model,
    servers_option,
    shown_load,
    slot_of,
)
from burstq._errors import LimitError, ModelError, UnsupportedModelError
from burstq._queues import SlottedQueue

_LABELS = {"servers": "fewest servers", "capacity": "smallest capacity", "sources": "most sources"}


@click.command(short_help="Find the servers or the buffer that meet a target.")
@trace_argument
@wait_options("The target for the wait")
@click.option("--loss", type=SHARE, help="The target for the share that is lost, such as 1e-6.")
@servers_option
@capacity_option
@click.option("--service", type=NUMBER, help="A constant service time, for a stored model.")
@click.option("--find", type=click.Choice(list(_LABELS)), help="What to size. [default: what is not given]")
@trace_options
@family_option
@json_option
@plot_option("the tail of the wait at the model's answer")
def size(
    trace: str,
    wait: WaitOptions,
    loss: float | None,
    servers: int | None,
    capacity: float | None,
    service: float | None,
    find: str | None,
    source: TraceOptions,
    family: str,
    as_json: bool,
    plot: str | None,
) -> None:
    """Find the fewest servers, or the smallest buffer, that meet a target for the wait, the loss or both.

    Shows the answer of a fitted model beside those of a replay of TRACE and of Poisson arrivals. TRACE may
    also be a stored model, for which --find sources gives the most copies that a queue can take. For example:

    \b
        burstq size requests.csv --slot 50ms --waiting 200ms
        burstq size requests.csv --slot 50ms --servers 12 --loss 1e-6
    """
    if wait.waiting is None and loss is None:
        raise ModelError(
            "There is no target. Give --waiting, --loss or both, as in --waiting 5 or --loss 1e-6."
        )
    pictures.check(plot, trace)
    options = QueueOptions(servers, capacity, service)
    if is_stored_model(trace):
        _refuse_trace_options(trace, source, family)
        _size_stored(trace, options, wait, loss, find, source, as_json, plot)
        return
    if service is not None:
        raise ModelError("For a trace, a service takes one slot. Give its time as --slot, not --service.")
    names = open_sizes(options.queue(0), options, wait.waiting is not None, loss is not None, find)
    if names == ("sources",):
        raise ModelError(
            "These options leave neither the servers nor the capacity to find. Leave out --servers, or "
            "give --loss without --capacity. `burstq analyze` shows a given queue, and the most sources are "
            "found from a model that `burstq fit` saved."
        )
    measured = source.read(trace)
    question = wait.question(measured.slot)
    target = Target(names, loss, question.waiting, question.quantile)
    fitted = Fitted.to(measured.counts, family)
    answers = _three_answers(measured, options.queue(fitted.model), target)
    if as_json:
        print_json({"trace": measured.summary()} | _as_json(answers, target, question) | fitted.as_json())
    else:
        measured.say()
        say(fitted.description, label="Model")
        _say_answers(answers, target, question)
        arrivals = measured.summary()["arrivals"]
        blind = f"A replay of {arrivals:,} arrivals cannot see so small a loss, and is sized to lose none."
        fitted.say_trust(*[blind] if loss and arrivals * loss < 1 else [])
    if plot and (best := answers["model"]) and isinstance(best.queue, SlottedQueue):
        waits = {COLUMNS[name]: result.waiting for name, result in side_by_side(measured, best.queue).items()}
        pictures.sized(plot, waits, question, best.sizes())


def _refuse_trace_options(path: str, source: TraceOptions, family: str) -> None:
    given = vars(source.reading) | {"model": None if family == "auto" else family}
    for name, value in given.items():
        if value is not None:
            option = "monthfirst" if value is False else name.replace("_", "-")
            raise ModelError(f"--{option} is for a trace, and {path} is a stored model. Leave it out.")


def _size_stored(
    path: str,
    options: QueueOptions,
    wait: WaitOptions,
    loss: float | None,
    find: str | None,
    source: TraceOptions,
    as_json: bool,
    plot: str | None,
) -> None:
    stored, _ = read_model(path)
    queue = options.queue(stored.model)
    question = wait.question(slot_of(stored, source.slot), slotted=is_slotted(queue))
    if isinstance(stored.model, SlottedQueue) and not (find or options.capacity) and wait.waiting is None:
        find = "capacity"  # for the stored queue's own servers
    names = open_sizes(queue, options, wait.waiting is not None, loss is not None, find)
    target = Target(names, loss, question.waiting, question.quantile)
    with progress("Sizing"):
        answer = size_model(queue, target)
    if as_json:
        print_json(_as_json({"model": answer}, target, question))
    else:
        say_model(stored)
        _say_answers({"model": answer}, target, question)
    if plot:
        pictures.sized(plot, {"model": answer.result.waiting}, question, answer.sizes())


def _three_answers(measured: Measured, queue: Any, target: Target) -> dict[str, Sized | None]:
    """Only the model must have an answer."""
    others: dict[str, Callable[[], Sized]] = {
        "replay": lambda: size_replay(measured.counts, queue, target),
        "poisson": lambda: size_model(queue.replace(arrivals=measured.poisson()), target),
    }
    with progress("Sizing"):
        answers: dict[str, Sized | None] = {"model": size_model(queue, target)}
        for name, find in others.items():
            try:
                answers[name] = find()
            except (LimitError, ModelError, UnsupportedModelError) as error:
                answers[name] = None
                note(f"There is no {COLUMNS[name]} answer. {error}")
    return answers


def _as_json(answers: dict[str, Sized | None], target: Target, question: Question) -> dict[str, Any]:
    """The model's sizes stand at the top too."""
    each = {name: one and one.sizes() | question.as_json(one.result) for name, one in answers.items()}
    best = answers["model"]
    return {"target": vars(target), **question.settings(), **(best.sizes() if best else {}), **each}


def _say_answers(answers: dict[str, Sized | None], target: Target, question: Question) -> None:
    demands = [] if target.loss is None else [f"a loss ratio of at most {target.loss:g}"]
    if target.waiting is not None:
        demands.insert(0, f"{question.percent}% wait at most {question.length(target.waiting)}")
    say(", and ".join(demands), label="Target")
    sizes = {name: answer.sizes() if answer else {} for name, answer in answers.items()}
    say(", and ".join(_found(name, sizes) for name in target.find), label="Answer")
    say()
    rows = [
        [_LABELS[name] if name in target.find else name, *(_cell(name, each) for each in sizes.values())]
        for name in sorted(sizes["model"], key=lambda name: name not in target.find)
    ]
    rows += question.rows([answer.result if answer else None for answer in answers.values()])
    print_table(["", *(COLUMNS[name] for name in answers)], rows)


def _found(name: str, sizes: dict[str, dict[str, Any]]) -> str:
    size, replayed = sizes["model"][name], sizes.get("replay", {}).get(name, 0)
    return f"{name} {size:,}" + (f" (but the trace itself needs {replayed:,})" if replayed > size else "")


def _cell(name: str, sizes: dict[str, Any]) -> str:
    if name not in sizes:
        return "?"
    if name == "load":
        return shown_load(sizes[name])
    return "unlimited" if sizes[name] is None else f"{sizes[name]:,}"
