"""`read_trace`: checks the options, tells the format by the content, and takes a file through the stages."""

from __future__ import annotations

from dataclasses import replace

from burstq._core import traces as core
from burstq._errors import LimitError, warn
from burstq._traces.cells.notes import taking_notes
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
from burstq._traces.options import Options
from burstq._traces.trace import Kind, Stamp, Trace

_SIGNATURE = 12  # bytes that tell a capture


def read_trace(
    path: Readable,
    *,
    column: str | int | None = None,
    kind: Kind | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
    duration: str | int | None = None,
    duration_unit: str | None = None,
    size: str | int | None = None,
    stamp: Stamp | None = None,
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
    duration: the column that holds how long each request took, or when it ended.
    duration_unit: of durations that are bare numbers. By default the format's or the name's, or else
        seconds if they have fractions.
    size: the column that holds each arrival's size, in bytes, bits or tokens.
    stamp: whether a time marks the "start" of its request or the "end".
    """
    source = Source(path)
    options = Options(column, kind, unit, dayfirst, duration, duration_unit, size, stamp).checked()
    try:
        with taking_notes() as notes:
            trace = _read(source, options)
    except MemoryError:
        pass  # raised outside, so that the error does not keep the memory
    else:
        for sentence in filter(notes.get, notes):
            warn(f"{source.name}: {sentence}")
        trace._origin = replace(trace._origin, notes=tuple(notes))
        return trace
    raise LimitError(f"{source.name} needs more memory than is free. Split it, or keep fewer columns.")


def _read(source: Source, options: Options) -> Trace:
    name = source.name
    if source.file and core.is_capture(source.peek(_SIGNATURE)):
        check_capture_options(name, options)
        return trace_of_packets(*core.read_capture(source.file), name)
    data = unpacked(source.read(), name)
    if core.is_capture(data):
        check_capture_options(name, options)
        return trace_of_packets(*core.parse_capture(data, name), name)
    table = _table(data, name)
    del data  # the table may hold a decoded copy
    table = replace(table, preview=[replace(each, dayfirst=options.dayfirst) for each in table.preview])
    return interpret(table, choose(table, options.column, options.kind), options)


def _table(data: bytes, source: str) -> Table:
    if is_zip(data):
        return workbook_table(data, source)
    text = decode(data, source)
    if is_access_log(text):
        return access_log_table(text, source)
    return json_table(text.decode(), source) if is_json(text) else delimited_table(text, source)
