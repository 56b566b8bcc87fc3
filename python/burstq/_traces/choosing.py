"""Chooses the column to read from the names and the first rows, or says why it cannot."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from burstq._errors import TraceError
from burstq._traces.dates import is_date, readings
from burstq._traces.decimals import is_number, read_decimals
from burstq._traces.kinds import epoch_unit, is_even, is_ordered
from burstq._traces.names import role_of
from burstq._traces.table import Column, Table
from burstq._traces.trace import KINDS, Kind


class Profile:
    """What a column's name and first cells show. Bad cells are left for the full reading to report."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.role = role_of(column.name)
        texts = [cell.decode().strip() for cell in column.cells]
        filled = sum(map(bool, texts))
        dates, numbers = (np.array([test(text) for text in texts]) for test in (is_date, is_number))
        self.is_empty = filled == 0
        self.holds_dates = 2 * dates.sum() >= filled > 0
        self.holds_numbers = 2 * numbers.sum() >= filled > 0 and not self.holds_dates
        self.is_whole = self.is_even = self.looks_like_times = False
        with suppress(TraceError):
            if self.holds_dates:
                self.is_even = any(is_even(instants) for instants in readings(column.take(dates)))
            elif self.holds_numbers:
                self._measure(column.take(numbers))

    def _measure(self, column: Column) -> None:
        numbers = read_decimals(column)
        values = numbers.floats
        self.is_whole = numbers.are_whole
        self.is_even = is_even(values)
        self.looks_like_times = epoch_unit(values) is not None or (not self.is_whole and is_ordered(values))
        if not self.column.names and self.column.position == 0 and self.is_whole:
            row_numbers = np.array_equal(values - values[0], np.arange(len(values))) and values[0] in (0, 1)
            self.role = "index" if row_numbers and len(values) > 2 else None


class Choice(NamedTuple):
    main: Profile
    kind: Kind | None  # None where only the whole column can tell
    clock: Profile | None  # labels the slots, if the main column turns out to hold counts
    sizes: Profile | None


def choose(table: Table, column: str | int | None, kind: Kind | None) -> Choice:
    profiles = [Profile(preview) for preview in table.preview]
    clocks = _clocks(profiles)
    if column is None:
        main, kind = _unaided(profiles, clocks, kind)
    else:
        main = _asked_for(profiles, column)
    if kind is None and main.holds_dates:
        kind = "times"
    # People head a list of times with "arrivals" as readily as a list of counts.
    if kind is None and main.role in KINDS and main.column.name.casefold() != "arrivals":
        kind = cast(Kind, main.role)
    labels = [
        p for p in clocks if p is not main and (p.holds_dates or (p.holds_numbers and p.role == "times"))
    ]
    return Choice(main, kind, labels[0] if len(labels) == 1 else None, _sizes(profiles, main))


def _asked_for(profiles: list[Profile], column: str | int) -> Profile:
    if isinstance(column, str):
        for spelling in (str, lambda name: name.strip().casefold()):
            wanted = spelling(column)
            found = [
                p for p in profiles if wanted in map(spelling, filter(None, (p.column.name, *p.column.names)))
            ]
            if len(found) > 1:
                positions = " or ".join(str(p.column.position) for p in found)
                raise _doubt(found, f"several columns are called {column!r}. Give column as {positions}.")
            if found:
                return found[0]
    for profile in profiles:
        if str(profile.column.position) == str(column):  # a command line gives a position as text
            return profile
    raise _doubt(profiles, f"there is no column {column!r}. Give column as {_listed(profiles)}.")


def _clocks(profiles: list[Profile]) -> list[Profile]:
    """The columns with the best claim to say when things happened."""
    named = [p for p in profiles if p.role == "times" and not (p.is_empty and len(profiles) > 1)]
    dated = [p for p in profiles if p.holds_dates]
    if any(p.holds_dates for p in named):
        return named
    return named + dated or [p for p in profiles if p.looks_like_times and p.role is None]


def _unaided(
    profiles: list[Profile], clocks: list[Profile], kind: Kind | None
) -> tuple[Profile, Kind | None]:
    filled = [p for p in profiles if not p.is_empty]
    if len(filled) == 1 and not any(p.is_empty and p.role in KINDS for p in profiles):
        return filled[0], kind
    numeric = [p for p in filled if p.holds_numbers and p.role != "index" and p not in clocks]
    if kind == "times":
        return _only(clocks or [p for p in numeric if p.role is None], profiles), kind
    if kind is not None:
        return _only([p for p in profiles if p.role == kind] or numeric, profiles), kind
    if clocks:
        return _beside_clock(profiles, clocks, numeric)
    named = [p for p in profiles if p.role in ("gaps", "counts")]
    # Text beside a lone column of numbers may be dates in a form that is not known.
    return _only(named or [p for p in filled if p.role != "index"], profiles), None


def _beside_clock(
    profiles: list[Profile], clocks: list[Profile], numeric: list[Profile]
) -> tuple[Profile, Kind]:
    """Either each row is an arrival, or the clock only labels slots whose counts stand beside it."""
    counts = [p for p in profiles if p.role == "counts"]
    if counts and any(clock.is_even for clock in clocks):
        return _only(counts, profiles), "counts"
    clock = _only(clocks, profiles)
    rivals = counts or [p for p in numeric if clock.is_even and p.role is None and len(p.column.cells) > 2]
    if rivals:
        raise _doubt(
            profiles,
            f"each row may be one arrival at the time in column {clock.column.label!r}, or one slot with its "
            f'count. Give kind as "times", or column as {_listed(rivals)} for counts.',
        )
    return clock, "times"


def _sizes(profiles: list[Profile], main: Profile) -> Profile | None:
    others = [p for p in profiles if p is not main and not p.is_empty]
    if len(others) == 1 and not any(p.column.names for p in profiles):
        # The classic packet trace has no header, and holds a time and then a length.
        return others[0] if others[0].is_whole and others[0].column.position > main.column.position else None
    named = [p for p in others if p.role == "sizes"]
    return named[0] if len(named) == 1 else None


def _only(candidates: list[Profile], profiles: list[Profile]) -> Profile:
    if len(candidates) == 1:
        return candidates[0]
    readable = [p for p in candidates or profiles if p.holds_numbers or p.holds_dates] or profiles
    raise _doubt(profiles, f"it is not clear which column to read. Give column as {_listed(readable)}.")


def _listed(profiles: Sequence[Profile]) -> str:
    *most, last = (repr(p.column.label) for p in profiles[:20])
    return f"{', '.join(most)} or {last}" if most else last


def _doubt(profiles: list[Profile], message: str) -> TraceError:
    return TraceError(f"{profiles[0].column.source}: {message}")
