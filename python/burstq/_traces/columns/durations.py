"""Reads the duration of each request, in seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from burstq._convert import Floats, Ints
from burstq._errors import TraceError
from burstq._traces.cells.dates import readings
from burstq._traces.cells.decimals import in_nanoseconds, read_decimals
from burstq._traces.cells.lengths import read_lengths
from burstq._traces.cells.names import unit_of
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column, Mask
from burstq._traces.cells.times import form_of
from burstq._traces.columns.profiles import Profile
from burstq._units import NANOSECONDS, SECOND
from burstq._wording import setting

_MISSING = [b"", b"-", b"NA", b"N/A", b"n/a", b"NaN", b"nan", b"null", b"NULL", b"None", b"<NA>", b"\\N"]
_MOST_CLOCKS = 12


def is_missing(column: Column) -> Mask:
    if column.cells.dtype.kind != "S":
        return np.asarray(np.isnan(column.cells))
    first = np.ascontiguousarray(column.cells).view(np.uint8)[:: column.cells.itemsize]
    missing: Mask = first - np.uint8(ord("0")) > 9
    missing[missing] = np.isin(column.cells[missing], _MISSING)
    return missing


def read_durations(column: Column, unit: str | None, others: Sequence[Profile]) -> tuple[Floats, str | None]:
    """Seconds with NaN for none, and the unit that they were in. `others` may show that unit."""
    missing = is_missing(column)
    seconds = np.empty(len(missing))  # which takes no memory until it is filled
    seconds[missing] = np.nan
    if missing.all():
        return seconds, unit
    rows = ~missing if missing.any() else slice(None)
    filled = column.take(rows)
    if form_of(filled) != "numbers":
        lengths = read_lengths(filled, unit, option="duration_unit")
        seconds[rows] = np.where(lengths < 0, np.nan, lengths / SECOND)
        return seconds, None
    numbers = read_decimals(filled)
    unit = unit or unit_of(column.name) or column.unit
    if unit is None and numbers.are_whole and not re.search(r"[.,]\d\d", filled.cell(0)):
        unit = _unit_between_clocks(filled.lines, numbers.whole, others)
        if unit is None:
            raise TraceError(
                f"{column.source}: the durations in column {column.label!r} are whole numbers, such as "
                f"{numbers.whole[0]}, and nothing shows their unit. Give it, as in "
                f"{setting('duration_unit', 'ms')} or {setting('duration_unit', 's')}."
            )
    unit = unit or "s"
    lengths = in_nanoseconds(numbers, NANOSECONDS[unit], filled)
    del numbers
    seconds[rows] = lengths
    seconds /= SECOND
    seconds[seconds < 0] = np.nan
    return seconds, unit


def _unit_between_clocks(lines: Ints, values: Ints, others: Sequence[Profile]) -> str | None:
    """The unit in which the values are the time from one column of times to another."""
    clocks = {}
    for profile in [p for p in others if p.holds_dates][:_MOST_CLOCKS]:
        with suppress(TraceError):
            shared = np.isin(profile.column.lines, lines[: len(profile.column.lines)])
            clocks[profile.column.label] = readings(profile.column.take(shared))[0] if shared.any() else None
    for (first, start), (second, end) in combinations(clocks.items(), 2):
        if start is None or end is None or not (telling := values[: len(start)] > 0).any():
            continue
        for unit, size in NANOSECONDS.items():
            agree = np.abs(np.abs(end - start) / size - values[: len(start)]) < 1
            if agree[telling].mean() > 0.9 and values[: len(start)].max() > 1:
                note(f"The durations are in {unit}, as they match the time from {first!r} to {second!r}.")
                return unit
    return None
