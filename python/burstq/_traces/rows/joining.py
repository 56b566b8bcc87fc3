"""Several files as one table. Only one is in memory at a time, but for the cells that are read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import HEAD_ROWS, Column, Table

_LINES = 2**40  # in a file. A row is known by the number of its file times this, plus its line.
_Places = dict[tuple[int, int], Callable[[int], str]]


def joined(source: str, files: Sequence[Callable[[], Table | None]]) -> Table:
    """`files` open each table, or give None for one without rows. The first one sets the columns."""
    places: _Places = {}
    names: dict[int, str] = {}

    def place(position: int, line: int) -> str:
        number, line = divmod(line, _LINES)
        return f"{places[number, position](line)} of {names[number]}"

    def part(number: int, column: Column, like: Column) -> Column:
        places[number, like.position], names[number] = column.place, column.source
        return replace(column, lines=column.lines + np.int64(number * _LINES))

    heads: list[tuple[int, Sequence[Column]]] = []
    for number, opened in enumerate(files):
        if (table := opened()) is not None:
            heads.append((number, table.preview))
            if sum(len(preview[0].cells) for _, preview in heads) >= HEAD_ROWS:
                break
    first = heads[0][1]
    preview = []
    for column in first:
        parts = [part(number, _twin(column, own) or _blank(own[0]), column) for number, own in heads]
        whole = _end_to_end(column, parts).take(slice(HEAD_ROWS))
        preview.append(replace(whole, source=source, place=partial(place, column.position)))

    def read(columns: Sequence[Column]) -> list[Column]:
        parts: list[list[Column]] = [[] for _ in columns]
        for number, opened in enumerate(files):
            if (table := opened()) is not None:
                twins = [_twin(column, table.preview) or _lacking(column, table, first) for column in columns]
                for found, own, column in zip(parts, table.read(twins), columns, strict=True):
                    found.append(part(number, own, column))
        return [_end_to_end(column, parts.pop(0)) for column in columns]

    return Table(source, preview, read)


def warn_of_overlap(instants: Ints, column: Column) -> None:
    """For times without dates, which each file may count from its own start."""
    if column.lines[-1] < _LINES:
        return
    starts = np.flatnonzero(np.diff(column.lines // _LINES, prepend=-1))
    firsts, lasts = (each.reduceat(instants, starts) for each in (np.minimum, np.maximum))
    if (lasts - firsts).sum(dtype=float) > 1.1 * (float(lasts.max()) - float(firsts.min())):
        note("The files' times overlap and have no dates. They are taken to share one clock.", warning=True)


def _twin(column: Column, others: Sequence[Column]) -> Column | None:
    """The same column in another file, where it may stand elsewhere if it has a name."""
    same = [other for other in others if (other.names, other.prefix) == (column.names, column.prefix)]
    if len(same) == 1 and column.names:
        return same[0]
    return next((other for other in same if other.position == column.position), None)


def _blank(column: Column) -> Column:
    return replace(column, cells=np.zeros(len(column.cells), dtype="S1"))


def _lacking(column: Column, table: Table, first: Sequence[Column]) -> Column:
    raise TraceError(
        f"{table.source} has no column {column.label!r}, as {first[0].source} has. "
        "Give only files of one kind, each with the same header."
    )


def _end_to_end(column: Column, parts: Sequence[Column]) -> Column:
    alike = len({part.cells.dtype.kind for part in parts}) == 1
    cells = np.concatenate([part.cells if alike else part.text for part in parts])
    return replace(column, cells=cells, lines=np.concatenate([part.lines for part in parts]))
