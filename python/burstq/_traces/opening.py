"""Tells a file's format by its content, and makes a table of one file or of several."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from burstq._core import traces as core
from burstq._errors import TraceError
from burstq._traces.cells.notes import left_out, note, taking_notes
from burstq._traces.cells.table import HEAD_ROWS, Table
from burstq._traces.formats.captures import Packets
from burstq._traces.formats.decoding import decode
from burstq._traces.formats.delimited import delimited_table
from burstq._traces.formats.json_tables import json_table
from burstq._traces.formats.json_text import is_json
from burstq._traces.formats.parquet import is_parquet, parquet_table
from burstq._traces.formats.sources import PIECE, Source, unpacked
from burstq._traces.formats.workbooks import is_zip, workbook_table
from burstq._traces.known.applying import read_known, recognised
from burstq._traces.known.entry import Format
from burstq._traces.options import Options
from burstq._traces.rows.joining import joined
from burstq._traces.rows.moments import with_date_and_time_joined
from burstq._traces.rows.pieces import in_pieces

_SIGNATURE = 12  # bytes that tell a capture
_HEAD = 2**16


class Opened(NamedTuple):
    table: Table
    entry: Format | None


def open_all(sources: Sequence[Source], name: str, options: Options) -> Opened | list[Packets]:
    if len(sources) == 1:
        found = _open(sources[0], sources[0].read, options)
        return found if isinstance(found, Opened) else [found]
    for source in sources:
        if first := _one_of_several(source, options):
            break
    else:
        raise TraceError(f"{name}: no file has rows of data. Give files of times, gaps or counts.")
    note(f"Read {len(sources):,} files as one trace.")
    kind = _kind(first)

    def opened(source: Source) -> Opened | Packets | None:
        if (found := _one_of_several(source, options)) and _kind(found) != kind:
            raise TraceError(
                f"{name}: {source.name} is a {_kind(found)}, but the first file is a {kind}. "
                "Give only files of one kind, as a pattern such as access.log* does."
            )
        return found

    if not isinstance(first, Opened):
        return [found for found in map(opened, sources) if found and not isinstance(found, Opened)]
    entry = first.entry
    del first

    def table_of(source: Source) -> Table | None:
        found = opened(source)
        if entry and isinstance(found, Opened) and not found.entry:  # such as the log of errors beside it
            left_out(1, "file", f"held no {entry.title}", source.name)
            return None
        return found.table if isinstance(found, Opened) else None

    return Opened(joined(name, [partial(table_of, source) for source in sources]), entry)


def _kind(found: Opened | Packets) -> str:
    return "table or a log" if isinstance(found, Opened) else "capture"


def _one_of_several(source: Source, options: Options) -> Opened | Packets | None:
    """None for a file without rows, as a log is that has just been rotated."""
    try:
        return _open(source, source.reread, options)
    except TraceError:
        data = unpacked(source.reread(), source.name)
        lines = [line[0] for line in islice(re.finditer(rb"(?m)^[^#\s].*", data), 2)]
        if len(lines) > 1 or any(re.search(rb"\d[-/:.]\d|\d{4}", line) for line in lines):
            raise
        return None


def _open(source: Source, read: Callable[[], bytes], options: Options) -> Opened | Packets:
    name = source.name
    if source.file and core.is_capture(source.peek(_SIGNATURE)):
        return core.read_capture(source.file)
    if source.file and is_parquet(source.peek(_SIGNATURE)):
        return prepared(parquet_table(source.file, name), options)
    if source.is_long() and (opened := _long_text(source, options)):
        return opened
    data = unpacked(read(), name)
    if is_parquet(data):
        return prepared(parquet_table(data, name), options)
    if core.is_capture(data):
        return core.parse_capture(data, name)
    if is_zip(data):
        return prepared(workbook_table(data, name, skip_bad=options.skip_bad), options)
    text = decode(data, name)
    del data
    return _text(text, name, options)


def _text(text: bytes, source: str, options: Options) -> Opened:
    known = read_known(text, source, options.format)
    return prepared(known[0], options, known[1]) if known else _plain_text(text, source, options)


def _long_text(source: Source, options: Options) -> Opened | None:
    """A table that is read piece by piece, if the first piece is text whose rows are lines."""
    first = next(source.pieces())
    if b"\0" in first or len(first) > 2 * PIECE:
        return None

    def whole() -> Table:
        return _text(decode(source.read(), source.name), source.name, options).table

    def pieces() -> Iterator[bytes]:
        return (decode(piece, source.name) for piece in source.pieces())

    with suppress(TraceError), taking_notes():
        table, entry = _text(decode(first, source.name), source.name, options)
        if table.read_piece and len(table.preview[0].cells) > HEAD_ROWS // 2:
            return Opened(in_pieces(table, pieces, whole), entry)
    return None


def prepared(table: Table, options: Options, entry: Format | None = None) -> Opened:
    table = replace(table, preview=[replace(each, dayfirst=options.dayfirst) for each in table.preview])
    table = with_date_and_time_joined(table)
    return Opened(table, entry or recognised(table, options.format))


def _plain_text(text: bytes, source: str, options: Options) -> Opened:
    """Delimited text or JSON. In a known format, a line that cannot be read is passed over."""
    head = text[:_HEAD].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
    has_records = 2 * sum(line.startswith(b'{"') for line in head) >= len(head) > 2

    def opened(skip_bad: bool) -> Opened:
        if is_json(text) or (skip_bad and has_records):
            return prepared(json_table(text, source, skip_bad=skip_bad), options)
        return prepared(delimited_table(text, source, skip_bad=skip_bad), options)

    if options.skip_bad:
        return opened(True)
    if has_records:
        with suppress(TraceError):
            if (lenient := opened(True)).entry:
                return lenient
    strict = opened(False)
    return opened(True) if strict.entry and not is_json(text) else strict
