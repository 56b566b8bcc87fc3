"""Turns running totals into counts, and fractional counts into whole ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from burstq._convert import Floats, Ints
from burstq._errors import TraceError
from burstq._traces.cells.names import words_of
from burstq._traces.cells.notes import counted, note
from burstq._traces.cells.table import HEAD_ROWS, Column
from burstq._traces.options import Options
from burstq._wording import setting

_TOTALS = {"total", "totals", "cumulative", "cum", "cumul", "cumsum", "counter", "running", "accumulated"}
# So many steps without a fall are rare by chance, and rule it out.
_TELLING_STEPS, _SURE_STEPS = 6, 12


def are_totals(series: Sequence[Floats | Ints], column: Column, options: Options, metric: str) -> bool:
    """`series` are in the order of time, and `metric` is what the file calls them besides."""
    if options.counted in ("totals", "rates"):
        return options.counted == "totals"
    if metric.endswith(("_total", "_count")) and options.counted is None:
        return True
    if np.count_nonzero(np.diff(series[0][:HEAD_ROWS]) < 0) > HEAD_ROWS // 10:
        return False
    before, after = (np.concatenate([each[part] for each in series]) for part in (slice(-1), slice(1, None)))
    falls, rises = after < before, np.count_nonzero(after > before)
    # A counter that is restarted falls almost to zero.
    if not rises or 10 * falls.sum() > rises or (2 * after[falls] > before[falls]).any() or before.min() < 0:
        return False
    if not _TOTALS.isdisjoint(words_of(f"{column.name} {metric}")):
        return len(after) >= _TELLING_STEPS
    has_run_long = rises >= 3 and before.min() > 100 * (after - before).max()
    if options.hints.may_be_rates and options.counted is None and has_run_long:
        return True
    if np.count_nonzero(after) < _SURE_STEPS or rises < _TELLING_STEPS:
        return False
    if options.counted is None and not options.hints.holds_counts:
        raise TraceError(
            f"{column.source}: column {column.label!r} keeps rising, as a running total does. Give "
            f"{setting('kind', 'totals')} if it is one, or {setting('kind', 'counts')} if each row is the "
            "count of its own slot."
        )
    if options.counted:
        note(
            f"Column {column.label!r} keeps rising. If it is a running total, give "
            f"{setting('kind', 'totals')}.",
            warning=True,
        )
    return options.counted is None


def increases(places: Sequence[Ints], series: Sequence[Floats | Ints], column: Column) -> tuple[Floats, int]:
    """The increase in each slot, and the first slot in which it is known. `places` are each series' slots."""
    # The rate of increase changes at each row, so a slot without one gets its share of the next increase.
    length = 1 + max(int(slots[-1]) for slots in places)
    changes, first, restarts = np.zeros(length + 1), 0, 0
    for slots, totals in zip(places, series, strict=True):
        last = np.append(np.diff(slots) > 0, True)  # of several readings in a slot
        slots, totals = slots[last], totals[last]
        steps = np.diff(totals)
        restarts += int((steps < 0).sum())
        steps = np.where(steps < 0, totals[1:], steps) / np.diff(slots)
        changes[slots[:-1] + 1] += steps
        changes[slots[1:] + 1] -= steps
        if totals[0] <= steps.max(initial=0):
            changes[slots[0] : slots[0] + 2] += (totals[0], -totals[0])
        elif slots[0] == 0:
            first = 1
    if first == length:
        raise column.error(0, "is the only total, and a count is the difference of two. Give more rows.")
    told = f"Column {column.label!r} is a running total, so the counts are its increases"
    told += ", from the second row on." if first else "."
    note(told + (f" It starts again from zero {counted(restarts, 'time')}." if restarts else ""))
    return np.maximum(np.cumsum(changes[:-1]), 0), first


def whole_counts(amounts: Floats | Ints, column: Column) -> Ints:
    """The running sum is rounded, so that no arrival is lost."""
    if np.abs(amounts).sum(dtype=float) >= 2.0**62:
        raise TraceError(
            f"{column.source}: the counts in column {column.label!r} are too large. Correct them."
        )
    nearest = np.rint(amounts)
    if np.abs(amounts - nearest).max() < 1e-6:
        return nearest.astype(np.int64)
    note("The counts have fractions, which are carried over from slot to slot until they make an arrival.")
    return np.diff(np.rint(np.cumsum(amounts)), prepend=0).astype(np.int64)
