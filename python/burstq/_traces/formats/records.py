"""The first rows of delimited text, as the core splits them."""

from __future__ import annotations

import re
from typing import NamedTuple

from burstq._core.traces import head_rows
from burstq._errors import LimitError
from burstq._traces.cells.table import HEAD_ROWS

SPACES = " "  # as a delimiter: any run of spaces and tabs
UNSPLIT = "\x1f"  # the delimiter of a single column, which no text holds
MARKS = "\t;,|"

_MOST_CELLS = 2**14 + 1  # one past the limit
_MOST_HEAD_LINES = 10**5  # empty ones and comments included
_LONGEST_HEAD = 2**20
_FEW_ROWS = 20  # enough to choose by, where the rows are very long


class Record(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""  # as it is written, which may take several lines

    @property
    def filled(self) -> int:
        """The number of cells up to the last that is not empty."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one row, or of a comment's text. An empty row has none."""
    rows = head_rows(line.encode() + b"\n", delimiter, 1, _MOST_CELLS)
    return _decoded(rows[0][3])


def head_of(text: bytes, source: str) -> bytes:
    """Enough rows to choose by. It does not end inside quotes, whichever mark is the delimiter."""
    count = 2 * HEAD_ROWS
    while True:
        ends = set.intersection(*({row[1] for row in head_rows(text, mark, count, 1)} for mark in MARKS))
        start = filled = 0
        for end in sorted(ends):
            row = text[start:end]
            if len(row) > _LONGEST_HEAD and not re.search(rb"[\s,;|]", row.strip()):
                raise LimitError(
                    f"{source} has more than the limit of {_LONGEST_HEAD:,} bytes in a line with no "
                    "delimiter. Give a file with a line for each arrival or slot."
                )
            filled += row.lstrip(b" \t\n,;|")[:1] not in (b"", b"#")
            if filled == HEAD_ROWS or (filled >= _FEW_ROWS and end > _LONGEST_HEAD) or end == len(text):
                return text[:end]
            start = end
        if count == _MOST_HEAD_LINES:
            if filled >= _FEW_ROWS:
                return text[:start]
            raise LimitError(
                f"{source} starts with more than the limit of {_MOST_HEAD_LINES:,} empty lines, comments or "
                "lines inside quotes. Remove them."
            )
        count = min(8 * count, _MOST_HEAD_LINES)


def lines_of(head: bytes) -> list[str]:
    """The text of each row that is no comment and not blank, before the delimiter is known."""
    rows = [head_rows(head, mark, _MOST_HEAD_LINES, 1) for mark in MARKS]
    ends = sorted(set.intersection(*({end for _, end, _, _ in each} for each in rows)))
    comments = {end for _, end, is_comment, _ in rows[0] if is_comment}
    texts = (head[start:end] for start, end in zip([0, *ends], ends, strict=False) if end not in comments)
    return [text.decode().strip(" \n") for text in texts if not text.isspace()]


def records(head: bytes, delimiter: str) -> tuple[list[Record], dict[int, str]]:
    """The rows that are not empty, and what follows the # of each comment, by line."""
    rows, comments, start = [], {}, 0
    for line, end, is_comment, cells in head_rows(head, delimiter, _MOST_HEAD_LINES, _MOST_CELLS):
        text = head[start:end].decode()
        # A lone "" is how a missing value is written in a single column.
        if any(cells) or (cells and delimiter == UNSPLIT):
            rows.append(Record(line, _decoded(cells), text))
        elif is_comment:
            comments[line] = text.strip()[1:]
        start = end
    return rows, comments


def _decoded(cells: list[bytes]) -> list[str]:
    return [cell.decode(errors="replace").replace('""', '"').strip() for cell in cells]
