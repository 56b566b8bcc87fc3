"""From delimited text to a table. The head shows the layout, and the core then splits the rows."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from burstq._core.traces import split_rows
from burstq._errors import TraceError
from burstq._traces.cells.table import Column, Table, as_cells, line_error
from burstq._traces.columns.wireshark import without_escaped_quotes
from burstq._traces.formats.header import is_value
from burstq._traces.formats.layout import find_layout
from burstq._traces.formats.records import OPEN_QUOTE, SPACES, split, without_comments

_SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean):?", re.IGNORECASE)


def delimited_table(text: bytes, source: str, *, delimiter: str | None = None) -> Table:
    reader = _Reader(without_escaped_quotes(text), source, delimiter)
    return Table(source, reader.preview(), reader.read)


class _Reader:
    def __init__(self, text: bytes, source: str, delimiter: str | None) -> None:
        self._text, comments = without_comments(text, source)
        self._source = source
        self._layout = find_layout(self._text, comments, source, delimiter)
        self._first_line = self._layout.head[0].line
        self._refuse_rows_among(comments)

    def preview(self) -> list[Column]:
        head = self._layout.head
        lines = np.array([row.line for row in head])
        mark = "," if self._layout.delimiter == ";" else "."
        texts = {
            span: [" ".join(map(row.cell, span)).strip() for row in head] for span in self._layout.columns
        }
        return [
            Column(self._source, span.start, names, as_cells(texts[span]), lines, mark)
            for span, names in self._layout.columns.items()
        ]

    def read(self, columns: Sequence[Column]) -> list[Column]:
        layout = self._layout
        stops = {span.start: span.stop for span in layout.columns}
        spans = [(column.position, stops[column.position]) for column in columns]
        cells, lines, misfit, open_quote = split_rows(
            self._text, self._first_line, layout.delimiter, layout.needed, layout.width, spans
        )
        if open_quote:
            raise line_error(self._source, open_quote, OPEN_QUOTE)
        if misfit or not lines.size:
            raise self._misfit(misfit or self._first_line)
        self._refuse_summary(int(lines[-1]))
        return [replace(column, cells=own, lines=lines) for column, own in zip(columns, cells, strict=True)]

    def _misfit(self, line: int) -> TraceError:
        row = next(islice(io.BytesIO(self._text), line - 1, None)).decode().strip()
        return line_error(
            self._source,
            line,
            f"the row {row[:60]!r} does not have the {self._layout.width} cells of the others. "
            "Correct it, or remove it.",
        )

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
        last = self._text[-4096:].decode(errors="replace").rstrip(' \t\n,;"').rpartition("\n")[2]
        label = next(filter(None, split(last, self._layout.delimiter)), "")
        if _SUMMARY.fullmatch(label) and not any(label in row.cells for row in self._layout.head[:-1]):
            raise line_error(self._source, line, f"the row {label!r} sums up the others. Remove it.")
