"""Tables that are made from another: with fewer rows, edited cells or one more column."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from burstq._traces.cells.table import HEAD_ROWS, Cells, Column, Mask, Table


def held(source: str, columns: Sequence[Column]) -> Table:
    """A table of columns that are in memory, each at its position."""

    def read(wanted: Sequence[Column]) -> list[Column]:
        own = [columns[column.position] for column in wanted]
        return [replace(c, cells=full.cells, lines=full.lines) for c, full in zip(wanted, own, strict=True)]

    return Table(source, [column.take(slice(HEAD_ROWS)) for column in columns], read)


def filtered(table: Table, keys: Sequence[Column], keep: Callable[[list[Column], bool], Mask]) -> Table:
    """The rows to `keep`, which is given the key columns, and whether they are whole or only the head."""

    def read(columns: Sequence[Column]) -> list[Column]:
        wanted, own_keys = _read_with(table, columns, keys)
        kept = keep(own_keys, True)
        return wanted if kept.all() else [column.take(kept) for column in wanted]

    head, part = keep(list(keys), False), keys[0].part
    # Where the head has none of the rows, the others must show what the columns hold.
    preview = [c.take(head) if head.any() else c for c in table.preview if c.part == part]
    return replace(table, preview=preview, read=read)


def edited(table: Table, edits: Mapping[int, Callable[[Column], Column]]) -> Table:
    """`edits` are by the position of their column."""

    def edit(columns: Sequence[Column]) -> list[Column]:
        return [edits[c.position](c) if c.position in edits else c for c in columns]

    return replace(table, preview=edit(table.preview), read=lambda columns: edit(table.read(columns)))


def derived(
    table: Table, names: tuple[str, ...], parts: Sequence[Column], make: Callable[[list[Column]], Cells]
) -> Table:
    """With a last column that is made from these parts."""
    position = 1 + max(column.position for column in table.preview)
    new = replace(parts[0], position=position, names=names, last_key="", cells=make(list(parts)))

    def read(columns: Sequence[Column]) -> list[Column]:
        others = [column for column in columns if column.position != position]
        if len(others) == len(columns):
            return table.read(columns)
        wanted, own_parts = _read_with(table, others, parts)
        cells, lines, rest = make(own_parts), own_parts[0].lines, iter(wanted)
        return [
            replace(c, cells=cells, lines=lines) if c.position == position else next(rest) for c in columns
        ]

    return replace(table, preview=[*table.preview, new], read=read)


def _read_with(
    table: Table, columns: Sequence[Column], more: Sequence[Column]
) -> tuple[list[Column], list[Column]]:
    """Both sets of columns, in one pass."""
    distinct = {column.position: column for column in (*more, *columns)}
    full = dict(zip(distinct, table.read(list(distinct.values())), strict=True))
    return [full[column.position] for column in columns], [full[column.position] for column in more]
