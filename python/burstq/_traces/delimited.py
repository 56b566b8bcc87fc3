"""From delimited text to a table. pandas splits the regular rows, and the few others are looked at singly."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from burstq._convert import Ints
from burstq._traces.header import is_value
from burstq._traces.layout import find_layout
from burstq._traces.records import SPACES, Record, records, split, without_comments
from burstq._traces.splitting import split_lines
from burstq._traces.table import LONGEST_CELL, Cells, Column, Table, as_cells, line_error

_SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean):?", re.IGNORECASE)


def delimited_table(text: bytes, source: str) -> Table:
    reader = _Reader(text, source)
    return Table(source, reader.preview(), reader.read)


class _Reader:
    def __init__(self, text: bytes, source: str) -> None:
        text, comments = without_comments(text)
        self._source = source
        self._layout = find_layout(text, comments, source)
        self._first_line = self._layout.head[0].line
        stream = io.BytesIO(text)
        for _ in range(self._first_line - 1):
            stream.readline()
        self._body = text[stream.tell() :]
        self._refuse_rows_among(comments)

    def preview(self) -> list[Column]:
        head = self._layout.head
        lines = np.array([row.line for row in head])
        mark = "," if self._layout.delimiter == ";" else "."
        texts = {span: [" ".join(map(row.cell, span)) for row in head] for span in self._layout.columns}
        return [
            Column(self._source, span.start, names, as_cells(texts[span]), lines, mark)
            for span, names in self._layout.columns.items()
        ]

    def read(self, columns: Sequence[Column]) -> list[Column]:
        span_at = {span.start: span for span in self._layout.columns}
        places = sorted({place for column in columns for place in span_at[column.position]})
        cells, lines = self._split_quickly(places) or self._split_slowly(places)
        self._refuse_summary(int(lines[-1]))
        return [
            replace(
                column, cells=reduce(_joined, map(cells.__getitem__, span_at[column.position])), lines=lines
            )
            for column in columns
        ]

    def _split_quickly(self, places: list[int]) -> tuple[dict[int, Cells], Ints] | None:
        """None unless every row is one line."""
        layout = self._layout
        # Room for cells somewhat longer than those at the head, in whole words of 8 bytes.
        longest = {place: max(len(row.cell(place)) for row in layout.head) for place in places}
        sizes = {place: min(length + 3, LONGEST_CELL) // 8 * 8 + 8 for place, length in longest.items()}
        if (parts := split_lines(self._body, layout.delimiter, layout.width, sizes)) is None:
            return None
        cells, widths = parts
        irregular = (widths < layout.needed) | (widths > layout.width)
        for column in cells.values():
            text = column.view(np.uint8).reshape(len(column), -1)
            irregular |= (text[:, 0] <= ord(" ")) | (text[:, -1] != 0)  # empty, or perhaps cut short
        lines = np.arange(self._first_line, self._first_line + len(irregular))
        if not irregular.any():
            return cells, lines
        mended, mended_lines = self._gather(self._records_at(np.flatnonzero(irregular)), places)
        rows = mended_lines - self._first_line
        keep = ~irregular
        keep[rows] = True
        for place in places:
            column = cells[place].astype(np.result_type(cells[place], mended[place]))
            column[rows] = mended[place]
            cells[place] = column[keep]
        return cells, lines[keep]

    def _split_slowly(self, places: list[int]) -> tuple[dict[int, Cells], Ints]:
        lines = map(bytes.decode, io.BytesIO(self._body))
        rows = records(lines, self._layout.delimiter, self._source, first_line=self._first_line, strict=True)
        return self._gather(rows, places)

    def _records_at(self, rows: Ints) -> Iterable[Record]:
        ends = np.flatnonzero(np.frombuffer(self._body, dtype=np.uint8) == ord("\n"))
        starts = np.where(rows > 0, ends[rows - 1] + 1, 0)
        for row, start, end in zip(rows.tolist(), starts.tolist(), ends[rows].tolist(), strict=True):
            if line := self._body[start:end].decode().strip(" "):
                yield from records(
                    [line], self._layout.delimiter, self._source, first_line=self._first_line + row
                )

    def _gather(self, rows: Iterable[Record], places: list[int]) -> tuple[dict[int, Cells], Ints]:
        texts: dict[int, list[str]] = {place: [] for place in places}
        lines = []
        for row in rows:
            if len(row.cells) < self._layout.needed or row.filled > self._layout.width:
                raise line_error(
                    self._source,
                    row.line,
                    f"the row {self._layout.delimiter.join(row.cells)[:60]!r} does not have the "
                    f"{self._layout.width} cells of the others. Correct it, or remove it.",
                )
            lines.append(row.line)
            for place in places:
                texts[place].append(row.cell(place))
        return {place: as_cells(texts[place]) for place in places}, np.array(lines, dtype=np.int64)

    def _refuse_rows_among(self, comments: dict[int, str]) -> None:
        """A row whose first cell is like "#general" must not vanish as a comment."""
        for line, text in comments.items():
            if line >= self._first_line - 1 and text[:1].strip() and self._layout.delimiter != SPACES:
                cells = split(text, self._layout.delimiter)
                if len(cells) == self._layout.width and any(map(is_value, cells[1:])):
                    raise line_error(
                        self._source,
                        line,
                        f"{'#' + text[:60]!r} may be a comment or a row. Put a space after its #, "
                        "or quotes around the cell.",
                    )

    def _refuse_summary(self, line: int) -> None:
        """A spreadsheet's last row may be a total, which would pass for one more count."""
        last = self._body[-4096:].decode(errors="replace").rstrip(' \t\n,;"').rpartition("\n")[2]
        label = next(filter(None, split(last, self._layout.delimiter)), "")
        if _SUMMARY.fullmatch(label) and not any(label in row.cells for row in self._layout.head[:-1]):
            raise line_error(self._source, line, f"the row {label!r} sums up the others. Remove it.")


def _joined(left: Cells, right: Cells) -> Cells:
    return np.char.add(np.char.add(left, b" "), right)
