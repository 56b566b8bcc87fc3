"""From JSON records to a table. A record is an object, whose keys may be nested, or an array."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.table import HEAD_ROWS, Cells, Column, Table, as_cells, check_width
from burstq._traces.formats.header import is_value
from burstq._traces.formats.json_text import DEEPEST, Keys, too_deep

Rows: TypeAlias = Iterable[tuple[int, Any]]  # each record, after its line or its index
Batch: TypeAlias = tuple[Ints, list[Cells]]  # those numbers, and the cells of some columns

_BATCH = 2**10  # records at a time, so that only the chosen cells are kept
_OTHER_VALUES = {type(None): "", dict: "{...}", list: "[...]"}


def records_table(
    rows: Callable[[], Rows],
    source: str,
    place: Callable[[Keys, int], str] | None = None,
    batches: Callable[[Sequence[Keys]], Iterable[Batch]] | None = None,
    piece_batches: Callable[[Sequence[Keys], bytes, int], Iterable[Batch]] | None = None,
) -> Table:
    """`place` words where a cell is, unless the rows are numbered by their lines. `batches` is a quicker way
    to the cells of all the rows, and `piece_batches` to those in a piece of text that starts at some line."""
    head = list(islice(rows(), HEAD_ROWS))
    header = head.pop(0)[1] if len(head) > 1 and is_header(head[0][1]) else []
    found: dict[Keys, None] = {}
    for _, record in head:
        found.update(dict.fromkeys(_leaves(record, (), source)))
        check_width(len(found), source)
    ways = list(found)

    def previewed(position: int, keys: Keys) -> Column:
        words = [header[key] if isinstance(key, int) and key < len(header) else key for key in keys]
        named = not isinstance(words[-1], int)
        column = Column(
            source,
            position,
            (".".join(map(str, words)),) if named else (),
            _cells(head, keys),
            np.array([number for number, _ in head]),
            last_key=str(words[-1]) if len(words) > 1 else "",
        )
        return replace(column, place=partial(place, keys)) if place else column

    def one_by_one(wanted: Sequence[Keys]) -> Iterator[Batch]:
        remaining = islice(rows(), bool(header), None)
        while some := list(islice(remaining, _BATCH)):
            yield batch_of(some, wanted)

    def read(columns: Sequence[Column]) -> list[Column]:
        quickest = batches if batches and not header else one_by_one
        return _filled(columns, quickest([ways[column.position] for column in columns]))

    def read_piece(columns: Sequence[Column], text: bytes, line: int) -> list[Column]:
        assert piece_batches is not None
        return _filled(columns, piece_batches([ways[column.position] for column in columns], text, line))

    preview = [previewed(position, keys) for position, keys in enumerate(ways)]
    return Table(source, preview, read, read_piece if piece_batches and not header else None)


def _filled(columns: Sequence[Column], batches: Iterable[Batch]) -> list[Column]:
    found = list(batches)
    lines = np.concatenate([numbers for numbers, _ in found])
    return [
        replace(column, cells=np.concatenate([cells.pop(0) for _, cells in found]), lines=lines)
        for column in columns
    ]


def batch_of(rows: Sequence[tuple[int, Any]], ways: Sequence[Keys]) -> Batch:
    return np.array([number for number, _ in rows], dtype=np.int64), [_cells(rows, keys) for keys in ways]


def is_header(record: Any) -> bool:
    names = record if isinstance(record, list) else []
    return bool(names) and all(isinstance(name, str) and not is_value(name) for name in names)


def _leaves(value: Any, keys: Keys, source: str) -> Iterator[Keys]:
    """The way to each plain value. An array within a record is not a set of columns."""
    if len(keys) > DEEPEST:
        raise too_deep(source)
    if isinstance(value, dict) or (isinstance(value, list) and not keys):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(inner, (*keys, key), source)
    elif keys and not isinstance(value, list):
        yield keys


def _cells(rows: Rows, keys: Keys) -> Cells:
    found = [record for _, record in rows]
    for key in keys:
        found = [value.get(key) if type(value) is dict else _item(value, key) for value in found]
    return as_cells([value.strip() if type(value) is str else _text(value) for value in found])


def _item(value: Any, key: str | int) -> Any:
    return value[key] if isinstance(value, list) and isinstance(key, int) and key < len(value) else None


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else _OTHER_VALUES[type(value)]
