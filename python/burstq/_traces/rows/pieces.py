"""Reads a long file piece by piece, so that only the chosen cells are ever in memory as a whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.table import Cells, Column, Table, count_lines


def in_pieces(head: Table, pieces: Callable[[], Iterator[bytes]], whole: Callable[[], Table]) -> Table:
    """`head` is the table of the first of the `pieces` of text. The `whole` settles whatever is unusual."""

    def read(columns: Sequence[Column]) -> list[Column]:
        with suppress(TraceError):
            if found := _read(head, pieces(), columns):
                return found
        return whole().read(columns)

    return Table(head.source, head.preview, read)


def _read(head: Table, pieces: Iterator[bytes], columns: Sequence[Column]) -> list[Column] | None:
    assert head.read_piece is not None
    cells = [_Growing() for _ in columns]
    lines, line = bytearray(), 1
    for piece in pieces:
        if (found := head.read_piece(columns, piece, line)) is None:
            return None
        for gathered, column in zip(cells, found, strict=True):
            gathered.add(column.cells)
        lines += found[0].lines.astype(np.int32).data
        line += count_lines(piece)
        if line >= 2**31:
            return None
    numbers = np.frombuffer(lines, dtype=np.int32)
    return [replace(c, cells=own.cells, lines=numbers) for c, own in zip(columns, cells, strict=True)]  # type: ignore[arg-type]


def _longest(cells: Cells) -> int:
    """From all the cells laid over each other, eight bytes at a time."""
    word = np.uint8 if cells.itemsize % 8 else np.uint64
    words = np.ascontiguousarray(cells).view(word).reshape(-1, cells.itemsize // word().itemsize)
    return len(np.array([np.bitwise_or.reduce(place) for place in words.T]).tobytes().rstrip(b"\0"))


class _Growing:
    """Cells in one block of memory that grows in place, where joining parts would take it twice."""

    def __init__(self) -> None:
        self._bytes, self._width = bytearray(), 1

    @property
    def cells(self) -> Cells:
        return np.frombuffer(self._bytes, dtype=f"S{self._width}")

    def add(self, cells: Cells) -> None:
        if cells.itemsize > self._width and (width := _longest(cells)) > self._width:
            self._bytes, self._width = bytearray(self.cells.astype(f"S{width}").view(np.uint8).data), width
        self._bytes += np.ascontiguousarray(cells, dtype=f"S{self._width}").view(np.uint8).data
