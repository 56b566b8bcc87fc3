"""Works out from the head of a file how its cells are delimited, and where its header and rows stand."""

from __future__ import annotations

import io
import re
from collections import Counter
from dataclasses import dataclass

from burstq._errors import LimitError, TraceError
from burstq._traces.cells.dates import is_date, parts_of
from burstq._traces.cells.names import role_of
from burstq._traces.cells.table import HEAD_ROWS, check_width, line_error
from burstq._traces.formats.header import Head, is_value
from burstq._traces.formats.records import SPACES, UNSPLIT, Record, records, split

_MOST_HEAD_LINES = 10**5  # empty ones included
_LONGEST_LINE = 2**20
_FEW_ROWS = 20  # enough to choose by, where the rows are very long
_TIME_SUFFIX = re.compile(r"[ap]m|z|utc|gmt|[+-]\d\d:?\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int  # cells in a row
    needed: int  # cells up to the last number or date; a row may leave out those after them
    columns: dict[range, tuple[str, ...]]  # the cells that make each column, and its names
    head: list[Record]  # the first rows, without title and header


def find_layout(text: bytes, comments: dict[int, str], source: str, delimiter: str | None) -> Layout:
    lines = _head(text, source)
    delimiter = delimiter or _delimiter([line.strip() for line in lines if line.strip()])
    rows = list(records(lines, delimiter, source))
    valued = [row for row in rows if any(map(is_value, row.cells))]
    if not valued:
        raise _nothing_to_read(rows, source)
    # The later rows are the least likely to be part of a title.
    width = Counter(len(row.cells) for row in reversed(valued)).most_common(1)[0][0]
    typical = [row for row in valued if len(row.cells) == width]
    value_places = [
        p for p in range(width) if 2 * sum(is_value(row.cells[p]) for row in typical) >= len(typical)
    ]
    spans = _spans(typical[-1], delimiter)
    names, first_line = Head(source, lines, delimiter, spans, value_places).find_header(rows, comments)
    head = [row for row in rows if row.line >= first_line]
    if not head:
        raise _nothing_to_read(rows[:1], source)
    columns: dict[range, tuple[str, ...]]
    if len(names) == len(spans) < width:
        columns = {span: (name,) for span, name in zip(spans, names, strict=True)}
    else:
        spans += [range(place, place + 1) for place in range(width, len(names))]
        columns = {span: tuple(filter(None, names[span.start : span.stop])) for span in spans}
    needed = width if delimiter == SPACES else max(value_places, default=0) + 1
    return Layout(delimiter, max(width, len(names)), needed, columns, head)


def _head(text: bytes, source: str) -> list[str]:
    lines: list[str] = []
    filled, stream = 0, io.BytesIO(text)
    for line in stream:
        if len(line) > _LONGEST_LINE or len(lines) == _MOST_HEAD_LINES:
            if filled >= _FEW_ROWS:
                break
            raise LimitError(
                f"{source}, line {len(lines) + 1}: past the limit of {_LONGEST_LINE:,} bytes in a line or "
                f"{_MOST_HEAD_LINES:,} empty lines. Give a file with a line for each arrival or slot."
            )
        unquoted = re.sub(rb'"[^"]*"', b"x", line)
        check_width(1 + (max(map(unquoted.count, b",;\t")) or len(unquoted.split()) - 1), source)
        lines.append(line.decode())
        filled += bool(line.strip(b" \t\n,;"))
        if filled == HEAD_ROWS or (filled >= _FEW_ROWS and stream.tell() > _LONGEST_LINE):
            break
    return lines


def _delimiter(lines: list[str]) -> str:
    """The delimiter of the header, or else the one that sets the most numbers and dates free."""
    if _is_single_column(lines):
        return UNSPLIT

    for delimiter in "\t;,":
        widths = {len(split(line, delimiter)) for line in lines}
        if len(widths) == 1 and widths != {1} and all(map(_is_word, split(lines[0], delimiter))):
            return delimiter  # a header that every row matches

    def values_freed(delimiter: str) -> int:
        rows = (split(line, delimiter) for line in lines[-50:])
        return sum(is_value(cell) for cells in rows if len(cells) > 1 for cell in cells)

    freed = {delimiter: values_freed(delimiter) for delimiter in ("\t", ";", ",", SPACES)}
    best = max("\t;,", key=freed.__getitem__)
    # Spaces also stand inside dates and prose, so they win only against stray marks and decimal commas.
    marks = r"(?<!\d),|,(?!\d)" if best == "," else best
    widespread = 2 * sum(re.search(marks, line) is not None for line in lines) > len(lines)
    if freed[SPACES] > freed[best] and not (freed[best] and widespread):
        return SPACES
    return best if freed[best] else UNSPLIT


def _is_word(cell: str) -> bool:
    return re.fullmatch(r"[^\W\d][\w ]*", cell) is not None


def _is_single_column(lines: list[str]) -> bool:
    values = [line for line in lines if is_value(line.strip('"'))]
    others = [line for line in lines if not is_value(line.strip('"'))]
    if len(values) <= sum(any(map(is_value, re.split(r"[\s,;]+", line))) for line in others):
        return False
    with_comma = [line for line in values if re.fullmatch(r'[^"]*\d,\d+(e.*)?', line, re.IGNORECASE)]
    if not with_comma:
        return True
    # "1,25" is one number or two. A header tells which, and failing that a zero as in "1,05".
    above = lines[: lines.index(values[0])]
    if above and all(split(above[-1], ",")[1:] or [""]):
        return False
    return any(role_of(line) for line in above[-1:]) or any(re.search(r",0\d", line) for line in with_comma)


def _spans(row: Record, delimiter: str) -> list[range]:
    """The cells of each column. A date and the time of day after it make one."""
    starts, joined = [], ""
    for place, cell in enumerate(row.cells):
        continues = parts_of(joined) == {"year"} or (delimiter == SPACES and _TIME_SUFFIX.fullmatch(cell))
        if cell and continues and is_date(f"{joined} {cell}"):
            joined += f" {cell}"
        else:
            starts.append(place)
            joined = cell
    return [range(start, stop) for start, stop in zip(starts, [*starts[1:], len(row.cells)], strict=True)]


def _nothing_to_read(rows: list[Record], source: str) -> TraceError:
    if len(rows) < 2:
        return TraceError(f"{source} has no rows of data. Give a file of times, gaps or counts.")
    return line_error(
        source,
        rows[1].line,
        f"{' '.join(rows[1].cells)[:60]!r} holds no number or date, nor do the lines around it. Give "
        "plain numbers or dates like 2024-01-31 13:45:00.5, between commas, semicolons, tabs or spaces.",
    )
