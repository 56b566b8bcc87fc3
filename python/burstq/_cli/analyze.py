"""`burstq analyze` and `burstq demo`: a trace's queue, by a fitted model, by replay and by Poisson."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
import numpy as np

from burstq._arrivals import DAR
from burstq._cli.output import note, print_json, print_table
from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._laws import Geometric, LawLike
from burstq._queues import SlottedQueue, replay
from burstq._queues.result import Result, figure
from burstq._traces import read_trace

_DEMO_TRAFFIC, _DEMO_SLOTS, _DEMO_SEED, _DEMO_SERVERS = DAR(Geometric(2.7), beta=0.7), 200_000, 1, 5

_ROWS: dict[str, Callable[[Result], float]] = {
    "share that waits": lambda result: result.waiting.sf(0),
    "mean wait (slots)": lambda result: result.waiting.mean(),
    "99th percentile wait (slots)": lambda result: result.waiting.ppf(0.99),
    "mean number in the system": lambda result: result.content.mean(),
    "loss ratio": lambda result: result.loss_ratio,
    "utilization": lambda result: result.utilization,
}

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")


@click.command()
@click.argument("trace")
@click.option(
    "--slot", help="The time that one service takes, such as 1s or 50ms. A file of counts needs none."
)
@click.option("--servers", type=int, required=True, help="How many arrivals can be served in one slot.")
@click.option(
    "--capacity", type=int, help="The most that the queue holds, with those in service. [default: no limit]"
)
@click.option("--column", help="The column to read, by name or by position from 0.")
@click.option("--kind", type=click.Choice(["times", "gaps", "counts"]), help="What the column holds.")
@click.option("--unit", help="The unit of times that are bare numbers, such as ms.")
@_json_option
def analyze(
    trace: str,
    slot: str | None,
    servers: int,
    capacity: int | None,
    column: str | None,
    kind: Any,
    unit: str | None,
    as_json: bool,
) -> None:
    """Fit a model to a log, and solve its queue.

    Prints the answer of a fitted DAR(1) beside a replay of the log itself and beside Poisson arrivals. For
    example:

    \b
        burstq analyze requests.csv --slot 1s --servers 8
    """
    arrivals = read_trace(trace, column=column, kind=kind, unit=unit)
    note(
        f"Read {arrivals.kind} from column {arrivals.column!r}"
        + (f", in {arrivals.unit}." if arrivals.unit else ".")
    )
    _compare(arrivals.counts(slot), servers, capacity, as_json)


@click.command()
@_json_option
def demo(as_json: bool) -> None:
    """Analyse a generated bursty trace."""
    note(f"This trace is generated, not measured: {_DEMO_TRAFFIC}, with seed {_DEMO_SEED}.")
    _compare(_DEMO_TRAFFIC.sample(_DEMO_SLOTS, seed=_DEMO_SEED), _DEMO_SERVERS, None, as_json)


def _compare(counts: Ints, servers: int, capacity: int | None, as_json: bool) -> None:
    if counts.size < 2:
        raise TraceError(
            "The whole trace fits in one slot, so there is nothing to fit. Give a shorter --slot."
        )
    model = DAR.fit(counts)
    queue = SlottedQueue(model, servers=servers, capacity=capacity)
    results = {
        "model": queue.solve(),
        "replay": replay(counts, servers=servers, capacity=capacity),
        "poisson": SlottedQueue(_poisson_like(counts), servers=servers, capacity=capacity).solve(),
    }
    trace = {
        "arrivals": int(np.maximum(counts, 0).sum()),
        "slots": counts.size,
        "mean": float(counts.mean()),
        "var": float(counts.var()),
        "max": int(counts.max()),
    }
    if as_json:
        settings = {"servers": servers, "capacity": capacity, "load": queue.load}
        print_json(
            {"trace": trace, "queue": settings, **{name: each.to_dict() for name, each in results.items()}}
        )
        return
    click.echo(
        f"Trace  {trace['arrivals']:,} arrivals in {counts.size:,} slots; "
        f"per slot: mean {trace['mean']:.4g}, variance {trace['var']:.4g}, most {trace['max']:,}\n"
        f"Model  DAR(1) with the trace's own counts, and correlation {model.beta:.3g} from slot to slot\n"
        f"Queue  servers {servers}, capacity {capacity or 'unlimited'}, load {queue.load:.3g}\n"
    )
    rows = [
        [name, *(figure(measure(result)) for result in results.values())] for name, measure in _ROWS.items()
    ]
    print_table(["", "DAR(1) model", "replay", "Poisson"], rows)


def _poisson_like(counts: Ints) -> LawLike:
    """Poisson arrivals at the trace's rate, and Poisson removals too if it has negative counts."""
    from scipy.stats import poisson, skellam

    arriving, removing = np.maximum(counts, 0).mean(), np.maximum(-counts, 0).mean()
    return skellam(arriving, removing) if arriving and removing else poisson(arriving)
