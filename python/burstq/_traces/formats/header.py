"""Tells the header from a title above it and from the rows below it.

A line is passed over only if it cannot be a damaged row. Whatever is in doubt stays among the rows, where a
bad cell is reported with its line.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from burstq._traces.cells.dates import is_date
from burstq._traces.cells.decimals import is_number
from burstq._traces.cells.lengths import is_length
from burstq._traces.cells.names import is_unit, role_of, unit_of
from burstq._traces.cells.table import line_error
from burstq._traces.formats.records import SPACES, Record, split

_DAMAGED_VALUE = re.compile(
    r"[-+.]?\d\S*$|\d+[-/:.]\d|#[A-Z]|(nan|n/?a|null|none|[-+]?inf(inity)?|-|\?)$", re.I
)
_HEDGED_VALUE = re.compile(r"([a-z]+\.? |[~<>=]+ ?)[-+]?\d[\d.,]*")  # "about 170", "<5"


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_length(cell)


@dataclass(frozen=True)
class Head:
    """The first lines of a file, and what most of its rows look like."""

    source: str
    filled_lines: set[int]
    delimiter: str
    spans: list[range]  # the cells that make each column
    value_places: list[int]  # the cells that hold numbers or dates

    @property
    def width(self) -> int:
        return self.spans[-1].stop

    def find_header(self, rows: list[Record], comments: dict[int, str]) -> tuple[list[str], int]:
        """The names, if there are any, and the line at which the rows begin."""
        if rows[0].cells == ["", *map(str, range(max(self.width - 1, 1)))]:
            return [], rows[0].line + 1  # pandas numbers the columns that have no name
        sound = next((row for row in rows if self._is_sound(row)), rows[-1])
        above = [row for row in rows if row.line < sound.line]
        headers = [(names, row.line + 1) for row in above if (names := self._names(row))]
        if len(headers) > 1 and all(is_unit(name) for name in headers[-1][0] if name):
            headers.pop()  # a row of units, which would hide the names above it
        if headers:
            # A known name outranks a later line of words, which is then a bad row.
            return max(reversed(headers), key=lambda header: any(map(role_of, header[0])))
        first_line = next((row.line for row in above if self._may_be_data(row)), sound.line)
        for title in above:
            if title.line < first_line:
                self._refuse_misfit_header(title, sound)
        return self._commented_names(
            [text for line, text in comments.items() if line < first_line]
        ), first_line

    def _is_sound(self, row: Record) -> bool:
        return all(is_value(row.cell(place)) for place in self.value_places)

    def _may_be_data(self, row: Record) -> bool:
        if not row.filled or _DAMAGED_VALUE.match(row.cells[0]):
            return True
        if self.width == 1 and _HEDGED_VALUE.fullmatch(row.cells[0]):
            return True
        return len(row.cells) == self.width and any(is_value(row.cells[place]) for place in self.value_places)

    def _names(self, row: Record) -> list[str]:
        """The names in a line that could be the header."""
        if self._may_be_data(row) and not any(role_of(row.cell(place)) for place in self.value_places):
            return []
        if self.delimiter == SPACES:
            names = self._spaced_names(row.text)
            # A title may have as many words as there are columns, but it tends to stand apart.
            stands_apart = row.line + 1 not in self.filled_lines
            return [] if stands_apart and not any(map(role_of, names)) else names
        if row.filled == 1 < len(self.spans) and max(self.value_places, default=0) > 0:
            return []  # a title, which a spreadsheet pads with empty cells
        covers = len(row.cells) > max(self.value_places, default=0) or len(row.cells) == len(self.spans)
        return row.cells if covers else []

    def _spaced_names(self, line: str) -> list[str]:
        """Names between spaces may hold spaces too, as in "time (ms)  packet size"."""
        line = line.strip()
        for names in (re.split(r"\s{2,}|\t", line), re.split(r"\s+(?![\s(\[])", line), split(line, SPACES)):
            if len(names) in (self.width, len(self.spans)):
                return [name.strip('"') for name in names]
        return []

    def _commented_names(self, comments: list[str]) -> list[str]:
        """The names in a last comment such as "# time size", which NumPy and gnuplot use as a header."""
        for text in comments[-1:]:
            names = self._spaced_names(text) if self.delimiter == SPACES else split(text, self.delimiter)
            roles = [role for role in map(role_of, names) if role]
            if len(names) in (self.width, len(self.spans)) and len(set(roles)) == len(roles) > 0:
                return names
        return []

    def _refuse_misfit_header(self, title: Record, row: Record) -> None:
        """Passing over such a line as a title would lose what its names say."""
        telling = (unit_of(name) or role_of(name) == "gaps" for name in title.cells if role_of(name))
        lone_name = len(title.cells) == 1 and title.line + 1 == row.line and role_of(title.cells[0])
        if (
            any(telling)
            or lone_name
            or (self.delimiter != SPACES and title.filled > 1 and any(map(role_of, title.cells)))
        ):
            raise line_error(
                self.source,
                row.line,
                f"the row has {len(row.cells)} cells, but the header on line {title.line} has "
                f"{len(title.cells)}. Give every column one name, and quote cells that hold the delimiter.",
            )
