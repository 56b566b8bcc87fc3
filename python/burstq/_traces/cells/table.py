"""The table of cells that every format is turned into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Ints
from burstq._core.traces import longest_cell
from burstq._errors import LimitError, TraceError

Cells: TypeAlias = NDArray[np.bytes_]
Mask: TypeAlias = NDArray[np.bool_]

HEAD_ROWS = 300  # by which the column is chosen
_MOST_COLUMNS = 2**14  # as in Excel


class BadCells(TraceError):
    """Cells that cannot be read. `skip_bad` leaves out the rows on these `lines`."""

    lines: Ints
    are_few: bool  # so that the other rows still show the traffic


@dataclass(frozen=True, eq=False)
class Column:
    """Cells of text, each with the line that it came from.

    A DataFrame's columns are text only in the preview. Read in full, they may be numbers, dates or lengths.
    """

    source: str
    position: int
    names: tuple[str, ...]  # none without a header; two where a date and its time of day stand apart
    cells: Cells
    lines: Ints
    usual_mark: str = "."  # the decimal mark that the rest of the file leads one to expect
    dayfirst: bool | None = None
    unit: str | None = None  # where the file states one apart from the name
    last_key: str = ""  # of a nested name such as "request.time"
    prefix: str = ""  # the sheet or the array that it is in, such as "Monday!" or "data."
    part: int | None = None  # which table it is in, where the file has several
    place: Callable[[int], str] = field(default="line {}".format)  # words one of `lines`
    zone: tzinfo | None = None  # of a DataFrame's dates, which are then kept in UTC

    @property
    def name(self) -> str:
        return " ".join(self.names)

    @property
    def label(self) -> str | int:
        """What `column=` calls this column."""
        if self.name and self.part is not None:
            return self.prefix + self.name
        return self.name or self.position

    @property
    def text(self) -> Cells:
        """The cells as text, which those of a DataFrame need not be."""
        cells: NDArray[Any] = self.cells
        if cells.dtype.kind == "S":
            return cells
        if cells.dtype.kind == "M":
            text = np.char.add(cells.astype("S29"), b"Z" if self.zone else b"")
        elif cells.dtype.kind == "m":
            text = np.char.add(cells.view(np.int64).astype("S20"), b"ns")
        else:
            text = cells.astype("S24")
        return np.where(np.isnan(cells), b"", text)

    def cell(self, row: int) -> str:
        return bytes(self.take(np.array([row])).text[0]).decode(errors="replace")

    def take(self, rows: slice | NDArray[Any]) -> Column:
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def error(self, row: int, complaint: str) -> TraceError:
        """The error for one cell. `complaint` carries on from the cell's text."""
        cell = self.cell(row).strip()
        subject = f"{cell!r} in column {self.label!r}" if cell else f"the empty cell in column {self.label!r}"
        return TraceError(f"{self.source}, {self.place(int(self.lines[row]))}: {subject} {complaint}")

    def refuse(self, bad: Mask, complaint: str) -> None:
        """Raise the error for the first bad cell, if there is one."""
        if bad.any():
            error = BadCells(str(self.error(int(bad.argmax()), complaint)))
            error.lines = self.lines[: len(bad)][bad]
            error.are_few = len(error.lines) == 1 < len(bad) or 10 * len(error.lines) <= len(bad)
            raise error

    def doubt(self, unclear: Mask, question: str) -> None:
        """As `refuse`, for cells that are sound but have two readings. Leaving them out is no remedy."""
        if unclear.any():
            raise self.error(int(unclear.argmax()), question)


@dataclass(frozen=True)
class Table:
    """The first rows of every column, to choose by, and the means to read the chosen ones in full."""

    source: str
    preview: Sequence[Column]
    read: Callable[[Sequence[Column]], list[Column]]
    # Reads the columns from any whole lines of a longer text, given the number of the first. It gives None
    # for what only the whole text can settle.
    read_piece: Callable[[Sequence[Column], bytes, int], list[Column] | None] | None = None


def pooled(tables: Sequence[Table], source: str) -> Table:
    """The columns of all the tables, to choose among. Those that are read must come from one."""
    if len(tables) == 1:
        return tables[0]
    origins = [(part, column) for part, table in enumerate(tables) for column in table.preview]
    check_width(len(origins), source)

    def read(columns: Sequence[Column]) -> list[Column]:
        table = tables[origins[columns[0].position][0]]
        full = table.read([origins[column.position][1] for column in columns])
        return [replace(c, cells=own.cells, lines=own.lines) for c, own in zip(columns, full, strict=True)]

    return Table(source, [replace(c, position=n, part=part) for n, (part, c) in enumerate(origins)], read)


def check_width(columns: int, source: str) -> None:
    if columns > _MOST_COLUMNS:
        raise LimitError(
            f"{source} has more than the limit of {_MOST_COLUMNS:,} columns. "
            "Give a file with a row for each arrival or slot."
        )


def as_cells(texts: Sequence[str]) -> Cells:
    # Every cell takes the room of the longest, so one that is too long to be a value is cut short.
    cut = (text if len(text) <= longest_cell else text[:longest_cell] + "..." for text in texts)
    return np.array([text.encode(errors="replace") for text in cut], dtype=np.bytes_)


def narrowed(cells: Cells) -> Cells:
    """In the width of the longest."""
    return cells.astype(f"S{np.char.str_len(cells).max(initial=1)}", copy=False)


def count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, dtype=np.uint8) == ord("\n")))  # sooner than text.count


def line_error(source: str, line: int, message: str) -> TraceError:
    return TraceError(f"{source}, line {line}: {message}")
