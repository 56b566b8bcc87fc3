"""Plots of the distributions in a result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from burstq._convert import Floats, as_float
from burstq._distribution import Distribution
from burstq._errors import ModelError
from burstq._laws import as_law
from burstq._laws.scipy_family import is_scipy_distribution
from burstq._queues.results.result import Result
from burstq._queues.results.slotted import SlottedResult
from burstq._time_distribution import TimeDistribution
from burstq._value import brief
from burstq.plot._canvas import Slot, canvas, draw, finish, labelled, on_log_scale, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IN_PACKETS = ("backlog", "content")
_NAMES = {"waiting": "wait", "delay": "delay", "work": "work", "backlog": "backlog", "content": "content"}
_MOST_POINTS = 2000
_MOST_STEPS = 120  # finer steps would blur the dashes
_TIME_POINTS = 150  # each costs an inversion


class _Curves(NamedTuple):
    laws: list[tuple[str | None, Distribution]]
    field: str | None

    @property
    def name(self) -> str:
        return _NAMES[self.field] if self.field else "X"

    def axis(self, slot: Slot, highest: float) -> tuple[str, float]:
        """The label of the values, and the factor that brings them to its unit."""
        if self.field is None:
            return "value x", 1.0
        if self.field in _IN_PACKETS:
            return f"{self.name} x (packets)", 1.0
        if slot is None and any(isinstance(law, TimeDistribution) for _, law in self.laws):
            return f"{self.name} x (the model's unit of time)", 1.0
        unit, per_slot = time_axis(slot, highest)
        return f"{self.name} x ({unit})", per_slot


def tail(
    *curves: Any, field: str | None = None, slot: Slot = None, down_to: float = 1e-6, ax: Axes | None = None
) -> Axes:
    """P(X > x) on a log scale, as far as `down_to`, for results or distributions.

    Of a result it shows `field`, by default "waiting". With `slot`, the length of a slot or of a continuous
    model's unit of time, times are real ones.
    """
    floor = as_float(down_to, "down_to")
    if not 0 < floor < 1:
        raise ModelError(f"down_to is {floor}. Give a probability between 0 and 1, such as 1e-6.")
    shown = _as_curves(curves, field, "waiting")
    ends = [_highest(law, floor) for _, law in shown.laws]
    xlabel, scale = shown.axis(slot, max(ends))
    ax = canvas(ax)
    ax.set_yscale("log")
    ax.set_ylim(floor, 1.5)
    for (label, law), end in zip(shown.laws, ends, strict=True):
        if isinstance(law, TimeDistribution):
            x, style = np.linspace(0, end, _TIME_POINTS), "default"
        else:
            x = _whole_points(min(_lowest(law), 0), end + 1)
            style = "steps-post" if max(ends) <= _MOST_STEPS else "default"
        # A tail that ends drops out of the picture.
        heights = np.maximum(law.sf(x), floor / 10)
        unseen = f" (all below {floor:g})" if heights[0] < floor else ""
        draw(ax, x * scale, heights, f"{label or shown.name}{unseen}" if unseen else label, drawstyle=style)
    return finish(ax, xlabel, f"P({shown.name} > x)", whole_x=scale == 1 and max(ends) >= 2)


def pmf(*curves: Any, field: str | None = None, slot: Slot = None, ax: Axes | None = None) -> Axes:
    """P(X = x) over all but a thousandth of the probability. Of a result it shows `field`, or "content"."""
    shown = _as_curves(curves, field, "content")
    if any(isinstance(law, TimeDistribution) for _, law in shown.laws):
        raise ModelError("A continuous time has no pmf to draw. Use plot.tail.")
    lowest = min(_lowest(law) for _, law in shown.laws)
    x = _whole_points(lowest, max(_highest(law, 1e-3) for _, law in shown.laws))
    xlabel, scale = shown.axis(slot, x[-1])
    ax = canvas(ax)
    for label, law in shown.laws:
        draw(
            ax, x * scale, law.pmf(x), label, marked=True, drawstyle="steps-mid" if len(x) > 30 else "default"
        )
    ax.set_ylim(bottom=0)
    return finish(ax, xlabel, f"P({shown.name} = x)", whole_x=scale == 1)


def joint(result: SlottedResult, *, ax: Axes | None = None) -> Axes:
    """The joint law of the backlog and the slot's count in a solved DAR(1) queue, coloured by its log."""
    if not isinstance(result, SlottedResult):
        raise ModelError(f"result is a {type(result).__name__}. Give what SlottedQueue.solve() returns.")
    result.joint(0, 0)  # says why, where there is no joint law
    assert result._queue is not None
    counts = result._queue.arrivals.marginal
    n = _whole_points(0, max(_highest(result.backlog, 1e-2), 1), most=1000)
    j = _whole_points(_lowest(counts), max(_highest(counts, 1e-3), _lowest(counts) + 1), most=150)
    table = result.joint(n, j[:, None])
    ax = canvas(ax)
    top = table.max()
    colours = {"norm": "log", "vmin": max(table[table > 0].min() / 2, 1e-8 * top), "vmax": top}
    mesh = ax.pcolormesh(n, j, on_log_scale(table), shading="nearest", cmap="cividis", **colours)
    ax.figure.colorbar(mesh, ax=ax, label="P(backlog = n, count = j)")
    ax.set(xlabel="backlog n (packets)", ylabel="count j (packets a slot)")
    ax.locator_params(integer=True)
    return ax


def _as_curves(curves: Sequence[Any], field: str | None, usual: str) -> _Curves:
    if field is not None and field not in _NAMES:
        raise ModelError(f"field is {brief(field)}. Give one of {', '.join(_NAMES)}.")
    laws = []
    if len(curves) == 1 and isinstance(curves[0], list | tuple):
        curves = curves[0]
    for label, curve in labelled(curves, _label):
        law = getattr(curve, field or usual, None) if isinstance(curve, Result) else curve
        if isinstance(curve, Result) and law is None:
            raise ModelError(f"This result has no {field}. Give field as content, waiting or delay.")
        if is_scipy_distribution(law):
            law = as_law(law, "A curve")
        if not isinstance(law, Distribution):
            raise ModelError(f"A curve is {brief(curve)}. Give a result, such as queue.solve(), or a law.")
        laws.append((label, law))
    fields = {law._field for _, law in laws}
    return _Curves(laws, field or (fields.pop() if len(fields) == 1 else None))


def _label(curve: Any) -> str:
    if isinstance(curve, Result):
        method = curve.diagnostics.method
        return (
            f"{method} (approximate)" if curve.diagnostics.approximate and method != "approximate" else method
        )
    if is_scipy_distribution(curve):
        curve = as_law(curve, "A curve")
    return getattr(curve, "_field", None) or brief(curve)


def _lowest(law: Distribution) -> float:
    least = law.support()[0]
    return float(0 if least >= 0 and law.ppf(1e-3) < law.ppf(0.5) / 2 + 2 else law.ppf(1e-3))


def _highest(law: Distribution, beyond: float) -> float:
    """A tail too heavy to end on the page is left at a million."""
    highest = law.isf(beyond)
    return float(highest if math.isfinite(law.mean()) else min(highest, law.ppf(0.5) + 1e6))


def _whole_points(lowest: float, highest: float, most: int = _MOST_POINTS) -> Floats:
    return np.unique(np.linspace(lowest, highest, int(min(highest - lowest + 1, most))).round())
