"""Splits lines into cells one at a time: for the head of a file, and to word an error."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from burstq._errors import LimitError
from burstq._traces.cells.table import line_error

SPACES = " "  # as a delimiter: any run of spaces and tabs
UNSPLIT = "\x1f"  # the delimiter of a single column, which no text holds
OPEN_QUOTE = "a quote is not closed, or a cell is far too long. Correct the row."

_MOST_COMMENTS = 200_000
# Neither "#12" nor a spreadsheet's "#N/A" or "#VALUE!" starts a comment.
_COMMENT = re.compile(rb"#(?!\d|N/A|[A-Z/0]+[!?])[^\n]*")


class Record(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """The number of cells up to the last that is not empty."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


def records(lines: Iterable[str], delimiter: str, source: str) -> Iterator[Record]:
    """The rows that are not empty. A quoted cell may run over several lines."""
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            # A lone "" is how a missing value is written in a single column.
            if any(cells) or (raw == [""] and delimiter == UNSPLIT):
                yield Record(line, cells)
            line = 1 + reader.line_num
    except csv.Error:
        raise line_error(source, line, OPEN_QUOTE) from None


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a single line."""
    return next((record.cells for record in records([line[: csv.field_size_limit()]], delimiter, "")), [])


def without_comments(text: bytes, source: str) -> tuple[bytes, dict[int, str]]:
    """The text with its comment lines left empty, and what followed the # in each, by line."""
    if b"#" not in text:
        return text, {}
    kept, comments = [], {}
    done, line, quotes = 0, 1, 0
    for match in _COMMENT.finditer(text):
        start = text.rfind(b"\n", 0, match.start()) + 1
        if text[start : match.start()].strip():
            continue
        kept.append(text[done:start])
        line += kept[-1].count(b"\n")
        quotes += kept[-1].count(b'"')
        if quotes % 2:  # inside a quoted cell
            done = start
        else:
            done, comments[line] = match.end(), match[0][1:].decode()
        if len(comments) > _MOST_COMMENTS:
            raise LimitError(f"{source} has more than the limit of {_MOST_COMMENTS:,} comments. Remove them.")
    return b"".join([*kept, text[done:]]), comments
