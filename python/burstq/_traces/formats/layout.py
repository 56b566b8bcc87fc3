"""Works out from the head of a file how its cells are delimited, and where its header and rows stand."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from burstq._errors import TraceError
from burstq._traces.cells.date_forms import is_date, parts_of
from burstq._traces.cells.names import role_of
from burstq._traces.cells.table import check_width, line_error
from burstq._traces.formats.header import Head, is_value
from burstq._traces.formats.records import MARKS, SPACES, UNSPLIT, Record, head_of, lines_of, records, split
from burstq._traces.formats.spans import find_spans, named_spans

_MOST_WORDS = 12  # before the time in a line of a log


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int  # cells in a row
    needed: int  # cells up to the last number or date; a row may leave out those after them
    value_places: list[int]  # the cells that hold numbers or dates
    columns: dict[range, tuple[str, ...]]  # the cells that make each column, and its names
    first_line: int  # after the title and the header
    head: list[Record]  # the first rows from there on
    message: int | None  # the cell at which free text starts, in a log


def find_layout(text: bytes, source: str, delimiter: str | None, *, is_log: bool = False) -> Layout:
    """`is_log` if each line is known to start with its time, and to go on in free text."""
    start = head_of(text, source)
    delimiter = delimiter or _delimiter(lines_of(start))
    rows, comments = records(start, delimiter)
    message = 1 if is_log else _start_of_message(rows) if delimiter == SPACES else None
    if message and (is_log or _is_ragged(rows, message)):
        rows = [row._replace(cells=row.cells[:message], text=" ".join(row.cells[:message])) for row in rows]
    check_width(max((len(row.cells) for row in rows), default=0), source)
    valued = [row for row in rows if any(map(is_value, row.cells))]
    if rows and not valued:  # every row below the header may start with #
        rows += [Record(n, split(f"x{text}", delimiter)) for n, text in comments.items() if n > rows[-1].line]
        valued = [row for row in rows if any(map(is_value, row.cells[1:]))]
    if not valued:
        raise _nothing_to_read(rows, source)
    # The later rows are the least likely to be part of a title.
    width = Counter(len(row.cells) for row in reversed(valued)).most_common(1)[0][0]
    typical = [row for row in valued if len(row.cells) == width]
    value_places = [
        p for p in range(width) if 2 * sum(is_value(row.cells[p]) for row in typical) >= len(typical)
    ]
    spans = find_spans(typical, delimiter)
    _refuse_unread_time(typical, spans, source)
    head = Head(source, {row.line for row in rows}, delimiter, spans, value_places)
    names, first_line = head.find_header(rows, comments)
    body = [row for row in rows if row.line >= first_line]
    if not body:
        raise _nothing_to_read(rows[:1], source)
    if not names:  # a first row may start with #
        first_line = 1 + max((row.line for row in rows if row.line < first_line), default=0)
    columns: dict[range, tuple[str, ...]]
    if len(names) == len(spans) < width:
        columns = {span: (name,) for span, name in zip(spans, names, strict=True)}
    else:
        spans += [range(place, place + 1) for place in range(width, len(names))]
        columns = named_spans(spans, names, typical[-1])
    needed = width if delimiter == SPACES else max(value_places, default=0) + 1
    return Layout(delimiter, max(width, len(names)), needed, value_places, columns, first_line, body, message)


def _refuse_unread_time(rows: list[Record], spans: list[range], source: str) -> None:
    """The date alone would put every arrival at midnight."""
    row = rows[0]
    for span in spans:
        following, parts = row.cell(span.stop), parts_of(" ".join(map(row.cell, span)))
        is_clock = re.match(r"\d\d?:\d\d:\d\d", following) and "day" in parts and "hour" not in parts
        if is_clock and not any(is_value(each.cell(span.stop)) for each in rows):
            told = f"{following[:60]!r} after the date is not a time of day like 13:45:00.5. Correct it."
            raise line_error(source, row.line, told)


def _start_of_message(rows: list[Record]) -> int | None:
    """The cell after the date and time of a log's lines, if words follow there."""
    dated = [row for row in rows if any(map(is_date, row.cells[:_MOST_WORDS]))]
    if not dated or 4 * len(dated) < len(rows):
        return None
    padded = [Record(row.line, [row.cell(place) for place in range(_MOST_WORDS)]) for row in dated]
    for span in find_spans(padded, SPACES):
        if 2 * sum("hour" in parts_of(" ".join(map(row.cell, span))) for row in dated) > len(dated):
            worded = sum(not all(map(is_value, row.cells[span.stop :])) for row in dated)
            return span.stop if 2 * worded > len(dated) else None
    return None


def _is_ragged(rows: list[Record], message: int) -> bool:
    """Whether the words make no columns. One odd row among numbers is damage to a table."""
    dated = [row for row in rows if any(map(is_value, row.cells[:message]))] or rows
    widths = Counter(len(row.cells) for row in dated)
    width, usual = widths.most_common(1)[0]
    typical = [row for row in dated if len(row.cells) == width]
    has_values = any(all(is_value(row.cells[p]) for row in typical) for p in range(message, width))
    return len(widths) > (2 if has_values and usual > 0.6 * len(dated) else 1)


def _delimiter(lines: list[str]) -> str:
    """The delimiter of the header, or else the one that sets the most numbers and dates free."""
    for delimiter in MARKS:
        widths = {len(split(line, delimiter)) for line in lines}
        if len(widths) == 1 and widths != {1} and all(map(_is_word, split(lines[0], delimiter))):
            return delimiter  # a header that every row matches
    lines = [line.strip() for line in lines]
    if _is_single_column(lines):
        return UNSPLIT

    def values_freed(delimiter: str) -> int:
        rows = (split(line, delimiter) for line in lines[-50:])
        return sum(is_value(cell) for cells in rows if len(cells) > 1 for cell in cells)

    freed = {delimiter: values_freed(delimiter) for delimiter in MARKS + SPACES}
    if freed["|"] <= freed[SPACES] and all(" | " in line for line in lines[-50:]):
        freed["|"] = 0  # the bars of a log or a printed table, which spaces part as well
    best = max(MARKS, key=freed.__getitem__)
    # Spaces also stand inside dates and prose, so they win only against stray marks and decimal commas.
    marks = r"(?<!\d),|,(?!\d)" if best == "," else re.escape(best)
    widespread = 2 * sum(re.search(marks, line) is not None for line in lines) > len(lines)
    if freed[SPACES] > freed[best] and not (freed[best] and widespread):
        return SPACES
    if best in ",;" and _is_log(lines[-50:]):
        return SPACES
    return best if freed[best] else UNSPLIT


def _is_log(lines: list[str]) -> bool:
    """Whether the lines start with a time and a word, so that any commas are those of free text."""
    rows = [Record(0, split(line, SPACES)) for line in lines]
    if (message := _start_of_message(rows)) is None:
        return False
    starts = (" ".join(row.cells[: message + 1]) for row in rows)
    return 2 * sum(not re.search(r'[;"]|,(?! |\d{3}\b|$)', start) for start in starts) > len(rows)


def _is_word(cell: str) -> bool:
    return re.fullmatch(r"[^\W\d][\w ]*", cell) is not None


def _is_single_column(lines: list[str]) -> bool:
    values = [line for line in lines if is_value(line.strip('"'))]
    others = [line for line in lines if not is_value(line.strip('"'))]
    if len(values) <= sum(any(map(is_value, re.split(r"[\s,;]+", line))) for line in others):
        return False
    if any(re.search(r":\d\d +(?!19[7-9]|20[0-6])\d{4}$", line) for line in values):
        return False  # a size, where a year could stand
    with_comma = [line for line in values if re.fullmatch(r'[^"]*\d,\d+(e.*)?', line, re.IGNORECASE)]
    if not with_comma:
        return True
    # "1,25" is one number or two. A header tells which, and failing that a zero as in "1,05".
    above = lines[: lines.index(values[0])]
    if above and all(split(above[-1], ",")[1:] or [""]):
        return False
    return any(role_of(line) for line in above[-1:]) or any(re.search(r",0\d", line) for line in with_comma)


def _nothing_to_read(rows: list[Record], source: str) -> TraceError:
    if len(rows) < 2:
        return TraceError(f"{source} has no rows of data. Give a file of times, gaps or counts.")
    return line_error(
        source,
        rows[1].line,
        f"{' '.join(rows[1].cells)[:60]!r} holds no number or date, nor do the lines around it. Give "
        "plain numbers or dates like 2024-01-31 13:45:00.5, between delimiters such as commas or spaces.",
    )
