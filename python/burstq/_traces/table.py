"""The table of cells that every format is turned into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Ints
from burstq._errors import TraceError

Cells: TypeAlias = NDArray[np.bytes_]
Mask: TypeAlias = NDArray[np.bool_]

LONGEST_CELL = 80  # more than any number or date needs


@dataclass(frozen=True, eq=False)
class Column:
    """Cells of text, each with the line that it came from."""

    source: str
    position: int
    names: tuple[str, ...]  # none without a header; two where a date and its time of day stand apart
    cells: Cells
    lines: Ints
    usual_mark: str = "."  # the decimal mark that the rest of the file leads one to expect

    @property
    def name(self) -> str:
        return " ".join(self.names)

    @property
    def label(self) -> str | int:
        """What `column=` calls this column."""
        return self.name or self.position

    def take(self, rows: slice | NDArray[Any]) -> Column:
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def error(self, row: int, complaint: str) -> TraceError:
        """The error for one cell. `complaint` carries on from the cell's text."""
        cell = self.cells[row].decode(errors="replace").strip()
        subject = f"{cell!r} in column {self.label!r}" if cell else f"the empty cell in column {self.label!r}"
        return line_error(self.source, self.lines[row], f"{subject} {complaint}")

    def refuse(self, bad: Mask, complaint: str) -> None:
        """Raise the error for the first bad cell, if there is one."""
        if bad.any():
            raise self.error(int(bad.argmax()), complaint)


@dataclass(frozen=True)
class Table:
    """The first rows of every column, to choose by, and the means to read the chosen ones in full."""

    source: str
    preview: Sequence[Column]
    read: Callable[[Sequence[Column]], list[Column]]


def as_cells(texts: Sequence[str]) -> Cells:
    # Every cell takes the room of the longest, so one that is too long to be a value is cut short.
    cut = (text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + "..." for text in texts)
    return np.array([text.encode() for text in cut], dtype=np.bytes_)


def line_error(source: str, line: int, message: str) -> TraceError:
    return TraceError(f"{source}, line {line}: {message}")
