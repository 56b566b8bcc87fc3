"""From delimited text to a table. The head shows the layout, and the core then splits the rows."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from burstq._core import traces as core
from burstq._errors import TraceError
from burstq._traces.cells.notes import counted, note, skipped
from burstq._traces.cells.table import HEAD_ROWS, Column, Table, line_error
from burstq._traces.formats.layout import find_layout
from burstq._traces.formats.log_starts import has_clinging_time, starts_with_seconds, with_times_free
from burstq._traces.formats.records import SPACES, split
from burstq._traces.options import advice_to_skip

_SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean):?", re.IGNORECASE)
_WIRESHARK = re.compile(rb'"No\.",(?:"[^"\n]*",)+"Info"\n')


def delimited_table(
    text: bytes, source: str, *, delimiter: str | None = None, skip_bad: bool = False
) -> Table:
    """`skip_bad` leaves out the rows that have too many or too few cells, with a note."""
    reader = _Reader(_without_escaped_quotes(text), source, delimiter, skip_bad)
    is_edited = _WIRESHARK.match(text) or has_clinging_time(text)
    return Table(source, reader.preview(), reader.read, None if is_edited else reader.read_piece)


def _without_escaped_quotes(text: bytes) -> bytes:
    """Blank out each Info in which a backslash escapes a quote, as Wireshark may write and CSV forbids."""
    header = _WIRESHARK.match(text)
    if header is None or b'\\"' not in text:
        return text
    rows = re.compile(rb'^((?:"[^"\n]*+",){%d})".*\\".*' % header[0].count(b'",'), re.MULTILINE)
    return rows.sub(rb'\1"..."', text)


class _Reader:
    def __init__(self, text: bytes, source: str, delimiter: str | None, skip_bad: bool) -> None:
        is_log = starts_with_seconds(text)
        self._text = with_times_free(text)
        self._source, self._skip_bad = source, skip_bad
        self._layout = find_layout(self._text, source, SPACES if is_log else delimiter, is_log=is_log)

    def preview(self) -> list[Column]:
        layout = self._layout
        rows = self._row_layout(list(layout.columns))
        rows.skips_misfits, rows.most_rows = True, min(len(layout.head) + 20, HEAD_ROWS)
        cells, lines, odd = core.split_rows(self._text, layout.first_line, rows)
        if not lines.size:
            raise self._misfit(min(odd.misfit_lines, default=layout.first_line), odd.quote_is_open)
        mark = "," if layout.delimiter == ";" else "."
        return [
            Column(self._source, span.start, names, own, lines, mark)
            for (span, names), own in zip(layout.columns.items(), cells, strict=True)
        ]

    def read(self, columns: Sequence[Column]) -> list[Column]:
        spans = {span.start: span for span in self._layout.columns}
        rows = self._row_layout([spans[column.position] for column in columns])
        rows.skips_misfits = self._skip_bad
        cells, lines, odd = core.split_rows(self._text, self._layout.first_line, rows)
        if odd.misfit_lines and not self._skip_bad:
            raise self._misfit(odd.misfit_lines[0], odd.quote_is_open)
        self._refuse_summary(self._text, int(lines[-1]))
        self._note(odd)
        if rows.rest_is_text:
            note("Each line of the log is taken as one arrival, whatever it says.")
        return [replace(column, cells=own, lines=lines) for column, own in zip(columns, cells, strict=True)]

    def read_piece(self, columns: Sequence[Column], text: bytes, line: int) -> list[Column] | None:
        spans = {span.start: span for span in self._layout.columns}
        rows = self._row_layout([spans[column.position] for column in columns])
        cells, lines, odd = core.split_rows(text, self._layout.first_line if line == 1 else 1, rows)
        if odd.misfit_lines or odd.hash_lines or odd.stray_quote_lines or rows.rest_is_text or not lines.size:
            return None
        self._refuse_summary(text, line + int(lines[-1]) - 1)
        lines += line - 1
        return [replace(column, cells=own, lines=lines) for column, own in zip(columns, cells, strict=True)]

    def _row_layout(self, spans: list[range]) -> core.RowLayout:
        layout = self._layout
        edges = [(span.start, span.stop) for span in spans]
        if layout.message and all(span.stop <= layout.message for span in spans):
            places = [place for place in layout.value_places if place < layout.message]
            rows = core.RowLayout(layout.delimiter, layout.message, layout.message, edges, places)
            rows.rest_is_text = True
            return rows
        return core.RowLayout(layout.delimiter, layout.needed, layout.width, edges, layout.value_places)

    def _note(self, odd: core.OddRows) -> None:
        skipped(odd.misfit_lines, self._source)
        if lines := odd.hash_lines:
            note(
                f"Read {counted(len(lines), 'line')} as data, from line {lines[0]}: a # starts them, but "
                "they have all the cells of a row. If they are comments, remove them.",
                warning=True,
            )
        if lines := odd.stray_quote_lines:
            note(
                f"Read the opening quote in {counted(len(lines), 'row')} as text, from line {lines[0]}, "
                "since it would take the rows below into its cell.",
                warning=True,
            )

    def _misfit(self, line: int, quote_is_open: bool) -> TraceError:
        if quote_is_open:
            return line_error(self._source, line, "a quote is not closed. Correct the row.")
        row = next(islice(io.BytesIO(self._text), line - 1, None)).decode().strip()
        return line_error(
            self._source,
            line,
            f"the row {row[:60]!r} does not have the {self._layout.width} cells of the others. "
            f"Correct it, or remove it. {advice_to_skip()}",
        )

    def _refuse_summary(self, text: bytes, line: int) -> None:
        """A spreadsheet's last row may be a total, which would pass for one more count."""
        last = text[-4096:].decode(errors="replace").rstrip(' \t\n,;"').rpartition("\n")[2]
        label = next(filter(None, split(last, self._layout.delimiter)), "")
        if _SUMMARY.fullmatch(label) and not any(label in row.cells for row in self._layout.head[:-1]):
            raise line_error(self._source, line, f"the row {label!r} sums up the others. Remove it.")
