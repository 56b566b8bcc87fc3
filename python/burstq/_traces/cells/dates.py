"""Reads dates and times of day as nanoseconds."""

from __future__ import annotations

import re
from functools import cache

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.cells.shapes import Group, groups
from burstq._traces.cells.table import Column, Mask
from burstq._units import DAY, SECOND
from burstq._wording import either

# Not from the calendar module, whose names follow the locale.
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:end]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for end in (3, 4, None)}
_MONTH = rf"(?P<month_name>{'|'.join(_MONTHS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    rf"(?P<dotted>)(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
    rf"(?P<either>)(?P<day>\d\d?)(?:/|-(?=\d\d?-\d{{4}}))(?P<month>\d\d?)[-/]{_YEAR}",
    rf"{_WEEKDAY}(?P<day>\d\d?)[-/ ]{_MONTH}[-/ ]{_YEAR}",
    rf"{_WEEKDAY}{_MONTH}\s+(?P<day>\d\d?),?\s+(?P<year>\d{{4}})",
)
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?:\s*(?P<half>[ap])m)?"
    r"\s*(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d)(?::?(?P<zone_minute>\d\d))?)?(?: utc)?)"
)
_PATTERNS = (*(rf"{date}(?:(?:t|:|,?\s+){_TIME})?" for date in _DATES), _TIME)
_YEARS = range(1678, 2262)  # those that 64 bits of nanoseconds reach
_MONTH_STARTS = np.arange("1678-01", "2262-02", dtype="datetime64[M]").astype("datetime64[D]").view(np.int64)


def is_date(text: str) -> bool:
    """Whether `text` has the form of a date, a time of day, or both."""
    return _match(text) is not None


def parts_of(text: str) -> set[str]:
    """Which of "year", "hour" and "zone" `text` has."""
    match = _match(text)
    return {part for part in ("year", "hour", "zone") if match and match.groupdict().get(part)}


def read_dates(column: Column) -> Ints:
    """Nanoseconds from some origin. Refuses where the order of day and month is unknown and matters."""
    first, *others = readings(column)
    for other in others:
        column.refuse(
            first - first[0] != other - other[0],
            "may have the day or the month first, and no date in the file settles it. "
            + either(python="Give dayfirst as True or False.", shell="Give --dayfirst or --monthfirst."),
        )
    if "year" not in parts_of(column.cells[0].decode()):
        column.take(slice(1, None)).refuse(
            np.abs(np.diff(first)) > DAY // 2,
            "is over 12 hours from the row above, so midnight may lie between them. Add the dates.",
        )
    return first


def readings(column: Column) -> list[Ints]:
    """The nanoseconds for each order of day and month under which all the dates exist."""
    orders = (False, True) if column.dayfirst is None else (not column.dayfirst,)
    by_order = {swapped: np.empty(len(column.cells), dtype=np.int64) for swapped in orders}
    failures: dict[bool, int] = {}
    expected = parts_of(column.cells[0].decode(errors="replace")) - {"hour"}
    in_doubt = False
    for group in groups(column.cells):
        fields = _Fields(group, column, expected)
        time = fields.time_of_day()
        # Nobody is assumed to put the month first between points, but one may say so.
        may_swap = fields.has("either") or (fields.has("dotted") and column.dayfirst is not None)
        in_doubt |= may_swap
        days = fields.days(swapped=False)
        for swapped, instants in by_order.items():
            since_1970, exists = fields.days(swapped=True) if swapped and may_swap else days
            instants[group.rows] = since_1970 * DAY + time
            if not exists.all():
                row = int(group.rows[exists.argmin()])
                failures[swapped] = min(row, failures.get(swapped, row))
    if len(failures) == len(by_order):
        raise _no_such_date(column, max(failures.values()), in_doubt)
    possible = [instants for swapped, instants in by_order.items() if swapped not in failures]
    return possible if in_doubt else possible[:1]


def _no_such_date(column: Column, row: int, in_doubt: bool) -> TraceError:
    order = ", with day and month in the order of the other rows" if in_doubt else ""
    if in_doubt and column.dayfirst is not None:
        order = f", with the {'day' if column.dayfirst else 'month'} first as dayfirst says"
    return column.error(row, f"is not a date from {_YEARS[0]} to {_YEARS[-1]}{order}. Correct it.")


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _compiled())), None)


@cache
def _compiled() -> list[re.Pattern[str]]:
    """Compiled on first use, to keep the import quick."""
    return [re.compile(rf"\s*{pattern}\s*", re.ASCII | re.IGNORECASE) for pattern in _PATTERNS]


class _Fields:
    """The years, months and so on of cells that have one shape."""

    def __init__(self, group: Group, column: Column, expected: set[str]) -> None:
        match = _match(group.shape)
        if match is None:
            raise column.error(
                group.rows[0],
                "is not a date or time like 2024-01-31 13:45:00.5. Correct it, or remove the row.",
            )
        if differing := (parts_of(group.shape) - {"hour"}) ^ expected:
            part = "a date" if "year" in differing else "an offset from UTC"
            raise column.error(group.rows[0], f"differs from the first row: only one has {part}. Add it.")
        self._group, self._column, self._match = group, column, match
        self._texts = {name: text for name, text in match.groupdict().items() if text is not None}

    def has(self, name: str) -> bool:
        return name in self._texts

    def __getitem__(self, name: str) -> Ints:
        # A tenth digit after the point would be below a nanosecond.
        return self._group.integers(range(*self._match.span(name))[:9])

    def time_of_day(self) -> Ints:
        """Nanoseconds from midnight, less the offset from UTC."""
        hour, minute, second = self["hour"], self["minute"], self["second"]
        bad = (hour > (12 if self.has("half") else 23)) | (minute > 59) | (second > 60)
        if self.has("half"):
            hour = hour % 12 + 12 * (self._texts["half"] in "pP")
        if self.has("sign"):
            bad |= (self["zone_hour"] > 23) | (self["zone_minute"] > 59)
            minute -= (60 * self["zone_hour"] + self["zone_minute"]) * int(self._texts["sign"] + "1")
        if bad.any():
            raise self._column.error(self._group.rows[bad.argmax()], "is not a time of day. Correct it.")
        last_place: int = 10 ** max(9 - len(self._texts.get("fraction", "")), 0)
        return ((hour * 60 + minute) * 60 + second) * SECOND + self["fraction"] * last_place

    def days(self, *, swapped: bool) -> tuple[Ints, Mask]:
        """Days since 1970, and whether each date exists."""
        count = len(self._group.rows)
        if not self.has("year"):
            return np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.bool_)
        year, day = self["year"], self["day"]
        if len(self._texts["year"]) == 2:
            year += np.where(year < 69, 2000, 1900)  # as POSIX has it
        name = self._texts.get("month_name")
        month = np.full(count, _MONTHS[name.lower()]) if name else self["month"]
        if swapped:
            day, month = month, day
        exists = (year >= _YEARS[0]) & (year <= _YEARS[-1]) & (month >= 1) & (month <= 12) & (day >= 1)
        index = ((year - _YEARS[0]) * 12 + month - 1) * exists
        days = _MONTH_STARTS[index] + day - 1
        return days, exists & (days < _MONTH_STARTS[index + 1])
