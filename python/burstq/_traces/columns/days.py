"""Puts a time of day together with the date in another column, lest the days be laid over each other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.date_forms import is_date, parts_of
from burstq._traces.cells.dates import bad_dates, readings
from burstq._traces.cells.decimals import bad_numbers, is_number
from burstq._traces.cells.names import role_of, words_of
from burstq._traces.cells.notes import note, taking_notes
from burstq._traces.cells.table import Column, Table
from burstq._traces.cells.times import read_times
from burstq._traces.cells.vocabulary import edge_of
from burstq._units import DAY

_DAY_WORDS = {"date", "day", "weekday", "dow", "datum"}
_UNREAD_DAY = re.compile(
    r"\[?((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,?|\d\d?\.? [^\W\d]{3,9}\.?( \d{4})?"
    r"|\d{4}[^\W\d]\d\d?[^\W\d]\d\d?[^\W\d])",
    re.IGNORECASE,
)
_DIGIT_CLOCK = re.compile(rb"^([01]\d|2[0-3])([0-5]\d)([0-5]\d)$")
_NEUTRAL_WORDS = {"of", "week", "month", "year", "call", "request", "event", "log", "arrival", "start", "no"}


def with_days(table: Table, asked: object) -> Table:
    """The table with a date before each time of day that marks an arrival. `asked` is the user's column."""
    _warn_of_zones(table.preview)
    clocks = [column for column in table.preview if _parts(column) == {"hour"} or _is_digit_clock(column)]
    wanted = [c for c in clocks if _marks_arrivals(c, asked) or (not c.names and len(clocks) == 1)]
    days = [c for c in table.preview if c not in clocks and _may_hold_days(c)]
    days = [c for c in days if "day" in _parts(c)] or days or _unread_days(table.preview, wanted)
    if wanted and not days:
        days = [column for column in table.preview if _holds_days_in_order(column)]
    if not wanted or len(days) != 1 or any(c.part != days[0].part for c in wanted):
        return table
    labels_slots = any(
        role_of(c.name) == "counts" or _is_asked(c, asked) for c in table.preview if c not in wanted
    )
    if labels_slots and not _is_date(days[0].cell(0)):
        return table  # beside counts, the next row is the next slot on whatever day
    day, positions = days[0], {column.position for column in wanted}

    def read(columns: Sequence[Column]) -> list[Column]:
        if positions.isdisjoint(column.position for column in columns):
            return table.read(columns)
        *full, dates = table.read([*columns, replace(day, dayfirst=columns[0].dayfirst)])
        dates = replace(dates, cells=dates.text)
        return [_dated(column, dates) if column.position in positions else column for column in full]

    def previewed(column: Column) -> Column:
        with suppress(TraceError), taking_notes():
            return _dated(column, day) if column.position in positions else column
        return column

    return replace(table, preview=list(map(previewed, table.preview)), read=read)


def _parts(column: Column) -> set[str]:
    texts = (cell.decode(errors="replace") for cell in column.cells[:5])
    return parts_of(next(filter(None, texts), ""))


def _marks_arrivals(column: Column, asked: object) -> bool:
    """Other times of day may be durations."""
    return _is_asked(column, asked) or role_of(column.name) == "times" or edge_of(column.name) is not None


def _is_asked(column: Column, asked: object) -> bool:
    return str(asked).strip().casefold() in (column.name.casefold(), str(column.position))


def _is_date(text: str) -> bool:
    return is_date(text) or (is_number(text) and len(text) in (6, 8))


def _may_hold_days(column: Column) -> bool:
    parts = _parts(column)
    words = set(words_of(column.names[0] if column.names else ""))
    if words & _DAY_WORDS and words <= _DAY_WORDS | _NEUTRAL_WORDS:
        return "zone" not in parts and bool(column.cells[0])
    return parts - {"year"} == {"day"} and (not words or role_of(column.name) == "times")


def _holds_days_in_order(column: Column) -> bool:
    """As those of the rows would be, and other dates, such as birthdays, are not."""
    if _parts(column) != {"year", "day"} or len(column.cell(0)) < 8:  # 1.2.10 is a version
        return False
    with suppress(TraceError):
        return any(np.ptp(np.sign(steps)) < 2 for steps in map(np.diff, readings(column)) if steps.size)
    return False


def _is_digit_clock(column: Column) -> bool:
    """As 093005 in a column of times. It is taken for one only beside a date."""
    return role_of(column.name) == "times" and all(map(_DIGIT_CLOCK.fullmatch, column.text))


def _warn_of_zones(columns: Sequence[Column]) -> None:
    if any(_parts(column) == {"year", "day", "hour"} for column in columns):
        for column in columns:
            is_named = not {"zone", "tz", "timezone"}.isdisjoint(words_of(column.name))
            if is_named and len(set(column.text)) > 1 and "zone" in parts_of(f"00:00 {column.cell(0)}"):
                told = f"The zones in column {column.label!r} are not applied to the times."
                note(f"{told} If they should be, put that column just after them.", warning=True)


def _unread_days(columns: Sequence[Column], clocks: Sequence[Column]) -> list[Column]:
    """Without a header: the weekday, or the date in some other language, just before the time of day."""
    if not clocks or clocks[0].names:
        return []
    before = [column for column in columns if column.position < clocks[0].position]
    for start in range(max(len(before) - 3, 0), len(before)):
        cells = before[start].cells
        is_steady = 3 * np.count_nonzero(cells[1:] != cells[:-1]) <= len(cells)  # unlike an id before a name
        if is_steady and _UNREAD_DAY.fullmatch(" ".join(column.cell(0) for column in before[start:])):
            return [before[start]]
    return []


def _dated(clock: Column, dates: Column) -> Column:
    first = dates.cells[0].decode(errors="replace")
    if not _is_date(first):
        clock.doubt(
            dates.cells != dates.cells[0],
            f"is on another day than the first row, and column {dates.label!r} does not say which. "
            "Write the days as dates, such as 2024-01-31.",
        )
        return clock
    if _DIGIT_CLOCK.fullmatch(clock.text[0]):
        clock = replace(clock, cells=np.array([_DIGIT_CLOCK.sub(rb"\1:\2:\3", cell) for cell in clock.text]))
    rows = ~bad_dates(clock)
    if not rows.any():
        return clock
    dates = dates.take(rows)
    if is_number(first):
        dates.refuse(bad_numbers(dates), "is not a date. Correct it, or remove the row.")
    days = read_times(dates)
    if not days.is_dated:
        raise dates.error(0, "is not a full date. Write the days as dates, such as 2024-01-31.")
    moments = days.instants // DAY * DAY + readings(clock.take(rows))[0]
    # A date that has a time of its own may be followed by one just after midnight.
    moments += DAY * (moments < days.instants - DAY // 2) * (moments % DAY > 0)
    cells = clock.cells.astype(np.promote_types(clock.cells.dtype, "S29"))
    cells[rows] = moments.astype("datetime64[ns]").astype("S29")
    note(f"The times of day in column {clock.label!r} take their dates from column {dates.label!r}.")
    return replace(clock, cells=cells)
