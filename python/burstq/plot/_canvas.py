"""What all plots share: axes, colours, labels and units."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from burstq._errors import BurstqError, ModelError
from burstq._units import NANOSECONDS, parse_duration

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Slot: TypeAlias = float | str | timedelta | None

# Okabe and Ito's colours, which the colour-blind can tell apart; the dashes also serve in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
GREY = "#8C8C8C"
_MOST_MARKED = 30


class TimeAxis(NamedTuple):
    unit: str
    per_slot: float


def canvas(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise BurstqError(
            'Plots need Matplotlib. Install the plot extra: pip install ".[plot]" in a checkout of burstq.'
        ) from None
    return pyplot.subplots(layout="constrained")[1]


def labelled(curves: Sequence[Any], default: Callable[[Any], str]) -> list[tuple[str | None, Any]]:
    """Each curve with its label. A lone, bare one needs none."""
    if len(curves) == 1 and not isinstance(curves[0], Mapping):
        return [(None, curves[0])]
    pairs: list[tuple[str | None, Any]] = []
    for curve in curves:
        named = curve.items() if isinstance(curve, Mapping) else [(default(curve), curve)]
        pairs += [(str(label), item) for label, item in named]
    if not pairs:
        raise ModelError("There is nothing to draw. Give at least one curve.")
    # Two results of one method, or two bare models, would share a label.
    labels = [label for label, _ in pairs]
    return [
        (f"{label} {labels[: place + 1].count(label)}" if labels.count(label) > 1 else label, item)
        for place, (label, item) in enumerate(pairs)
    ]


def draw(ax: Axes, x: Any, y: Any, label: str | None, *, marked: bool = False, **style: Any) -> None:
    """A line in the next colour and dash. `marked` shows its points too, where they are few."""
    turn = sum(line.get_color() != GREY for line in ax.lines)
    usual: dict[str, Any] = {"color": COLOURS[turn % len(COLOURS)], "linestyle": _DASHES[turn % len(_DASHES)]}
    if marked and len(x) <= _MOST_MARKED:
        usual |= {"marker": "os^Dv"[turn % 5], "markersize": 4}
    ax.plot(x, y, label=label and plain(label), **usual | style)


def finish(ax: Axes, xlabel: str, ylabel: str, *, whole_x: bool = False) -> Axes:
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel), axisbelow=True)
    ax.grid(visible=True, color="#E6E6E6")
    if whole_x:
        ax.locator_params(axis="x", integer=True)
    if ax.get_legend_handles_labels()[1]:
        ax.legend(framealpha=0.7, loc="best", fontsize="small", labelspacing=0.3)
    return ax


def plain(text: str) -> str:
    """Matplotlib would read dollars as mathematics, and hide a label that starts with an underscore."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def time_axis(slot: Slot, slots: float) -> TimeAxis:
    """Slots, or the largest unit of time that so many slots fill a few times over."""
    if slot is None:
        return TimeAxis("slots", 1.0)
    length = parse_duration(slot, "slot")
    unit = max(
        (name for name, size in NANOSECONDS.items() if 3 * size <= length * slots),
        default="ns",
        key=NANOSECONDS.__getitem__,
    )
    return TimeAxis(unit, length / NANOSECONDS[unit])


def on_log_scale(values: Any) -> Any:
    """A zero has no place on a log scale, and leaves a gap."""
    array = np.asarray(values, dtype=float)
    return np.where(array > 0, array, np.nan)
