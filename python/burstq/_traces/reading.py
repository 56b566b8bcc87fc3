"""`read_trace`: checks the options, and takes a file through the stages."""

from __future__ import annotations

import numbers
import os

from burstq._errors import TraceError
from burstq._traces.choosing import choose
from burstq._traces.decoding import decode, load
from burstq._traces.delimited import delimited_table
from burstq._traces.durations import NANOSECONDS, unit_named
from burstq._traces.interpreting import interpret
from burstq._traces.trace import KINDS, Kind, Trace
from burstq._value import brief


def read_trace(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    kind: Kind | None = None,
    unit: str | None = None,
) -> Trace:
    """Read arrival times, gaps or counts from delimited text.

    Each option is needed only where the file leaves it in doubt, and the `TraceError` then asks for it.

    column: a name in the header, or a position from 0.
    kind: "times" of arrivals, "gaps" between them, or "counts" of them by slot.
    unit: of bare numbers: "ns", "us", "ms", "s", "min", "h" or "d". By default the unit in the column's
        name, or the one that the size of epoch times shows, or else seconds.
    """
    source = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
    if not source or "\0" in source:
        raise TraceError(f"path is {brief(path)}. Give the path of a file.")
    if isinstance(column, bool) or not isinstance(column, str | numbers.Integral | None):
        raise TraceError(f"column is {brief(column)}. Give a name, or a position from 0.")
    if not isinstance(kind, str | None) or kind not in (None, *KINDS):
        raise TraceError(f'kind is {brief(kind)}. Give "times", "gaps" or "counts".')
    known_unit = unit_named(unit) if isinstance(unit, str) else None
    if unit is not None and known_unit is None:
        raise TraceError(f"unit is {brief(unit)}. Give one of {', '.join(NANOSECONDS)}.")

    table = delimited_table(decode(load(source), source), source)
    return interpret(table, choose(table, column, kind), known_unit)
