"""What `--plot FILE` draws. No display is needed, as a figure is made without pyplot."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from burstq import plot
from burstq._cli.options import check_output
from burstq._cli.output import note, progress
from burstq._cli.queue_options import TIMES
from burstq._cli.vary import APPROXIMATE
from burstq._errors import ModelError
from burstq._files import write_whole
from burstq._planning.textbook import TextbookPlan
from burstq.plot._canvas import time_axis
from burstq.plot._sweeps import MOST_CURVES

if TYPE_CHECKING:
    from burstq._arrivals import SlottedArrivals
    from burstq._cli.measured import Measured
    from burstq._cli.measures import Question
    from burstq._distribution import Distribution
    from burstq._planning.plan import Plan
    from burstq._queues.results.result import Result

_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check(path: str | None, *others: str | None) -> None:
    """Before any long work. `others` are the command's other files."""
    if path is None:
        return
    if Path(path).suffix.lower() not in _FORMATS:
        raise ModelError(f"--plot is {path!r}. Give a file whose name ends in .png, .svg or .pdf.")
    if find_spec("matplotlib") is None:
        raise ModelError(
            '--plot needs Matplotlib. Install the plot extra: pip install ".[plot]" in a checkout.'
        )
    check_output(path, *others)


def check_curves(sizes: list[int]) -> None:
    """Of a sweep's grid, whose longest side is drawn along the axis."""
    if (curves := math.prod(sorted(sizes)[:-1])) > MOST_CURVES:
        raise ModelError(
            f"--plot would draw {curves:,} curves. Vary fewer values, for {MOST_CURVES} at most."
        )


def analysis(
    path: str,
    waits: Mapping[str, Distribution],
    measured: Measured,
    model: SlottedArrivals | None,
    question: Question,
) -> None:
    with _panels(path, 2, 2) as (tail, series, memory, dispersion):
        _draw_tail(tail, waits, question)
        _draw_traffic(series, memory, dispersion, measured, model)


def fitted(path: str, measured: Measured, model: SlottedArrivals) -> None:
    with _panels(path, 2, 2) as (series, counts, memory, dispersion):
        plot.marginal(measured.counts, model, ax=counts)
        _draw_traffic(series, memory, dispersion, measured, model)


def sized(
    path: str,
    waits: Mapping[str, Distribution],
    question: Question,
    sizes: Mapping[str, Any],
    scheduled: Plan[Any, Any] | None = None,
) -> None:
    with _panels(path, 1, 2 if scheduled else 1) as (tail, *day):
        if scheduled:
            plot.schedule(scheduled, ax=day[0])
        _draw_tail(tail, waits, question)
        tail.set_title(
            ", ".join(f"{name} {size:,}" for name, size in sizes.items() if name != "load" and size)
        )


def planned(path: str, plans: Sequence[Plan[Any, Any]]) -> None:
    """A row for each plan."""
    drawings = [plot.curve]
    if not isinstance(plans[0], TextbookPlan):
        drawings.append(plot.load)
    if plans[0]._schedule.answer:
        drawings.append(plot.schedule)
    with _panels(path, len(plans), len(drawings)) as panels:
        for (plan, drawing), ax in zip(product(plans, drawings), panels, strict=True):
            drawing(plan, ax=ax)


def solved(path: str, result: Result, question: Question) -> None:
    with _panels(path, 1, 2) as (tail, content):
        _draw_tail(tail, result.waiting, question)
        plot.tail(result.content, field="content", ax=content)
        if result.diagnostics.approximate:
            tail.figure.suptitle("An approximate answer")


def swept(path: str, frame: Any, y: str, timed: list[str], question: Question) -> None:
    """`timed` are the names that were varied over real times."""
    time = "slots" if question.slotted else "the model's unit of time"
    waits = [measure.key for measure in question.measures() if measure.is_time]
    units = dict.fromkeys([*TIMES, *waits], time)
    if question.slot:
        frame = frame.copy()
        for name in [*timed, y] if y in waits else timed:
            lengths = frame[name].astype(float)
            units[name], factor = time_axis(str(question.slot), lengths[lengths < math.inf].max())
            frame[name] = lengths * factor
    with _panels(path, 1, 1) as (ax,):
        plot.sweep(frame, y=y, units=units, ax=ax)
        if APPROXIMATE in frame:
            ax.set_title("Approximate answers")


def _draw_tail(ax: Any, waits: Any, question: Question) -> None:
    slot = str(question.slot) if question.slot else None
    plot.tail(waits, field="waiting", slot=slot, down_to=min(1e-6, (1 - question.quantile) / 100), ax=ax)


def _draw_traffic(
    series: Any, memory: Any, dispersion: Any, measured: Measured, model: SlottedArrivals | None
) -> None:
    counts, slot = measured.counts, str(measured.slot) if measured.slot else None
    plot.trace(counts, slot=slot, ax=series)
    models = [] if model is None else [model]
    plot.acf(counts, *models, slot=slot, ax=memory)
    has_dispersion = all(one.rate > 0 and one.marginal.var() < math.inf for one in models)
    if has_dispersion and counts.mean() > 0 and counts.min() < counts.max():
        plot.idc(counts, *models, slot=slot, ax=dispersion)
    else:
        dispersion.remove()


@contextmanager
def _panels(path: str, rows: int, columns: int) -> Iterator[list[Any]]:
    with progress("Drawing"):
        from matplotlib.figure import Figure

        figure = Figure(figsize=(1 + 5.5 * columns, 0.5 + 3.8 * rows), layout="constrained")
        yield list(figure.subplots(rows, columns, squeeze=False).flat)
        picture = io.BytesIO()
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=130)
    write_whole(path, picture.getvalue())
    note(f"Saved the picture as {path}.")
