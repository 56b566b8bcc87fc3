"""`burstq analyze` and `burstq demo`: a trace's queue, by a fitted model, by replay and by Poisson."""

from __future__ import annotations

import math

import click
import numpy as np

from burstq._arrivals import DAR
from burstq._cli import pictures
from burstq._cli.measured import Fitted, Measured, TraceOptions, family_option, trace_options
from burstq._cli.measures import Question, WaitOptions, wait_options
from burstq._cli.options import WHOLE, capacity_option, json_option, plot_option
from burstq._cli.output import note, print_json, print_table, progress, say
from burstq._cli.reading import trace_argument
from burstq._cli.stored import QueueOptions, queue_settings, say_queue
from burstq._errors import UnstableQueueError
from burstq._laws import Geometric
from burstq._queues import SlottedQueue, replay
from burstq._queues.results.result import Result

_DEMO_TRAFFIC, _DEMO_SLOTS, _DEMO_SEED, _DEMO_SERVERS = DAR(Geometric(2.7), beta=0.7), 200_000, 1, 5
_CHOSEN_LOAD = 0.8

COLUMNS = {"model": "model", "replay": "replay", "poisson": "Poisson"}

_plot_option = plot_option("the tail of the wait, the trace and the fit")


@click.command(short_help="Show how long a trace's arrivals wait, and how many are lost.")
@trace_argument
@click.option(
    "--servers", type=WHOLE, help=f"How many can be served in a slot. [default: for a load of {_CHOSEN_LOAD}]"
)
@capacity_option
@trace_options
@family_option
@wait_options()
@json_option
@_plot_option
def analyze(
    trace: str,
    servers: int | None,
    capacity: float | None,
    source: TraceOptions,
    family: str,
    wait: WaitOptions,
    as_json: bool,
    plot: str | None,
) -> None:
    """Fit a model to TRACE, and solve its queue.

    Shows the model's answer beside a replay of the trace itself and beside Poisson arrivals, and says how far
    the model can be trusted. TRACE is a log, a file of counts or a capture, or - for standard input. For
    example:

    \b
        burstq analyze requests.csv --slot 1s --servers 8
    """
    pictures.check(plot, trace)
    QueueOptions(servers, capacity).queue(0)  # refuses a bad option before the long work
    measured = source.read(trace)
    if servers is None:
        servers = max(math.ceil(np.maximum(measured.counts, 0).mean() / _CHOSEN_LOAD), 1)
        note(f"Chose --servers {servers}, the fewest that are busy at most {_CHOSEN_LOAD:.0%} of the time.")
    _compare(measured, family, QueueOptions(servers, capacity), wait.question(measured.slot), as_json, plot)


@click.command(short_help="Analyse a generated bursty trace.")
@json_option
@_plot_option
def demo(as_json: bool, plot: str | None) -> None:
    """Analyse a generated bursty trace, as `burstq analyze` would yours. For example:

    \b
        burstq demo --plot demo.png
    """
    pictures.check(plot)
    note(f"This trace is generated, not measured: {_DEMO_TRAFFIC}, with seed {_DEMO_SEED}.")
    measured = Measured(_DEMO_TRAFFIC.sample(_DEMO_SLOTS, seed=_DEMO_SEED), None)
    _compare(measured, "auto", QueueOptions(_DEMO_SERVERS), Question(), as_json, plot)


def side_by_side(measured: Measured, queue: SlottedQueue) -> dict[str, Result]:
    with progress("Solving"):
        return {
            "model": queue.solve(),
            "replay": replay(measured.counts, servers=queue.servers, capacity=queue.capacity),
            "poisson": queue.replace(arrivals=measured.poisson()).solve(),
        }


def _check_stable(measured: Measured, options: QueueOptions) -> None:
    """The mean count tells, so there is no need to fit first."""
    mean = float(measured.counts.mean())
    if options.servers and options.capacity in (None, math.inf) and mean >= options.servers:
        raise UnstableQueueError(
            f"The load is {mean / options.servers:.4g}: {mean:.4g} arrive in a slot on average, so the queue "
            f"grows without end. Give --servers {math.floor(mean) + 1} or more, or a --capacity.",
            mean / options.servers,
        )


def _hopefulness(results: dict[str, Result], quantile: float) -> list[str]:
    """The verdict is about servers. Near full load, one server more or less moves a wait a long way."""
    modelled, replayed = (results[name].waiting for name in ("model", "replay"))
    if replayed.ppf(quantile) > 2 * modelled.ppf(quantile) + 1 or replayed.mean() > 2 * modelled.mean() + 1:
        return ["At this load the trace's own waits are over twice the model's, so go by the replay's."]
    return []


def _compare(
    measured: Measured,
    family: str,
    options: QueueOptions,
    question: Question,
    as_json: bool,
    plot: str | None,
) -> None:
    _check_stable(measured, options)
    fitted = Fitted.to(measured.counts, family)
    queue = options.queue(fitted.model)
    assert isinstance(queue, SlottedQueue)
    results = side_by_side(measured, queue)
    if as_json:
        figures = {name: question.as_json(result) for name, result in results.items()}
        settings = {"trace": measured.summary(), "queue": queue_settings(queue), **question.settings()}
        print_json(settings | figures | fitted.as_json())
    else:
        measured.say()
        say(fitted.description, label="Model")
        say_queue(queue)
        say()
        print_table(["", *COLUMNS.values()], question.rows(list(results.values())))
        fitted.say_trust(*_hopefulness(results, question.quantile))
    if plot:
        waits = {COLUMNS[name]: result.waiting for name, result in results.items()}
        pictures.analysis(plot, waits, measured, fitted.model, question)
