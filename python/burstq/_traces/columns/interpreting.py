"""From the chosen columns to a trace."""

from __future__ import annotations

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.cells.dates import parts_of, read_dates, readings
from burstq._traces.cells.decimals import Decimals, in_nanoseconds, read_decimals
from burstq._traces.cells.names import unit_of
from burstq._traces.cells.table import Column, Table
from burstq._traces.columns.choosing import Choice
from burstq._traces.columns.kinds import infer_kind, infer_unit_of_times
from burstq._traces.columns.profiles import Profile
from burstq._traces.columns.wireshark import is_wireshark, refuse_deltas
from burstq._traces.formats.header import is_value
from burstq._traces.trace import Trace, rises, time_order
from burstq._units import LONGEST, NANOSECONDS


def interpret(table: Table, choice: Choice, unit: str | None) -> Trace:
    main, kind = choice.main, choice.kind
    packets = is_wireshark(table, main.column)
    sizes = choice.sizes if kind in (None, "times") or (packets and kind == "gaps") else None
    clock = choice.clock if kind in (None, "counts") else None
    wanted = [profile for profile in (main, sizes, clock) if isinstance(profile, Profile)]
    full: dict[object, Column] = dict(zip(wanted, table.read([p.column for p in wanted]), strict=True))
    column = full[main]
    lengths = sizes if isinstance(sizes, TraceError) else full.get(sizes)

    if kind == "times" and not (main.holds_dates or main.holds_numbers):
        main.column.refuse(
            np.array([not is_value(cell.decode().strip()) for cell in main.column.cells]),
            "is neither a plain number nor a date like 2024-01-31 13:45:00.5. Correct it.",
        )
    if main.holds_dates:
        if kind != "times":
            raise column.error(
                0, f"is a date or time, so it cannot be one of the {kind}. Give another column."
            )
        _refuse_unit(unit, column, "dates")
        return _arrivals(read_dates(column), column, None, lengths)

    body = _without_margins(column, kind)
    numbers = read_decimals(body)
    kind = kind or infer_kind(numbers, body, unit or column.unit)
    if kind == "counts":
        _refuse_unit(unit, column, "counts")
        return _counts(numbers, body, clock, full.get(clock))
    unit = unit or unit_of(column.name) or column.unit
    if kind == "gaps":
        return _gaps(numbers, body, unit or "s", lengths, first_is_arrival=packets)
    if len(body.cells) < len(column.cells):
        raise column.error(len(body.cells), "is not a time. Fill it in, or remove the row.")
    if packets and not choice.kind_is_given:
        refuse_deltas(numbers, column)
    unit = unit or infer_unit_of_times(numbers, column)
    return _arrivals(in_nanoseconds(numbers, NANOSECONDS[unit], column), column, unit, lengths)


def _without_margins(column: Column, kind: str | None) -> Column:
    """Without the empty cells that mean something: slots yet to be counted, and the gap before the first."""
    if (column.cells[0] and column.cells[-1]) or not (filled := np.flatnonzero(column.cells != b"")).size:
        return column
    if kind == "gaps":
        return column.take(slice(min(filled[0], 1), None))
    return column.take(slice(filled[-1] + 1))


def _arrivals(instants: Ints, column: Column, unit: str | None, sizes: Column | TraceError | None) -> Trace:
    if int(instants.max()) - int(instants.min()) > LONGEST:
        raise column.error(int(instants.argmin()), "is over 292 years before the last arrival. Correct it.")
    order = time_order(instants)
    return Trace(
        instants[order] - instants.min(),
        source=column.source,
        kind="times",
        column=column.label,
        unit=unit,
        sizes=_sizes(sizes, order),
    )


def _sizes(column: Column | TraceError | None, order: slice | Ints) -> Ints | TraceError | None:
    """The error is kept until the sizes are asked for, as a bad one need not hold up the times."""
    if not isinstance(column, Column):
        return column
    try:
        numbers = read_decimals(column)
        for bad in (numbers.fraction != 0, numbers.whole < 0):
            column.refuse(bad, "is not a size. Give a whole number from 0.")
    except TraceError as error:
        return TraceError(str(error))  # without the traceback, which holds every cell
    return numbers.whole[order]


def _gaps(
    numbers: Decimals, column: Column, unit: str, sizes: Column | TraceError | None, *, first_is_arrival: bool
) -> Trace:
    gaps = in_nanoseconds(numbers, NANOSECONDS[unit], column)
    column.refuse(gaps < 0, "is a negative gap. Correct it, or give another kind.")
    instants = np.concatenate([[0], np.cumsum(gaps)])
    column.refuse(instants[1:] < 0, "takes the trace past 292 years. Give the unit that the gaps are in.")
    if first_is_arrival:
        instants = instants[1:] - instants[1]
    lengths = _sizes(sizes, slice(-len(instants), None)) if first_is_arrival else None
    return Trace(instants, source=column.source, kind="gaps", column=column.label, unit=unit, sizes=lengths)


def _counts(numbers: Decimals, column: Column, clock: Profile | None, labels: Column | None) -> Trace:
    column.refuse(numbers.fraction != 0, "is not a whole number, as a count is. Correct it, or give kind.")
    counts = numbers.whole
    if clock and labels:
        counts = counts[_slot_order(labels.take(slice(len(counts))), clock.holds_dates)]
    return Trace(counts, source=column.source, kind="counts", column=column.label)


def _slot_order(labels: Column, are_dates: bool) -> slice | Ints:
    """The rows in the order of their labels."""
    if are_dates and "year" not in parts_of(labels.cells[0].decode()):
        return _order_within_day(readings(labels)[0])
    candidates = readings(labels) if are_dates else [read_decimals(labels).values]
    if any(map(rises, candidates)):
        return slice(None)
    order, *others = (np.argsort(instants, kind="stable") for instants in candidates)
    if any(not np.array_equal(order, other) for other in others):
        if any(rises(instants[::-1]) for instants in candidates):
            order = np.arange(len(order))[::-1]
        else:
            read_dates(labels)  # raises, as the order of day and month matters
    labels.take(order[1:]).refuse(
        np.diff(candidates[0][order]) == 0,
        "labels two slots, and the rows are not in order of time. Sort them, or remove the column.",
    )
    return order


def _order_within_day(times: Ints) -> slice:
    """Without dates there is nothing to sort by, since a fall may be midnight."""
    steps = np.diff(times)
    newest_first = (steps < 0).sum() > max(int((steps > 0).sum()), 1)
    return slice(None, None, -1 if newest_first else 1)


def _refuse_unit(unit: str | None, column: Column, held: str) -> None:
    if unit is not None:
        raise TraceError(
            f"{column.source}: unit is {unit!r}, but column {column.label!r} holds {held}. Leave out unit."
        )
