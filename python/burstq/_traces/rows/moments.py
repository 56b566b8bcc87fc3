"""Makes one column of a date and a time of day that stand apart."""

from __future__ import annotations

import re

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.dates import is_date, parts_of
from burstq._traces.cells.shapes import groups
from burstq._traces.cells.table import Cells, Column, Table
from burstq._traces.rows.views import derived

_CLOCK = re.compile(r"[ T]+(?=00?:00)")


def with_moments(table: Table, date: Column, time: Column) -> Table:
    """With the two as its last column. Either may be a date and a time already, and then gives its half."""
    if not is_clock(time):
        raise time.error(0, "is not a time of day like 13:45:00. Give the date first, and then the time.")
    names = (date.names[0], time.names[-1]) if date.names and time.names else ()
    table = derived(table, names, [date, time], _moments)
    if not any(_parts(cell) >= {"year", "hour"} for cell in table.preview[-1].cells):
        raise TraceError(
            str(date.error(0, "is not a date like 2024-01-31. Give the date first, and then the time."))
        )
    return table


def with_date_and_time_joined(table: Table) -> Table:
    """For records whose "date" and "time" are apart. The reader of delimited text joins neighbours itself."""
    date, time = ([c for c in table.preview if c.name.casefold() == name] for name in ("date", "time"))
    if len(date) != 1 or len(time) != 1 or date[0].part != time[0].part:
        return table
    if _parts(date[0].text[0]) != {"year", "day"} or _parts(time[0].text[0]) - {"zone"} != {"hour"}:
        return table
    table = with_moments(table, date[0], time[0])
    return Table(table.source, [c for c in table.preview if c not in date + time], table.read)


def is_clock(column: Column) -> bool:
    return any("hour" in _parts(cell) for cell in column.text)


def _parts(cell: bytes) -> set[str]:
    text = cell.decode()
    return parts_of(text) if is_date(text) else set()


def _moments(columns: list[Column]) -> Cells:
    date, time = _half(columns[0].text, 0), _half(columns[1].text, 1)
    # A part that is missing shows as "?", lest a date without its time of day pass for midnight.
    date, time = (np.where(cells == b"", b"?", cells) for cells in (date, time))
    return np.char.add(np.char.add(date, b" "), time)


def _half(cells: Cells, which: int) -> Cells:
    """The dates (0) or the times of day (1) of cells that may have both."""
    if not any(_parts(cell) >= {"year", "hour"} for cell in cells[:20]):
        return cells
    letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    halves = letters.copy()
    for count, group in enumerate(groups(cells)):
        if count > len(cells) // 100 + 1000:
            break  # no dates, as the reading will say
        if between := _CLOCK.search(group.shape):
            half = letters[group.rows, between.end() :] if which else letters[group.rows, : between.start()]
            halves[group.rows] = 0
            halves[group.rows, : half.shape[1]] = half
    return halves.view(cells.dtype)[:, 0]
