"""Puts each row's amount into its slot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstq._errors import LimitError, TraceError
from burstq._traces.cells.amounts import period_in_name, read_amounts
from burstq._traces.cells.decimals import read_decimals
from burstq._traces.cells.notes import counted, note
from burstq._traces.cells.table import Column, Mask, Table
from burstq._traces.cells.vocabulary import is_size
from burstq._traces.columns.choosing import Choice
from burstq._traces.columns.durations import is_missing
from burstq._traces.columns.profiles import Profile
from burstq._traces.options import Options
from burstq._traces.slots.grid import Grid, grid_of, open_slots
from burstq._traces.slots.placing import Placed, placed
from burstq._traces.slots.totals import are_totals, increases, whole_counts
from burstq._traces.trace import MOST_SLOTS, Origin, Trace, trace_of_arrivals, trace_of_counts
from burstq._units import SECOND
from burstq._wording import either, option, setting


def read_slots(table: Table, choice: Choice, options: Options, full: Mapping[Profile, Column]) -> Trace:
    """`full` has every cell of the counts and of the clock."""
    if options.unit and not (choice.clock and choice.clock.holds_numbers):
        raise TraceError(
            f"{table.source}: {option('unit')} is {options.unit!r}, but column "
            f"{choice.main.column.label!r} holds counts. Leave out {option('unit')}."
        )
    profiles = [choice.main, *choice.addends]
    rows = np.logical_or.reduce([_filled(profile, full[profile], options) for profile in profiles])
    if not rows.any():
        raise full[choice.main].error(0, "is not a count, nor is any below it. Give another column.")
    where = placed(table, choice, options, full, rows)
    grid = grid_of(where.labels.instants, is_dated=where.labels.is_dated) if where.labels else None
    columns = [_Amounts.of(p, full[p].take(where.rows), options, len(profiles) > 1) for p in profiles]
    origin = Origin(source=table.source, column=columns[0].column.label)
    if len(columns) > 1:
        origin = replace(origin, column=",".join(str(each.column.label) for each in columns))
    if where.labels and grid:
        origin = replace(origin, start=where.labels.start)
        if _are_arrivals(choice.main, grid, where, options):
            return _batches(columns, where, origin)
    return _slots(columns, grid, where, origin, options)


@dataclass(frozen=True)
class _Amounts:
    column: Column
    values: NDArray[Any]
    period: int | None  # the nanoseconds that a rate is per

    @classmethod
    def of(cls, profile: Profile, column: Column, options: Options, has_holes: bool) -> _Amounts:
        if has_holes:
            column = replace(column, cells=np.where(is_missing(column), b"0", column.text))
        values, period = (
            read_amounts(column) if profile.holds_amounts else (read_decimals(column).values, None)
        )
        if period is None and options.counted != "totals":
            period = period_in_name(column.name) or (SECOND if options.counted == "rates" else None)
        return cls(column, values, period)


def _filled(profile: Profile, column: Column, options: Options) -> Mask:
    """A monitor leaves a cell empty where it has no sample. Anyone may leave the last slots to be counted."""
    if profile.holds_amounts or options.hints.holds_counts or options.parts:
        return ~is_missing(column)
    rows = np.ones(len(column.cells), dtype=np.bool_)
    if is_missing(column.take(slice(-1, None)))[0] and (filled := np.flatnonzero(column.text != b"")).size:
        rows[filled[-1] + 1 :] = False
    return rows


def _are_arrivals(main: Profile, grid: Grid, where: Placed, options: Options) -> bool:
    """Whether the times are those of arrivals, and label no slots. Refuses unless the column counts them."""
    is_fine = not grid.is_even and (grid.step or SECOND) < SECOND
    if main.role == "counts" or options.hints.holds_counts or options.counted in ("totals", "rates"):
        return is_fine and options.counted != "totals"
    is_mark = main.role == "sizes" or is_size(main.column.name) or main.is_duration
    if is_fine or (is_mark and (not grid.is_even or where.has_repeats)):
        argument, command = ("duration", "pool") if main.is_duration else ("size", "link")
        use = either(python=f"to read_trace, and use plan_{command}", shell=f"to `burstq {command}`")
        raise TraceError(
            f"{main.column.source}: the times are uneven, so each row is an arrival, and column "
            f"{main.column.label!r} is no series of slots. If it holds their {argument}s, give "
            f"{setting(argument, main.column.label)} {use}. To count the rows, leave out {option('column')}."
        )
    return False


def _batches(columns: list[_Amounts], where: Placed, origin: Origin) -> Trace:
    assert where.labels is not None
    column, counts = columns[0].column, np.sum([each.values for each in columns], axis=0)
    if any(each.period for each in columns):
        raise column.error(0, "is a rate, but the times beside it are uneven. Export it with a fixed step.")
    column.refuse((counts < 0) | (counts % 1 != 0), "is not a number of arrivals. Correct it.")
    if not 0 < (total := counts.sum(dtype=float)) <= MOST_SLOTS:
        raise (LimitError if total else TraceError)(
            f"{column.source}: column {column.label!r} counts {total:,.0f} arrivals at uneven times. "
            f"Give from 1 to the limit of {MOST_SLOTS:,}, or their sums in slots of one length."
        )
    note(f"The times are uneven, so each row is taken as so many arrivals at once as {column.label!r} says.")
    return trace_of_arrivals(np.repeat(where.labels.instants, counts.astype(np.int64)), origin)


def _slots(
    columns: list[_Amounts], grid: Grid | None, where: Placed, origin: Origin, options: Options
) -> Trace:
    step = _step(columns[0], grid, has_unit=bool(where.labels and where.labels.has_unit))
    length = grid.length if grid else len(columns[0].values)
    if length > max(MOST_SLOTS // 10, len(columns[0].values)):
        raise LimitError(
            f"{origin.source}: its times leave room for {length:,} slots, past the limit of "
            f"{MOST_SLOTS // 10:,} where most have no row. Correct any stray time, or count in longer slots."
        )
    parts = [_by_slot(each, grid, step, where, options) for each in columns]
    first = max((first for _, first in parts if first is not None), default=None)
    counts = parts[0][0] if len(parts) == 1 else np.sum([amounts for amounts, _ in parts], axis=0)
    kept: slice | Mask = slice(first, None)
    if grid and first is None:
        kept = _without_closed_hours(counts, grid, step)
    counts = counts[kept]
    if counts.dtype.kind == "f":
        counts = whole_counts(counts, columns[0].column)
    starts = np.arange(length)[kept] * step if step else None
    return trace_of_counts(counts, replace(origin, slot=step), starts)


def _step(amounts: _Amounts, grid: Grid | None, *, has_unit: bool) -> int | None:
    """The nanoseconds in a slot, if the times or else a rate show them."""
    if grid and grid.step and has_unit:
        return grid.step
    if amounts.period is None:
        return None
    if grid and has_unit and grid.length > 1:
        raise amounts.column.error(0, "is a rate, and months differ in length. Give counts instead.")
    if grid and grid.step not in (None, SECOND):
        raise amounts.column.error(0, f"is a rate, and its times have no unit. Give {option('unit')}.")
    note(f"No times show how long a slot is, so each row is taken to last {amounts.period / SECOND:g} s.")
    return amounts.period


def _by_slot(
    amounts: _Amounts, grid: Grid | None, step: int | None, where: Placed, options: Options
) -> tuple[NDArray[Any], int | None]:
    """The amount in each slot and, for running totals, the first slot in which it is known."""
    column, values = amounts.column, amounts.values
    members = where.members(grid)
    series = [values[rows] for rows in members]
    if amounts.period is None and are_totals(series, column, options, where.metric):
        slots = grid.slots if grid else np.arange(len(values))
        return increases([slots[rows] for rows in members], series, column)
    where.check_repeats(column, values, grid)
    if amounts.period and step:
        if step != amounts.period:
            note(
                f"Column {column.label!r} holds rates per {amounts.period / SECOND:g} s, which are "
                f"turned into counts in slots of {step / SECOND:g} s."
            )
        values = values * (step / amounts.period)
    elif values.dtype.kind == "f":
        _check_fractions(column, values, step, options)
    elif options.hints.may_be_rates and step != SECOND and options.counted is None:
        note(
            "The values are taken as counts by slot. If they are rates a second, give "
            f"{setting('kind', 'rates')}.",
            warning=True,
        )
    if grid is None:
        return values, None
    sums = np.zeros(grid.length, dtype=values.dtype)
    np.add.at(sums, grid.slots, values)
    return sums, None


def _check_fractions(column: Column, values: NDArray[Any], step: int | None, options: Options) -> None:
    fractional = np.abs(values - np.rint(values)) > 1e-6
    rates = f"If the column holds rates a second, give {setting('kind', 'rates')}."
    if not options.hints.may_be_rates:
        (column.doubt if fractional.mean() > 0.1 else column.refuse)(
            fractional, f"is not a whole number, as a count is. Correct it. {rates}"
        )
    elif step != SECOND and options.counted is None:
        column.doubt(
            fractional, f"may be a rate or a count. {rates} For increase(), give {setting('kind', 'counts')}."
        )


def _without_closed_hours(counts: NDArray[Any], grid: Grid, step: int | None) -> slice | Mask:
    """Says what became of the slots that have no row."""
    has_row = np.zeros(grid.length, dtype=np.bool_)
    has_row[grid.slots] = True
    if has_row.all():
        return slice(None)
    writes_zeros = bool((counts[has_row] == 0).any())
    is_open = open_slots(has_row, step, writes_zeros=writes_zeros) if step else None
    if is_open is not None:
        note(f"Left out {counted(int((~is_open).sum()), 'slot')} in hours or on days that never have a row.")
    if empty := int((~has_row if is_open is None else is_open & ~has_row).sum()):
        told = f"No row stands for {counted(empty, 'slot')}, so 0 arrivals are taken there."
        note(
            told + " Other slots have a row with 0, so these may not have been measured." * writes_zeros,
            warning=writes_zeros,
        )
    return slice(None) if is_open is None else is_open
