"""Plots of a trace, and of models against it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._arrivals import BMAP, SlottedArrivals, as_arrivals
from burstq._convert import Floats, Ints, as_counts, as_int
from burstq._distribution import Distribution
from burstq._errors import ModelError
from burstq.plot._canvas import COLOURS, GREY, Slot, canvas, draw, finish, labelled, on_log_scale, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Source: TypeAlias = Ints | SlottedArrivals | BMAP

_MOST_COLUMNS = 4000
_MOST_BARS = 60
_MEASURED: dict[str, Any] = {"color": GREY, "linestyle": "none", "marker": "o", "markersize": 3}


def trace(counts: ArrayLike, *, slot: Slot = None, ax: Axes | None = None) -> Axes:
    """The counts, slot by slot. A long trace shows the range of each stretch, so that no peak is lost."""
    series = as_counts(counts)
    unit, per_slot = time_axis(slot, series.size)
    starts = np.arange(0, series.size, -(-series.size // _MOST_COLUMNS))
    edges = np.append(starts, series.size) * per_slot
    highs, lows = np.maximum.reduceat(series, starts), np.minimum.reduceat(series, starts)
    ax = canvas(ax)
    if starts.size < series.size:
        ax.stairs(highs, edges, baseline=lows, fill=True, color=COLOURS[0], linewidth=0.5)
    else:
        ax.stairs(series, edges, baseline=None, color=COLOURS[0], linewidth=0.7)
    ax.update_datalim([(0, 0)])
    ax.locator_params(axis="y", integer=True)
    return finish(ax, f"time ({unit})", "packets a slot")


def acf(*sources: Any, lags: int | None = None, slot: Slot = None, ax: Axes | None = None) -> Axes:
    """The autocorrelation at lags 1 to `lags`, of series of counts as points and of models as lines."""
    shown = _as_sources(sources)
    shortest = min((source.size for _, source in shown if isinstance(source, np.ndarray)), default=200)
    last = min(100, max(shortest // 4, 1)) if lags is None else as_int(lags, "lags")
    if not 1 <= last <= 10**5:
        raise ModelError(f"lags is {last}. Give a number from 1 to 100,000.")
    unit, per_slot = ("batches", 1.0) if _is_continuous(shown) else time_axis(slot, last)
    ax = canvas(ax)
    for label, source in shown:
        if isinstance(source, np.ndarray):
            values = _core.arrivals.sample_acf(source, min(last, source.size - 1))[1:]
            _draw_measured(ax, np.arange(1, values.size + 1) * per_slot, values, label)
        else:
            draw(
                ax, np.arange(1, last + 1) * per_slot, source.acf(np.arange(1, last + 1)), label, marked=True
            )
    ax.axhline(0, color=GREY, linewidth=0.8)
    what = "gaps" if _is_continuous(shown) else "counts"
    return finish(ax, f"lag ({unit})", f"autocorrelation of the {what}", whole_x=per_slot == 1)


def idc(*sources: Any, slot: Slot = None, ax: Axes | None = None) -> Axes:
    """The index of dispersion by time scale, of series of counts and of models. Poisson traffic has 1."""
    shown = _as_sources(sources)
    if _is_continuous(shown):
        gap = 1 / next(source.batch_rate for _, source in shown if isinstance(source, BMAP))
        windows, (unit, per_slot) = gap * np.geomspace(1e-2, 1e4, 40), ("the model's unit of time", 1.0)
    else:
        # A window longer than a tenth of the trace leaves too few to take a variance of.
        longest = min(
            (source.size // 10 for _, source in shown if isinstance(source, np.ndarray)), default=1e4
        )
        windows = np.unique(np.geomspace(1, max(longest, 1), 40).round())
        unit, per_slot = time_axis(slot, np.sqrt(windows[-1]))
    ax = canvas(ax)
    ax.set(xscale="log", yscale="log")
    ax.axhline(1, color=GREY, linewidth=0.8)
    for label, source in shown:
        if isinstance(source, np.ndarray):
            _draw_measured(ax, windows * per_slot, on_log_scale(_sample_idc(source, windows)), label)
        else:
            draw(ax, windows * per_slot, on_log_scale(source.idc(windows)), label)
    return finish(ax, f"window ({unit})", "index of dispersion (variance / mean)")


def marginal(counts: ArrayLike, *models: Any, ax: Axes | None = None) -> Axes:
    """The law of a slot's count in each model, over the histogram of the counts."""
    series = as_counts(counts)
    shown = _as_sources([series, *models])[1:]
    lowest, highest = int(series.min()), int(series.max())
    width = (highest - lowest) // _MOST_BARS + 1
    shares = np.bincount((series - lowest) // width) / series.size
    edges = lowest - 0.5 + width * np.arange(shares.size + 1.0)
    ax = canvas(ax)
    ax.stairs(shares / width, edges, fill=True, color="#C8C8C8", label="trace" if shown else None)
    for label, model in shown:
        if not isinstance(model, SlottedArrivals):
            raise ModelError(
                "Only a slotted model or a law has a marginal. Give the counts first, then those."
            )
        heights = -np.diff(model.marginal.sf(np.floor(edges))) / width
        draw(ax, edges[:-1] + width / 2, heights, label, marked=True)
    return finish(ax, "count (packets a slot)", "probability", whole_x=True)


def _as_sources(sources: Sequence[Any]) -> list[tuple[str | None, _Source]]:
    def is_model(source: Any) -> bool:
        return isinstance(source, SlottedArrivals | BMAP | Distribution) or hasattr(source, "pmf")

    def read(source: Any) -> _Source:
        if isinstance(source, BMAP):
            return source
        return as_arrivals(source, "The model") if is_model(source) else as_counts(source)

    named = labelled(sources, lambda source: "model" if is_model(source) else "trace")
    return [(label, read(source)) for label, source in named]


def _is_continuous(shown: Sequence[tuple[str | None, _Source]]) -> bool:
    kinds = {isinstance(source, BMAP) for _, source in shown}
    if len(kinds) > 1:
        raise ModelError("A BMAP runs in continuous time, and counts in slots. Draw them on separate axes.")
    return kinds.pop()


def _draw_measured(ax: Axes, x: ArrayLike, y: ArrayLike, label: str | None) -> None:
    """The first trace is grey, so that the models stand out, and any other takes a colour."""
    is_first = not any(line.get_linestyle() == "None" for line in ax.lines)
    draw(ax, x, y, label, **{key: value for key, value in _MEASURED.items() if is_first or key != "color"})


def _sample_idc(series: Ints, windows: Floats) -> Floats:
    mean = series.mean()
    if mean <= 0:
        raise ModelError(f"The mean count is {mean:.6g}, so there is no index of dispersion. Use plot.acf.")
    sums = np.concatenate([[0], np.cumsum(series - mean)])
    return np.array([np.mean((sums[t:] - sums[:-t]) ** 2) / (t * mean) for t in windows.astype(int)])
