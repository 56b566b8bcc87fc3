"""Moments that are written as bare numbers: epoch times, the ticks of Windows, and dates in digits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from burstq._convert import Floats, Ints
from burstq._traces.cells.date_fields import days_since_1970, with_century
from burstq._traces.cells.decimals import Decimals
from burstq._traces.cells.names import words_of
from burstq._traces.cells.table import HEAD_ROWS, Column, Mask
from burstq._units import DAY, NANOSECONDS, SECOND

EPOCH_SECONDS = (4.7e8, 4.1e9)  # 1985 to 2099
_TICK = 100  # nanoseconds
# The seconds from the origin of each to 1970, and the first moment that is taken for one. Before 2000, the
# ticks of .NET would be mistaken for the nanoseconds of the earliest packet traces.
_TICKS = {
    "the ticks of .NET": (62_135_596_800, 946_684_800),
    "Windows file times": (11_644_473_600, EPOCH_SECONDS[0]),
}
_DIGIT_FORMS = {6: "yymmdd", 8: "yyyymmdd", 10: "yyyymmddhh", 12: "yyyymmddhhmm", 14: "yyyymmddhhmmss"}
_DIGIT_FORMS[17] = "yyyymmddhhmmss and milliseconds"
_YEARS = range(1970, 2100)
_TELLING = 25  # so many numbers are times of day by chance less than once in 10^5


class Stamps(NamedTuple):
    instants: Ints  # nanoseconds since 1970, or since midnight
    bad: Mask  # the numbers that are not of this form
    form: str  # in words
    is_dated: bool = True
    is_local: bool = True


def epoch_unit(values: Floats | Ints) -> str | None:
    """The unit in which all the values are recent times since 1970, if there is one."""
    low, high = values.min(), values.max()
    for unit in ("s", "ms", "us", "ns"):
        per_second = SECOND // NANOSECONDS[unit]
        if EPOCH_SECONDS[0] * per_second <= low and high <= EPOCH_SECONDS[1] * per_second:
            return unit
    return None


def coded_stamps(numbers: Decimals, column: Column) -> Stamps | None:
    """The moments, if most of the first numbers spell a date or count ticks."""
    head = Decimals(numbers.whole[:HEAD_ROWS], numbers.fraction[:HEAD_ROWS])
    typical = int(np.sort(head.whole)[len(head.whole) // 2])
    for read in (_ticks, _digit_dates):
        trial = read(head, typical, column)
        if trial and 2 * np.count_nonzero(trial.bad) < len(trial.bad):
            stamps = read(numbers, typical, column)
            # Short numbers look like dates for a while as they count up.
            if stamps and (typical > 10**11 or 10 * np.count_nonzero(stamps.bad) <= len(stamps.bad)):
                return stamps
    return _digit_times(numbers, column)


def _ticks(numbers: Decimals, typical: int, _: Column) -> Stamps | None:
    per_second = SECOND // _TICK
    for form, (origin, earliest) in _TICKS.items():
        low, high = (int(origin + limit) * per_second for limit in (earliest, EPOCH_SECONDS[1]))
        if low <= typical <= high:
            bad = (numbers.whole < low) | (numbers.whole > high)
            return Stamps((numbers.whole - origin * per_second) * _TICK, bad, form, is_local=False)
    return None


def _digit_dates(numbers: Decimals, typical: int, column: Column) -> Stamps | None:
    digits = max(len(str(typical)), 6)
    is_named = not {"date", "day", "yymmdd"}.isdisjoint(words_of(column.name))
    if (
        digits not in _DIGIT_FORMS
        or (digits == 6 and not is_named)
        or (digits != 14 and not numbers.are_whole)
    ):
        return None
    date, rest = np.divmod(numbers.whole, 10 ** max(digits - 8, 0))
    clock, milliseconds = np.divmod(rest * 10 ** (17 - max(digits, 8)), 1000)
    year = with_century(date // 10**4) if digits == 6 else date // 10**4
    days, exists = days_since_1970(year, date // 100 % 100, date % 100)
    time, is_time = _time_of_day(clock, numbers)
    bad = ~(exists & is_time) | (year < _YEARS[0]) | (year > _YEARS[-1])
    return Stamps(days * DAY + time + milliseconds * 10**6, bad, f"dates as {_DIGIT_FORMS[digits]}")


def _digit_times(numbers: Decimals, column: Column) -> Stamps | None:
    """As 93005 for 09:30:05. Seconds would also end in 60 to 99."""
    clock = numbers.whole
    is_named = "hhmmss" in column.name.casefold()
    if clock.min() < (0 if is_named else 10**4) or clock.max() >= 240_000:
        return None
    time, exists = _time_of_day(clock, numbers)
    if not is_named:
        values = np.unique(clock)
        is_varied = len(np.unique(values % 100)) >= _TELLING and len(np.unique(values // 100)) >= 5
        if not (exists.all() and is_varied and np.ptp(np.diff(values))):
            return None
    return Stamps(time, ~exists, "times of day as hhmmss", is_dated=False)


def _time_of_day(clock: Ints, numbers: Decimals) -> tuple[Ints, Mask]:
    hour, minute, second = clock // 10**4, clock // 100 % 100, clock % 100
    time = ((hour * 60 + minute) * 60 + second) * SECOND
    if not numbers.are_whole:
        time += np.rint(numbers.fraction * SECOND).astype(np.int64)
    return time, (hour < 24) & (minute < 60) & (second < 60)
