"""Reads a column of times, however they are written: as dates, as lengths of time or as bare numbers."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._traces.arrays import clock_time
from burstq._traces.cells.clock_changes import undo_clock_changes
from burstq._traces.cells.date_forms import is_date, parts_of
from burstq._traces.cells.dates import bad_dates, read_dates, utc_offset
from burstq._traces.cells.decimals import Decimals, in_nanoseconds, is_number, read_decimals
from burstq._traces.cells.lengths import bad_lengths, has_two_parts, is_length, last_unit, read_lengths
from burstq._traces.cells.missing_dates import refuse_several_days
from burstq._traces.cells.names import speaks_of_dates, unit_of, words_of
from burstq._traces.cells.notes import note
from burstq._traces.cells.stamps import EPOCH_SECONDS, Stamps, coded_stamps, epoch_unit
from burstq._traces.cells.table import HEAD_ROWS, Column
from burstq._traces.cells.zones import HOUR
from burstq._units import DAY, NANOSECONDS, SECOND
from burstq._wording import option, setting

_SPREADSHEET_DAYS = (40_179, 51_136)  # 2010 to 2039, counted from 1900
_RANGE = re.compile(rb"(?<![\d:])0?(\d{1,2}:\d\d) ?- ?0?(\d{1,2}:\d\d)$")
_ELAPSED = {"elapsed", "offset", "relative", "since", "stopwatch", "timer"}


class Times(NamedTuple):
    instants: Ints  # nanoseconds, in the order of the rows
    unit: str | None = None  # of bare numbers
    is_dated: bool = False  # the instants count from 1970
    offset: int | None = None  # the seconds by which the clock of the earliest is ahead of UTC, if known


def form_of(column: Column) -> Literal["dates", "lengths", "numbers"]:
    """What most of the first cells are. A time of day counts as a date."""
    texts = [cell.decode(errors="replace") for cell in column.take(slice(HEAD_ROWS)).text]
    dates, lengths, numbers = (sum(map(test, texts)) for test in (is_date, is_length, is_number))
    if lengths and not any(text.strip("0.") for text in texts if is_number(text)):
        numbers = 0  # a plain 0 is a length too
    return "numbers" if numbers >= max(dates, lengths) else "lengths" if lengths > dates else "dates"


def read_times(column: Column, unit: str | None = None) -> Times:
    """`unit` is the one that the user gave."""
    if column.cells.dtype.kind in "Mm" and unit is None:
        return _typed_times(column)
    form = form_of(column)
    if form == "numbers":
        return times_of_numbers(read_decimals(column), column, unit)
    column = starts_of_ranges(replace(column, cells=column.text))
    first = column.cells[0].decode(errors="replace")
    if form == "lengths" or (is_length(first) and _is_elapsed(column, unit)):
        return _elapsed(column, unit)
    if unit is not None and not has_two_parts(first):
        raise column.error(
            0, f"is no bare number, but {option('unit')} is {unit!r}. Leave out {option('unit')}."
        )
    instants = read_dates(column)
    if has_two_parts(first) and not last_unit(column, unit):
        _warn_of_minutes(instants, first)
    if "year" not in parts_of(first):
        return Times(instants)
    return Times(instants, None, True, utc_offset(column.cells[instants.argmin()].decode()))


def times_of_numbers(numbers: Decimals, column: Column, unit: str | None) -> Times:
    """The unit is the user's, or else the name's or the file's, or else what the numbers show."""
    values = numbers.values
    epoch = epoch_unit(values)
    # nginx calls its time in seconds "msec", for the three decimals.
    named = "s" if epoch == "s" and words_of(column.name)[-1:] == ["msec"] else unit_of(column.name)
    # A column called "day" or "hour" may hold 20240301 or 2024030109.
    if (
        not (unit or column.unit)
        and named in (None, "d", "h", "min")
        and (stamps := coded_stamps(numbers, column))
    ):
        return _coded(stamps, column)
    if epoch and named not in (None, epoch) and unit is None:
        told = f"Column {column.label!r} is read in {named} as its name says, but has the size of epoch times"
        note(f"{told} in {epoch}. If it holds those, give {setting('unit', epoch)}.", warning=True)
    unit = unit or named or column.unit
    unit = unit or epoch or _assumed_unit(numbers, column)
    instants = in_nanoseconds(numbers, NANOSECONDS[unit], column)
    return Times(instants, unit, True, 0) if unit == epoch else Times(instants, unit)


def warn_of_unit(numbers: Decimals, seconds: float, column: Column) -> None:
    """For numbers that are read as seconds, as nothing shows their unit, and then span so many."""
    told = (
        f"Nothing shows the unit of column {column.label!r}. As seconds, its numbers span {_span(seconds)}."
    )
    # Whoever counts seconds over days has dates, and whoever has finer times writes the fractions.
    is_doubtful = seconds > (DAY if numbers.are_whole else 30 * DAY) / SECOND
    is_doubtful |= numbers.are_whole and len(numbers.whole) >= 20 and seconds >= 100 * len(numbers.whole)
    if is_doubtful or numbers.are_whole:
        note(f"{told} If that is wrong, give the unit, as in {setting('unit', 'ms')}.", warning=is_doubtful)


def starts_of_ranges(column: Column) -> Column:
    """09:00-09:30 looks like a time with an offset from UTC, until the next row starts at 09:30."""
    ranges = [match.groups() for cell in column.cells[:HEAD_ROWS] if (match := _RANGE.search(cell))]
    if len({end for _, end in ranges}) < 2 or not any(one[1] == then[0] for one, then in pairwise(ranges)):
        return column
    note(f"Column {column.label!r} holds ranges of time, and each is read by its start.")
    starts = [cell.rpartition(b"-")[0].rstrip() if _RANGE.search(cell) else cell for cell in column.cells]
    return replace(column, cells=np.array(starts))


def _typed_times(column: Column) -> Times:
    column.refuse(np.isnat(column.cells), "is not a time. Fill it in, or remove the row.")
    instants = column.cells.astype(np.int64)
    if column.cells.dtype.kind == "m":
        return Times(instants)
    if column.zone is None:
        for sentence, warning in undo_clock_changes(instants).items():
            note(sentence, warning=warning)
        return Times(instants, None, True)
    offset = clock_time(int(instants.min()), 0).astimezone(column.zone).utcoffset()
    return Times(instants, None, True, int(offset.total_seconds()) if offset else 0)


def _elapsed(column: Column, unit: str | None) -> Times:
    lengths = read_lengths(column, unit)
    steps = np.diff(lengths)
    # A spreadsheet saves a date with fractions of a second as 59:58.1, without its hours.
    if column.cell(0).count(":") == 1 and lengths.max() < HOUR and (steps > 0).sum() > (steps < 0).sum():
        column.take(slice(1, None)).doubt(
            steps < -HOUR // 2, "starts again from zero, so the hours have been cut off. Write them too."
        )
    return Times(lengths)


def _coded(stamps: Stamps, column: Column) -> Times:
    column.refuse(stamps.bad, f"is not one of the {stamps.form} that the other rows hold. Correct it.")
    told = f"The numbers in column {column.label!r} are read as {stamps.form}."
    note(f"{told} If they count time in some unit, give {option('unit')}.", warning=not stamps.is_dated)
    if not stamps.is_dated:
        refuse_several_days(stamps.instants, column)
    elif stamps.is_local:
        for sentence, warning in undo_clock_changes(stamps.instants).items():
            note(sentence, warning=warning)
    return Times(stamps.instants, None, stamps.is_dated)


def _assumed_unit(numbers: Decimals, column: Column) -> str:
    values = numbers.values
    low, high = float(values.min()), float(values.max())
    if max(high, -low) > EPOCH_SECONDS[0]:
        _refuse_strays(numbers, column)
        too_large = np.abs(values) > EPOCH_SECONDS[1]
        column.doubt(too_large, f"is too large for seconds, and is no epoch time. Give {option('unit')}.")
    in_range = _SPREADSHEET_DAYS[0] <= low and high <= _SPREADSHEET_DAYS[1]
    if speaks_of_dates(column.name) or (in_range and not numbers.are_whole):
        raise column.error(
            0, f'may be seconds, or a date as a spreadsheet counts days. Give {option("unit")} as "s" or "d".'
        )
    warn_of_unit(numbers, high - low, column)
    return "s"


def _refuse_strays(numbers: Decimals, column: Column) -> None:
    """No one unit is right where epoch times stand beside a 0, or beside those of another unit."""
    sizes = np.abs(numbers.values.astype(float))
    for typical in (np.sort(sizes)[(len(sizes) - 1) // 2], sizes.max()):
        is_close = (sizes > typical / 1.5) & (sizes < typical * 1.5)
        is_far = (sizes < typical / 100) | (sizes > typical * 100)
        if epoch_unit(np.array([typical])) and (is_close | is_far).all():
            column.refuse(is_far, "is no epoch time in the unit of the other rows. Correct it.")


def _is_elapsed(column: Column, unit: str | None) -> bool:
    """Whether cells that look like times of day are the readings of a stopwatch."""
    if last_unit(column, unit) == "s" and has_two_parts(column.cells[0].decode()):
        return True
    if not _ELAPSED.isdisjoint(words_of(column.name)):
        return True
    if not (past_midnight := bad_dates(column)).any() or bad_lengths(column).any():
        return False
    # The hours go on past 23, where a slip of the pen would be followed by times of day again.
    return bool(past_midnight[past_midnight.argmax() :].all() or past_midnight.mean() > 0.2)


def _warn_of_minutes(instants: Ints, first: str) -> None:
    """A stopwatch starts near zero, and few logs start just after midnight and show no seconds."""
    if instants.min() < HOUR and len(np.unique(np.diff(instants))) > 1:
        note(
            f"Times such as {first!r} are read as hours and minutes. If they are minutes and seconds, give "
            f"{setting('unit', 's')}.",
            warning=True,
        )


def _span(seconds: float) -> str:
    units = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{seconds / size:.3g} {name}"
