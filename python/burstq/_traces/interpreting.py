"""From the chosen columns to a trace."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from burstq._convert import Ints
from burstq._traces.arrays import clock_time
from burstq._traces.cells.decimals import Decimals, in_nanoseconds, read_decimals
from burstq._traces.cells.lengths import read_lengths
from burstq._traces.cells.names import unit_of
from burstq._traces.cells.table import Column, Table
from burstq._traces.cells.times import read_times, warn_of_unit
from burstq._traces.columns.choosing import Choice
from burstq._traces.columns.kinds import infer_kind, kind_of_lengths
from burstq._traces.columns.marks import Marks
from burstq._traces.columns.wireshark import is_wireshark, refuse_deltas
from burstq._traces.formats.header import is_value
from burstq._traces.options import Options
from burstq._traces.rows.joining import warn_of_overlap
from burstq._traces.slots.counting import read_slots
from burstq._traces.trace import Origin, Trace, trace_of_arrivals
from burstq._units import LONGEST, NANOSECONDS


def interpret(table: Table, choice: Choice, options: Options) -> Trace:
    main, kind, unit = choice.main, choice.kind, options.unit
    packets = is_wireshark(table, main.column)
    clock = choice.clock if kind in (None, "counts") else None
    marks = Marks(choice, options, wanted=kind != "counts")
    wanted = list(dict.fromkeys(filter(None, (main, clock, *choice.addends, *marks.profiles))))
    full = dict(zip(wanted, table.read([p.column for p in wanted]), strict=True))
    column = full[main]
    origin = Origin(source=column.source, column=column.label)

    body = _without_margins(column, kind)
    numbers = None
    if main.holds_lengths and kind in (None, "gaps"):
        kind = kind or kind_of_lengths(read_lengths(body, unit), body)
    elif main.holds_dates and kind != "times":
        raise column.error(0, f"is a date or time, so it cannot be one of the {kind}. Give another column.")
    elif kind == "times" and not (main.holds_dates or main.holds_lengths or main.holds_numbers):
        main.column.refuse(
            np.array([not is_value(cell.decode(errors="replace").strip()) for cell in main.column.cells]),
            "is neither a plain number nor a date like 2024-01-31 13:45:00.5. Correct it.",
        )
    elif kind in (None, "gaps"):
        numbers = read_decimals(body)
        kind = kind or infer_kind(
            numbers, body, unit or column.unit, beside_slots=bool(clock and clock.labels_slots)
        )
    if kind == "counts":
        marks.refuse_for_counts()
        return read_slots(table, choice, options, full)
    if kind == "gaps":
        instants, unit = _after_gaps(numbers, body, unit)
        # Where each row describes an arrival, the first gap lies before the first of them.
        described = packets or marks.give_durations or options.size is not None
        origin = replace(origin, kind="gaps", unit=unit)
        rows = marks.trace(instants[-len(column.cells) :], origin, full)
        return rows if described else _with_first_arrival(instants, rows)
    del numbers
    if len(body.cells) < len(column.cells):
        column.refuse(column.text == b"", "is not a time. Fill it in, or remove the row.")
    if packets and options.kind is None and main.holds_numbers:
        refuse_deltas(read_decimals(column), column)
    times = read_times(column, unit)
    instants = _within_reach(times.instants, column)
    start = clock_time(int(instants.min()), times.offset) if times.is_dated else None
    if not times.is_dated:
        warn_of_overlap(instants, column)
    del column, body, full[main]  # the cells take more memory than all that is made of them
    return marks.trace(instants, replace(origin, unit=times.unit, start=start), full)


def _with_first_arrival(instants: Ints, rows: Trace) -> Trace:
    """The arrival before the first gap may have no row, and then has no duration, nor a size."""
    durations = rows._durations
    if isinstance(durations, np.ndarray):
        durations = np.append(np.full(len(instants) - len(durations), np.nan), durations)
    origin = replace(rows._origin, size_column=None, size_unit=None)
    return trace_of_arrivals(instants, origin, durations=durations)


def _without_margins(column: Column, kind: str | None) -> Column:
    """Without the empty cells that mean something: slots yet to be counted, and the gap before the first."""
    if (column.cell(0) and column.cell(-1)) or not (filled := np.flatnonzero(column.text != b"")).size:
        return column
    if kind == "gaps":
        return column.take(slice(min(filled[0], 1), None))
    return column.take(slice(filled[-1] + 1))


def _within_reach(instants: Ints, column: Column) -> Ints:
    if int(instants.max()) - int(instants.min()) > LONGEST:
        raise column.error(int(instants.argmin()), "is over 292 years before the last arrival. Correct it.")
    return instants


def _after_gaps(numbers: Decimals | None, column: Column, given: str | None) -> tuple[Ints, str | None]:
    """Also the unit, if the gaps are bare numbers."""
    unit = (given or unit_of(column.name) or column.unit) if numbers else None
    if numbers and not unit:
        warn_of_unit(numbers, float(numbers.values.sum(dtype=float)), column)
        unit = "s"
    gaps = (
        in_nanoseconds(numbers, NANOSECONDS[unit], column)
        if numbers and unit
        else read_lengths(column, given)
    )
    column.doubt(gaps < 0, "is a negative gap. Correct it, or give another kind.")
    instants = np.concatenate([[0], np.cumsum(gaps)])
    column.doubt(instants[1:] < 0, "takes the trace past 292 years. Give the unit that the gaps are in.")
    return instants, unit
