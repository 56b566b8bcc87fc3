"""`burstq size`: the servers, buffer or sources that meet a target."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from burstq._cli import pictures
from burstq._cli.commands.analyze import COLUMNS, side_by_side
from burstq._cli.measured import Fitted, Measured, TraceOptions, family_option, trace_options
from burstq._cli.measures import Question, WaitOptions, title_of, wait_options
from burstq._cli.options import SHARE, json_option, plot_option
from burstq._cli.output import note, print_json, print_table, progress, say
from burstq._cli.queue_options import TIMES, QueueOptions, some_queue_options
from burstq._cli.reading import trace_argument
from burstq._cli.sizing import Sized, Target, open_sizes, size_model, size_replay
from burstq._cli.slot_caveats import (
    assumption,
    at_real_times,
    ignored_columns,
    real_need,
    sizes_in_words,
    sizing_verdict,
)
from burstq._cli.stored import (
    is_slotted,
    is_stored_model,
    posed,
    say_model,
    say_queue,
    shown_load,
)
from burstq._cli.stored_sizing import Search, search_options, target_for
from burstq._errors import LimitError, ModelError, UnsupportedModelError
from burstq._planning import PoolResult
from burstq._planning.target import percent_of
from burstq._queues import SlottedQueue
from burstq._queues.results.simulated import Simulation
from burstq._wording import option

_LABELS = {"servers": "fewest servers", "capacity": "smallest capacity", "sources": "most sources"}


@click.command(short_help="Find the servers or the buffer for requests that each take one slot.")
@trace_argument
@wait_options("The target for the wait")
@click.option("--loss", type=SHARE, help="The target for the share that is lost, such as 1e-6.")
@some_queue_options("servers", "capacity", *TIMES)
@search_options
@click.option("--find", type=click.Choice(list(_LABELS)), help="What to size. [default: what is not given]")
@trace_options
@family_option
@json_option
@plot_option("the tail of the wait at the model's answer")
def size(
    trace: str,
    wait: WaitOptions,
    loss: float | None,
    options: QueueOptions,
    search: Search,
    find: str | None,
    source: TraceOptions,
    family: str,
    as_json: bool,
    plot: str | None,
) -> None:
    """Find the fewest servers, or the smallest buffer, that meet a target for the wait, the loss or both.

    Every request is taken to last one slot: for a log with durations or sizes, use `burstq pool` or `burstq
    link`. Shows the answer of a fitted model beside those of a replay of TRACE and of Poisson arrivals. TRACE
    may also be a stored model, for which --find sources gives the most copies that a queue can take. For
    example:

    \b
        burstq size requests.csv --slot 50ms --waiting 200ms
        burstq size requests.csv --slot 50ms --servers 12 --loss 1e-6
        burstq size calls.toml --service 3min --service-law exponential --waiting 20s --quantile 80%
    """
    if wait.waiting is None and loss is None and search.abandon is None:
        raise ModelError(
            "There is no target. Give --waiting, --loss or both, as in --waiting 5 or --loss 1e-6."
        )
    pictures.check(plot, trace)
    if is_stored_model(trace):
        _refuse_trace_options(trace, source, family)
        _size_stored(trace, options, search, wait, loss, find, source, as_json, plot)
        return
    _refuse_model_options(trace, options, search)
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
    real = at_real_times(
        measured, question, loss=loss, servers=options.servers, capacity=options.queue(0).capacity
    )
    caveats, verdict = _judged(measured, answers, target, real)
    caveats += ignored_columns(measured, trace, source.reading, question, loss)
    if as_json:
        about = {"real_times": real and real._sizes._asdict(), "notes": caveats, "verdict": verdict}
        print_json(
            {"trace": measured.summary()} | _as_json(answers, target, question) | fitted.as_json() | about
        )
    else:
        measured.say()
        say(fitted.description, label="Model")
        _say_answers(answers, target, question, in_slots=True)
        fitted.say_closing(caveats, verdict)
    if plot and (best := answers["model"]) and isinstance(best.queue, SlottedQueue):
        waits = {COLUMNS[name]: result.waiting for name, result in side_by_side(measured, best.queue).items()}
        pictures.sized(plot, waits, question, best.sizes())


def _refuse_trace_options(path: str, source: TraceOptions, family: str) -> None:
    given = vars(source.reading) | {"model": None if family == "auto" else family}
    for name, value in given.items():
        if value is not None:
            flag = "monthfirst" if value is False else name.replace("_", "-")
            raise ModelError(f"--{flag} is for a trace, and {path} is a stored model. Leave it out.")


def _refuse_model_options(path: str, options: QueueOptions, search: Search) -> None:
    if "service" in options.given:
        raise ModelError(
            "For a trace, a service takes one slot. Give its time as --slot, not --service, or run "
            "`burstq pool` with --duration."
        )
    for name, value in (options.given | vars(search)).items():
        if name not in ("servers", "capacity") and value is not None and value is not False:
            raise ModelError(
                f"{option(name)} is for a stored model, and {path} is a trace. "
                "Leave it out, or run `burstq pool`."
            )


def _size_stored(
    path: str,
    options: QueueOptions,
    search: Search,
    wait: WaitOptions,
    loss: float | None,
    find: str | None,
    source: TraceOptions,
    as_json: bool,
    plot: str | None,
) -> None:
    run = search.run()
    stored, queue, question = posed(path, options, source.slot, wait, exact=run is None)
    with progress("Sizing"):
        target = target_for(stored.model, queue, options, search, question, loss, find)
        answer = size_model(queue, target, waiting_room=search.waiting_room, run=run)
    notes = list(dict.fromkeys(size.notes for size in answer.estimates))
    if as_json:
        print_json(_as_json({"model": answer}, target, question) | {"notes": notes})
    else:
        in_slots = is_slotted(queue) and queue.service.mean() == 1
        say_model(stored)
        if not in_slots:
            say_queue(answer.queue, question.slot)
        if run and isinstance(answer.result, Simulation):
            say(f"{run.n:,} {'slots' if question.slotted else 'batches'}, seed {run.seed}", label="Run")
        _say_answers({"model": answer}, target, question, in_slots=in_slots)
        for sentence in notes:
            say()
            say(sentence)
    if plot:
        label = title_of(answer.result, "model").replace("\n", " ")
        pictures.sized(plot, {label: answer.result.waiting}, question, answer.sizes())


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


def _say_answers(
    answers: dict[str, Sized | None], target: Target, question: Question, *, in_slots: bool
) -> None:
    demands = [] if target.loss is None else [f"a loss ratio of at most {target.loss:g}"]
    if target.waiting is not None:
        demands.insert(0, f"{percent_of(question.quantile)}% wait at most {question.length(target.waiting)}")
    if target.abandon is not None:
        demands.append(f"at most {100 * target.abandon:g}% give up")
    say(", and ".join(demands), label="Target")
    sizes = {name: answer.sizes() if answer else {} for name, answer in answers.items()}
    say(_found(target.find, sizes, question, in_slots), label="Answer")
    say()
    rows = [
        [_LABELS[name] if name in target.find else name, *(_cell(name, each) for each in sizes.values())]
        for name in sorted(sizes["model"], key=lambda name: name not in target.find)
    ]
    rows += question.rows([answer.result if answer else None for answer in answers.values()])
    print_table(
        [
            "",
            *(title_of(one.result, COLUMNS[name]) if one else COLUMNS[name] for name, one in answers.items()),
        ],
        rows,
    )


def _judged(
    measured: Measured, answers: dict[str, Sized | None], target: Target, real: PoolResult | None
) -> tuple[list[str], str]:
    """The caveats, and the verdict at the user's own target."""
    arrivals = measured.summary()["arrivals"]
    sizes = {name: one.sizes() for name, one in answers.items() if one and name != "poisson"}
    caveats, unseen = real_need(real, target.find, *sizes.values()), set()
    if target.loss and arrivals * target.loss < 1:
        caveats.append(
            f"A replay of {arrivals:,} arrivals cannot see so small a loss, and is sized to lose none."
        )
        unseen.add(target.find[-1])
    if target.waiting is not None and arrivals * (1 - target.quantile) < 1:
        caveats.append(
            f"A replay of {arrivals:,} arrivals cannot see so rare a wait, and is sized to have none."
        )
        unseen.update(target.find if "servers" in target.find else ())
    return caveats, sizing_verdict(
        {name: sizes["model"][name] for name in target.find}, sizes.get("replay"), unseen
    )


def _found(
    names: tuple[str, ...], sizes: dict[str, dict[str, Any]], question: Question, in_slots: bool
) -> str:
    model = sizes["model"]
    answer = sizes_in_words({name: model[name] for name in names})
    if in_slots:
        answer += f", {assumption(model['servers'], question)}"
    more = {
        name: size for name, size in sizes.get("replay", {}).items() if name in names and size > model[name]
    }
    return answer + (f". But the trace itself needs {sizes_in_words(more)}" if more else "")


def _cell(name: str, sizes: dict[str, Any]) -> str:
    if name not in sizes:
        return "?"
    if name == "load":
        return shown_load(sizes[name])
    return "unlimited" if sizes[name] is None else f"{sizes[name]:,}"
