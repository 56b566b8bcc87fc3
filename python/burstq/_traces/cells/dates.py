"""Reads dates and times of day as nanoseconds: since 1970, and in UTC where they have a zone."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.clock_changes import clock_changes, undo_clock_changes
from burstq._traces.cells.date_fields import YEARS, Fields, Order
from burstq._traces.cells.date_forms import is_date, match_date, parts_of
from burstq._traces.cells.missing_dates import refuse_several_days, with_years
from burstq._traces.cells.notes import note
from burstq._traces.cells.shapes import groups
from burstq._traces.cells.table import Column, Mask
from burstq._traces.cells.zones import named_offset, offsets_in, zone_at
from burstq._units import DAY, SECOND
from burstq._wording import either

__all__ = ["bad_dates", "is_date", "parts_of", "read_dates", "readings", "utc_offset"]

_NO_FORM = "is not a date or time like 2024-01-31 13:45:00.5. Correct it, or remove the row."
_NO_TIME = "is not a time of day. Correct it."
_NO_DAY = f"is not a date from {YEARS[0]} to {YEARS[-1]}"
_PART_NAMES = {"day": "a date", "year": "a year", "zone": "an offset from UTC"}


def read_dates(column: Column) -> Ints:
    """Refuses where the days are in doubt and that matters, and notes what it assumed."""
    first, *others = _readings(column)
    for other in others:
        column.doubt(
            first.instants - first.instants[0] != other.instants - other.instants[0],
            "may have the day or the month first, and no date in the file settles it. Give "
            + either(python="dayfirst as True or False.", shell="--dayfirst or --monthfirst."),
        )
    if "day" not in first.parts:
        refuse_several_days(first.instants, column)
    if others and first.instants[0] != others[0].instants[0]:
        note(f"{_first_cell(column)!r} is taken to have the day first. The gaps are the same either way.")
    for sentence, warning in first.remarks.items():
        note(sentence, warning=warning)
    return first.instants


def readings(column: Column) -> list[Ints]:
    """The nanoseconds for each order of day and month under which all the dates exist."""
    return [reading.instants for reading in _readings(column)]


def bad_dates(column: Column) -> Mask:
    """The cells that are no date or time of day, in the order of day and month that suits the most."""
    return min((attempt.bad for attempt in _attempts(column)), key=np.count_nonzero)


def utc_offset(text: str) -> int | None:
    """The seconds by which the zone of a date is ahead of UTC, if it has one that is beyond doubt."""
    if "zone" not in parts_of(text):
        return None
    column = Column("", 0, (), np.array([text.encode()]), np.zeros(1, dtype=np.int64))
    (group,) = groups(column.cells)
    fields = Fields(group, match) if (match := match_date(group.shape)) else None
    if fields and fields.has("place"):
        zone = zone_at(fields.texts["place"])
        return int(offsets_in(zone, _Reading(column, "day").instants)[0]) // SECOND if zone else None
    if fields and fields.has("zone_name"):
        offset = named_offset(fields.texts["zone_name"].upper())
        return None if offset is None else offset // SECOND
    return int(fields.offset()[0]) // SECOND if fields else None


@dataclass
class _Reading:
    """The cells of a column in one order of day, month and year."""

    column: Column
    order: Order
    orders: set[Order] = field(default_factory=set)  # all that its cells allow
    remarks: dict[str, bool] = field(default_factory=dict)  # notes, and whether each is a warning too

    def __post_init__(self) -> None:
        self.instants = np.zeros(len(self.column.cells), dtype=np.int64)
        self.parts: set[str] = set()
        self._faults: dict[str, list[Ints]] = defaultdict(list)
        self._first_with: dict[frozenset[str], int] = {}
        self._zones: dict[str, list[Ints]] = defaultdict(list)
        for group in groups(self.column.cells):
            rows = group.rows
            if (match := match_date(group.shape)) is None:
                self._faults[_NO_FORM].append(rows)
                continue
            fields = Fields(group, match)
            self.orders |= fields.orders(dayfirst=self.column.dayfirst)
            (days, day_exists), (time, time_exists) = fields.days(self.order), fields.time_of_day()
            self.instants[rows] = days * DAY + time
            for complaint, exists in ((_NO_TIME, time_exists), (_NO_DAY, day_exists)):
                if not exists.all():
                    self._faults[complaint].append(rows[~exists])
            parts = frozenset(parts_of(group.shape) - {"hour"})
            self._first_with[parts] = min(rows[0], self._first_with.get(parts, rows[0]))
            if name := fields.texts.get("place") or fields.texts.get("zone_name", "").upper():
                self._zones[name].append(rows)

    @property
    def bad(self) -> Mask:
        return self._mask([rows for found in self._faults.values() for rows in found])

    @property
    def first_bad_row(self) -> int | None:
        return min((int(rows[0]) for found in self._faults.values() for rows in found), default=None)

    @property
    def span(self) -> int:
        return int(self.instants.max()) - int(self.instants.min())

    def refuse(self) -> None:
        complaint = min(self._faults, key=lambda each: min(rows[0] for rows in self._faults[each]))
        if complaint == _NO_DAY and self.column.dayfirst is not None and self.orders:
            complaint += f", with the {self.order} first as dayfirst says. Correct it."
        elif complaint == _NO_DAY:
            complaint += ", with day and month in the order of the other rows" * (len(self.orders) > 1)
            complaint += ". Correct it."
        self.column.refuse(self.bad, complaint)

    def settle(self) -> _Reading:
        """Bring in what no cell tells alone: zones by name, changes of the clocks, and years."""
        usual, *others = sorted(self._first_with, key=self._first_with.__getitem__)
        for other in others:
            part = next(name for part, name in _PART_NAMES.items() if part in usual ^ other)
            complaint = f"differs from the first row: only one has {part}. Add it."
            raise self.column.error(self._first_with[other], complaint)
        self.parts = set(usual)
        for name, rows in self._zones.items():
            self._leave_zone(name, np.sort(np.concatenate(rows)))
        if "day" in usual and "zone" not in usual:
            self.remarks |= undo_clock_changes(self.instants, has_year="year" in usual)
        if "day" in usual and "year" not in usual:
            self.instants = with_years(self.instants, self.column, self.remarks)
        return self

    def _leave_zone(self, name: str, rows: Ints) -> None:
        local = self.instants[rows]
        if (offset := named_offset(name, self._zones)) is not None:
            self.instants[rows] -= offset
        elif "/" in name and "year" in self.parts and (zone := zone_at(name)):
            self.instants[rows] -= offsets_in(zone, local)
            for change in clock_changes(local, zone=zone):
                if change.rows is not None:
                    again = change.rows[local[change.rows] < change.hour + change.shift]
                    self.instants[rows[again]] += change.shift
        elif len(rows) < len(self.instants) or "/" in name:
            complaint = "has a zone whose offset from UTC is in doubt. Write the offset, as in +01:00."
            raise self.column.error(rows[0], complaint)

    def _mask(self, found: list[Ints]) -> Mask:
        mask = np.zeros(len(self.instants), dtype=np.bool_)
        for rows in found:
            mask[rows] = True
        return mask


def _attempts(column: Column) -> list[_Reading]:
    first = _Reading(column, "month" if column.dayfirst is not None and not column.dayfirst else "day")
    return [first, *(_Reading(column, order) for order in sorted(first.orders - {first.order}))]


def _readings(column: Column) -> list[_Reading]:
    attempts = _attempts(column)
    usual = [each for each in attempts if each.order != "year"]
    sound = [each for each in usual if each.first_bad_row is None]
    year_first = attempts[-1]
    if year_first.order == "year" and year_first.first_bad_row is None and _is_likelier(year_first, sound):
        told = f"{_first_cell(column)!r} is read with the year first."
        if sound:
            told += " With the year last, the rows would be years apart. If they are, give "
            told += either(python="dayfirst.", shell="--dayfirst or --monthfirst.")
        year_first.remarks[told] = bool(sound)
        return [year_first.settle()]
    if not sound:
        max(usual, key=lambda each: each.first_bad_row or 0).refuse()
    return [each.settle() for each in sound]


def _is_likelier(year_first: _Reading, rivals: list[_Reading]) -> bool:
    """Of the first and the last number in 24/03/04, the year is the one that does not change every day."""
    if rivals:
        return all(rival.span > max(4 * year_first.span, 300 * DAY) for rival in rivals)
    steps = np.diff(np.unique(year_first.instants // DAY))
    return not steps.size or bool(np.median(steps) < 300)


def _first_cell(column: Column) -> str:
    return str(column.cells[0].decode())
