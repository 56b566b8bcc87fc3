"""Long runs of JSON records: one a line, or in one array. They are read a block at a time.

msgspec picks the wanted values out of a block as they are written, so that no digit is lost. A block with
anything unusual in it goes through Python's own parser, which also words the errors.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._core import traces as core
from burstq._errors import TraceError
from burstq._traces.cells.notes import skipped
from burstq._traces.cells.table import HEAD_ROWS, Cells, Table, count_lines
from burstq._traces.formats.json_records import Batch, Rows, batch_of, records_table
from burstq._traces.formats.json_text import Keys, as_text, line_of, values
from burstq._traces.formats.records import UNSPLIT

_BLOCK = 2**18  # bytes
_ITEMS = 2**11  # of an array, in a block
# Inside a value there would be a comma between the two.
_BETWEEN_RECORDS = re.compile(rb"[}\]][ \t]*\n\s*+(?=[{\[])")
_RECORD_LINE = re.compile(rb"^\{.*\}[ \t]*$", re.MULTILINE)
_ABSENT = b'"" '  # which no value ends like


class _Block(NamedTuple):
    text: bytes
    first: int  # the number of its first record, or line
    size: int  # in records, or lines
    rows: Callable[[], Rows]


def is_stream(text: bytes, *, skip_bad: bool) -> bool:
    """Whether records follow one another on lines of their own."""
    if skip_bad and not text.startswith(b"[") and (first := _RECORD_LINE.search(text, 0, _BLOCK)):
        return _RECORD_LINE.search(text, first.end()) is not None
    return not re.match(rb"\s*\[\s*\{", text) and _BETWEEN_RECORDS.search(text) is not None


def lines_table(text: bytes, source: str, *, skip_bad: bool) -> Table:
    bad: dict[int, None] = {}

    def strict(block: bytes, first: int) -> Rows:
        return values(as_text(block), source, first)

    def lenient(block: bytes, first: int) -> Rows:
        try:
            return list(strict(block, first))
        except TraceError:
            return list(_sound_lines(block, first, bad))

    def blocks() -> Iterator[_Block]:
        yield from _line_blocks(text, 1, lenient if skip_bad else strict)
        skipped(sorted(bad), source)

    return records_table(
        lambda: _rows(blocks()),
        source,
        batches=lambda ways: _batches(ways, blocks()),
        piece_batches=lambda ways, piece, line: _batches(ways, _line_blocks(piece, line, strict)),
    )


def array_table(text: bytes, source: str) -> Table | None:
    """None unless the text is one long, sound array of objects."""
    if len(text) < _BLOCK or not re.match(rb"\s*\[\s*\{", text):
        return None
    from msgspec import DecodeError, Raw, json

    try:
        items = json.decode(text, type=list[Raw])
    except (DecodeError, RecursionError):
        return None

    def rows(block: bytes, first: int) -> Rows:
        return enumerate((value for _, value in values(as_text(block), source)), first)

    def blocks() -> Iterator[_Block]:
        for start in range(0, len(items), _ITEMS):
            block = b"\n".join(some := items[start : start + _ITEMS])
            yield _Block(block, start, len(some), partial(rows, block, start))

    def place(keys: Keys, row: int) -> str:
        return f"line {line_of(as_text(text), (row, *keys))}, item {row + 1}"

    if len(items) < 2:
        return None
    return records_table(lambda: _rows(blocks()), source, place, lambda ways: _batches(ways, blocks()))


def _line_blocks(text: bytes, line: int, rows: Callable[[bytes, int], Rows]) -> Iterator[_Block]:
    start = 0
    while start < len(text):
        size = min(start + 2**12, _BLOCK) if line <= HEAD_ROWS else _BLOCK  # the head needs little
        edge = _BETWEEN_RECORDS.search(text, start + size)
        block = text[start : edge.end() if edge else None]
        count = count_lines(block)
        yield _Block(block, line, count, partial(rows, block, line))
        start, line = start + len(block), line + count


def _rows(blocks: Iterator[_Block]) -> Rows:
    return (row for block in blocks for row in block.rows())


def _batches(ways: Sequence[Keys], blocks: Iterator[_Block]) -> Iterator[Batch]:
    picker = _Picker(ways)
    return (picker.batch(block) or batch_of(list(block.rows()), ways) for block in blocks)


def _sound_lines(block: bytes, first: int, bad: dict[int, None]) -> Iterator[tuple[int, Any]]:
    for number, line in enumerate(block.split(b"\n"), first):
        try:
            yield from list(values(as_text(line), "", number))
        except TraceError:
            bad[number] = None


class _Picker:
    """Takes the values at the ends of some ways of keys from each record of a block."""

    def __init__(self, ways: Sequence[Keys]) -> None:
        from msgspec import json

        keys = sorted({key for way in ways for key in way}, key=str)
        self._ways, self._fields = ways, {key: f"key{number}" for number, key in enumerate(keys)}
        is_plain = all(isinstance(key, str) and key.isprintable() and not {*key} & {*'"\\'} for key in keys)
        is_tree = not any(way == other[: len(way)] != other for way in ways for other in ways)
        self._encode = json.Encoder().encode_lines
        self._decoder = json.Decoder(self._record(ways)) if is_plain and is_tree else None

    def batch(self, block: _Block) -> Batch | None:
        from msgspec import DecodeError

        try:
            records = self._decoder.decode_lines(block.text) if self._decoder else []
        except (DecodeError, RecursionError):
            return None
        numbers = _numbers(block, len(records))
        found = [] if numbers is None else [self._cells(records, way, block.text) for way in self._ways]
        columns = [cells for cells in found if cells is not None]
        return None if numbers is None or len(columns) < len(found) else (numbers, columns)

    def _record(self, ways: Sequence[Keys]) -> Any:
        from msgspec import Raw, defstruct

        fields: list[Any] = []
        for key in dict.fromkeys(way[0] for way in ways):
            deeper = [way[1:] for way in ways if way[0] == key and way[1:]]
            kind = self._record(deeper) if deeper else Raw
            fields.append((self._fields[key], kind, kind() if deeper else Raw(_ABSENT)))
        names = {self._fields[way[0]]: str(way[0]) for way in ways}
        return defstruct("Record", fields, rename=names, frozen=True, gc=False)

    def _cells(self, records: list[Any], way: Keys, text: bytes) -> Cells | None:
        written: bytes = self._encode(map(attrgetter(".".join(self._fields[key] for key in way)), records))
        if b"\\" in written:
            written = written.replace(b"\\/", b"/")
        if b"\\" in written or ((b"{" in written or b"[" in written) and re.search(rb"(?m)^[{\[]", written)):
            return None
        # msgspec keeps the last value of a key that is given twice, so each record must name it as often.
        key, present = f'"{way[-1]}"'.encode(), len(records)
        present -= written.count(_ABSENT + b"\n") if b" " in written else 0
        named = text.count(key)
        if named > present and named != present * _usual_count(key, text):
            return None
        layout = core.RowLayout(UNSPLIT, 1, 1, [(0, 1)], [])
        written = written.replace(b"null\n", b'""\n') if b"u" in written else written
        (cells,), _, _ = core.split_rows(written, 1, layout)
        return cells if len(cells) == len(records) else None


def _usual_count(key: bytes, text: bytes) -> int:
    """How often the first record names a key, each time in an object of its own."""
    first = text[: text.find(b"\n")]
    return first.count(key) if re.search(re.escape(key) + rb"[^{}]*" + re.escape(key), first) is None else 1


def _numbers(block: _Block, records: int) -> Ints | None:
    """The number of each record, unless some take several lines."""
    if records == block.size:
        return np.arange(block.first, block.first + records)
    filled = np.flatnonzero([bool(line.strip()) for line in block.text.split(b"\n")])
    return block.first + filled if 0 < records == len(filled) else None
