"""`read_trace`: checks the options, tells the format by the content, and takes a file through the stages."""

from __future__ import annotations

import numbers
from dataclasses import replace

import numpy as np

from burstq._core import traces as core
from burstq._errors import LimitError, TraceError
from burstq._traces.cells.table import Table
from burstq._traces.columns.choosing import choose
from burstq._traces.columns.interpreting import interpret
from burstq._traces.formats.access_logs import access_log_table, is_access_log
from burstq._traces.formats.captures import check_capture_options, trace_of_packets
from burstq._traces.formats.decoding import decode
from burstq._traces.formats.delimited import delimited_table
from burstq._traces.formats.json_tables import json_table
from burstq._traces.formats.json_text import is_json
from burstq._traces.formats.sources import Readable, Source, unpacked
from burstq._traces.formats.workbooks import is_zip, workbook_table
from burstq._traces.trace import KINDS, Kind, Trace
from burstq._units import NANOSECONDS, unit_named
from burstq._value import brief

_SIGNATURE = 12  # bytes that tell a capture


def read_trace(
    path: Readable,
    *,
    column: str | int | None = None,
    kind: Kind | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
) -> Trace:
    """Read arrival times, gaps or counts from delimited text, an access log, JSON, xlsx, pcap or pcapng.

    The content tells the format, and may be compressed. Each option is needed only where the file leaves it
    in doubt, and the `TraceError` then asks for it.

    path: of a file, or "-" for standard input, or an open file.
    column: a name in the header, a JSON key such as "request.time", or a position from 0.
    kind: "times" of arrivals, "gaps" between them, or "counts" of them by slot.
    unit: of bare numbers: "ns", "us", "ms", "s", "min", "h" or "d". By default the unit in the column's
        name, or the one that the size of epoch times shows, or else seconds.
    dayfirst: whether 01/02/2024 is the first of February (True) or the second of January (False).
    """
    source = Source(path)
    if isinstance(column, bool) or not isinstance(column, str | numbers.Integral | None):
        raise TraceError(f"column is {brief(column)}. Give a name, or a position from 0.")
    if not isinstance(kind, str | None) or kind not in (None, *KINDS):
        raise TraceError(f'kind is {brief(kind)}. Give "times", "gaps" or "counts".')
    known_unit = unit_named(unit) if isinstance(unit, str) else None
    if unit is not None and known_unit is None:
        raise TraceError(f"unit is {brief(unit)}. Give one of {', '.join(NANOSECONDS)}.")
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise TraceError(f"dayfirst is {brief(dayfirst)}. Give True or False.")
    try:
        return _read(source, column, kind, known_unit, dayfirst)
    except MemoryError:
        pass  # raised outside, so that the error does not keep the memory
    raise LimitError(f"{source.name} needs more memory than is free. Split it, or keep fewer columns.")


def _read(
    source: Source, column: str | int | None, kind: Kind | None, unit: str | None, dayfirst: bool | None
) -> Trace:
    name = source.name
    if source.file and core.is_capture(source.peek(_SIGNATURE)):
        check_capture_options(name, column, kind, unit)
        return trace_of_packets(*core.read_capture(source.file), name)
    data = unpacked(source.read(), name)
    if core.is_capture(data):
        check_capture_options(name, column, kind, unit)
        return trace_of_packets(*core.parse_capture(data, name), name)
    table = _table(data, name)
    del data  # the table may hold a decoded copy
    table = replace(table, preview=[replace(each, dayfirst=dayfirst) for each in table.preview])
    return interpret(table, choose(table, column, kind), unit)


def _table(data: bytes, source: str) -> Table:
    if is_zip(data):
        return workbook_table(data, source)
    text = decode(data, source)
    if is_access_log(text):
        return access_log_table(text, source)
    return json_table(text.decode(), source) if is_json(text) else delimited_table(text, source)
