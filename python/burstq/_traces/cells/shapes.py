"""Groups cells by their shape: their text with every digit made 0, such as "0000-00-00 00:00".

A million cells have only a few shapes. A regular expression reads each shape once and says where its digits
stand, and the digits of all the cells of that shape are then read together, in exact integers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Ints
from burstq._traces.cells.table import Cells

_BLOCK = 2**15  # rows at a time, so that the work stays in the cache
_WORD = 8
_FEW_SHAPES = 8


class Group(NamedTuple):
    shape: str
    rows: Ints
    digits: NDArray[np.uint8]  # indexed [cell, place in the shape]

    def integers(self, places: Iterable[int]) -> Ints:
        """The number that each cell has at these places; 0 where there are none."""
        total = np.zeros(len(self.rows), dtype=np.int64)
        for place in places:
            total *= 10
            total += self.digits[:, place]
        return total


def groups(cells: Cells) -> Iterator[Group]:
    """Every cell once, in groups of one shape, each with its rows in order."""
    width = -(-cells.itemsize // _WORD) * _WORD
    for start in range(0, len(cells), _BLOCK):
        block = np.ascontiguousarray(cells[start : start + _BLOCK], dtype=f"S{width}")
        text = block.view(np.uint8).reshape(-1, width)
        digits = text - np.uint8(ord("0"))
        digits *= digits < 10
        shapes = text - digits
        for rows in _equal_rows(shapes.view(np.uint64)):
            shape = shapes[rows[0]].tobytes().rstrip(b"\0").decode("latin-1")  # a place for each byte
            yield Group(shape, rows + start, digits if len(rows) == len(block) else digits.take(rows, axis=0))


def _equal_rows(words: NDArray[np.uint64]) -> Iterator[Ints]:
    varying = [word for word in np.ascontiguousarray(words.T) if (word != word[0]).any()]
    rows = np.arange(len(words))
    for _ in range(_FEW_SHAPES):
        if not rows.size:
            return
        same = np.ones(len(rows), dtype=np.bool_)
        for word in varying:
            same &= word[rows] == word[rows[0]]
        yield rows[same]
        rows = rows[~same]
    if rows.size:  # a pass for each of many shapes would take the square of the time
        rows = rows[np.lexsort([word[rows] for word in varying])]
        edges = np.any([word[rows[1:]] != word[rows[:-1]] for word in varying], axis=0)
        yield from np.split(rows, np.flatnonzero(edges) + 1)
