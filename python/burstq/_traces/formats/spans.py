"""Finds the cells that together make one time, such as a date, a time of day and a zone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from burstq._traces.cells.date_forms import match_date, parts_of
from burstq._traces.cells.names import role_of, words_of
from burstq._traces.cells.vocabulary import is_duration
from burstq._traces.formats.records import SPACES, Record

_MOST_CELLS = 7  # as in "Mar 4, 2024 @ 9:00:00 AM +0100"
_SAMPLE = 9  # rows that are asked
# Other signed numbers, such as -5, are more likely to be values.
_OFFSET = re.compile(r"[+-]\d\d:?\d\d|[+-]\d:\d\d|\+(0\d|1[0-4])|-0\d")
_YEAR = re.compile(r"(19[7-9]|20[0-6])\d")
_DAY_WORDS = {"date", "day", "yymmdd", "yyyymmdd"}
_ZONE_WORDS = {"zone", "tz", "timezone", "offset"}


def find_spans(rows: Sequence[Record], delimiter: str) -> list[range]:
    """The cells of each column, as most of the rows have them."""
    sample = rows[:: -(-len(rows) // _SAMPLE)]
    spans, start, width = [], 0, min(len(row.cells) for row in sample)
    while start < width:
        stops = range(min(start + (_MOST_CELLS if delimiter == SPACES else 2), width), start + 1, -1)
        stop = next((stop for stop in stops if _most_join(sample, range(start, stop), delimiter)), start + 1)
        spans.append(range(start, stop))
        start = stop
    return spans


def named_spans(spans: list[range], names: list[str], row: Record) -> dict[range, tuple[str, ...]]:
    """The columns and their names, where each cell has one. A name may part two cells, or join them."""
    columns: dict[range, tuple[str, ...]] = {}
    for span in spans:
        own = names[span.start : span.stop]
        last = next(reversed(columns), range(0))
        is_number = row.cell(span.start).isdigit() and own and _DAY_WORDS.isdisjoint(words_of(own[0]))
        if len(own) > 1 and (
            (is_number and len(span) == 2)
            or any(is_duration(name) or role_of(name) == "gaps" for name in own)
        ):
            columns |= {range(place, place + 1): (name,) for place, name in zip(span, own, strict=False)}
        elif len(own) == 1 and _is_zone_of(row, last, own[0]):
            columns[range(last.start, span.stop)] = columns.pop(last)
        else:
            columns[span] = tuple(filter(None, own))
    return columns


def _is_zone_of(row: Record, time: range, name: str) -> bool:
    if not time or _ZONE_WORDS.isdisjoint(words_of(name)) or not row.cell(time.stop):
        return False
    text, zone = " ".join(map(row.cell, time)), row.cell(time.stop)
    if zone.startswith(("+", "-")) and not _OFFSET.fullmatch(zone):
        return False
    return "zone" not in parts_of(text) and {"day", "zone"} <= parts_of(f"{text} {zone}")


def _most_join(rows: Sequence[Record], span: range, delimiter: str) -> bool:
    joins = (_joins(row.cells[span.start : span.stop], row.cell(span.stop), delimiter) for row in rows)
    # Numbers such as those of tickets pass for dates now and then.
    is_digits = all(re.fullmatch(r"\d{6,}", row.cell(span.start)) for row in rows)
    return all(joins) if is_digits else 2 * sum(joins) > len(rows)


def _joins(cells: list[str], following: str, delimiter: str) -> bool:
    match = match_date(" ".join(cells)) if all(cells) else None
    if match is None:
        return False
    fields, last = match.groupdict(), cells[-1].rstrip("]:")
    if delimiter != SPACES and {"hour"} not in [parts_of(cell) - {"zone"} for cell in cells]:
        return False
    if fields.get("day") and fields.get("hour") and match.start("hour") < match.start("day"):
        # A time after the date has the better claim to it, and 1.2.10 is more likely a version.
        return parts_of(following) != {"hour"} and len(fields.get("year") or "") == 4
    if cells[0].isdigit() and len(cells[0]) > 4:  # a date in digits, or just a number
        month, day = int(cells[0][-4:-2]), int(cells[0][-2:])
        return 1 <= month <= 12 and 1 <= day <= 31 and len(cells) == 2
    if re.fullmatch(r"[+-][\d:]+", last):
        return _OFFSET.fullmatch(last) is not None
    if last.isdigit() and fields.get("hour"):
        return _YEAR.fullmatch(last) is not None
    return not re.match(r"\[?(mon|tue|wed|thu|fri|sat|sun)", cells[0], re.IGNORECASE)
