"""Reads the column that labels the slots."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._traces.arrays import clock_time
from burstq._traces.cells.dates import read_dates, readings
from burstq._traces.cells.decimals import in_nanoseconds, read_decimals
from burstq._traces.cells.names import unit_of
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column
from burstq._traces.cells.times import read_times, starts_of_ranges
from burstq._traces.columns.profiles import Profile
from burstq._traces.slots.grid import grid_of
from burstq._units import DAY, LONGEST, SECOND


class Labels(NamedTuple):
    instants: Ints  # nanoseconds, or else a billion times the numbers
    has_unit: bool = True
    is_dated: bool = False
    start: datetime | None = None
    starts_again: bool = False  # as times of day do at midnight


def read_labels(clock: Profile, column: Column, unit: str | None) -> Labels:
    if clock.holds_dates and not clock.is_dated and unit is None:
        return Labels(readings(starts_of_ranges(replace(column, cells=column.text)))[0], starts_again=True)
    if clock.holds_numbers and not (clock.is_epoch or unit or column.unit or unit_of(column.name)):
        numbers = read_decimals(column)
        is_huge = np.abs(numbers.whole).max() >= LONGEST // (2 * SECOND)
        return Labels(numbers.whole if is_huge else in_nanoseconds(numbers, SECOND, column), has_unit=False)
    if clock.holds_dates and column.cells.dtype.kind == "S" and len(orders := readings(column)) > 1:
        first, second = (order - order[0] for order in orders)
        if not np.array_equal(first, second):
            return _in_either_order(orders, column)
    times = read_times(column, unit)
    if int(times.instants.max()) - int(times.instants.min()) > LONGEST:
        raise column.error(
            int(times.instants.argmin()), "is over 292 years before the last slot. Correct it."
        )
    start = clock_time(int(times.instants.min()), times.offset) if times.is_dated else None
    return Labels(times.instants, is_dated=times.is_dated, start=start)


def past_midnights(times: Ints, series: Ints) -> Ints:
    """Times of day, with a day added at each fall within a series."""
    order = np.argsort(series, kind="stable")
    same = np.diff(series[order]) == 0
    steps = np.diff(times[order]) * same
    newest_first = np.count_nonzero(steps < 0) > max(int((steps > 0).sum()), 1)
    days = np.append(0, np.cumsum(steps > 0 if newest_first else steps < 0))
    days -= np.maximum.accumulate(np.where(np.append(True, ~same), days, 0))
    unfolded = times.copy()
    unfolded[order] += np.minimum(days, LONGEST // DAY - 2) * (-DAY if newest_first else DAY)
    return unfolded


def _in_either_order(orders: list[Ints], column: Column) -> Labels:
    """Dates such as 01/02/2024. The likelier order leaves fewer slots without a row."""
    first, second = grids = [grid_of(instants, is_dated=True) for instants in orders]
    if np.array_equal(first.slots, second.slots):
        return Labels(first.slots * SECOND, has_unit=False)  # days or months, which makes no difference
    best = int(second.length < first.length)
    if 2 * grids[best].length > grids[1 - best].length:
        read_dates(column)  # raises, as the order of day and month matters
    note(f"The dates are read with the {('day', 'month')[best]} first, as they then follow each other.")
    return Labels(orders[best], is_dated=True, start=clock_time(int(orders[best].min()), None))
