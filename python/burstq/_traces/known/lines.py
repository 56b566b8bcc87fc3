"""From a log whose lines have one pattern to a table. The named groups of the pattern are its columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from burstq._convert import Ints
from burstq._core.traces import longest_cell
from burstq._traces.cells.notes import left_out
from burstq._traces.cells.table import HEAD_ROWS, Cells, Column, Table, as_cells, count_lines, narrowed

IN_QUOTES = r'(?:[^"\\\n]++|\\.)*+'
QUOTED = f'"{IN_QUOTES}"'
NO_REQUEST = "held no request"

_GROUP = re.compile(r"\(\?P<(\w+)>")
_BLOCK = 2**17  # bytes at a time, as the matches take several times their room
_SAMPLE_LINES = 1000
_Texts: TypeAlias = list[Any]  # bytes, or None for a group that took no part


class Section(NamedTuple):
    """A stretch of the text whose lines have one pattern."""

    pattern: str
    start: int
    stop: int


def matches(pattern: str, text: bytes, *, forced: bool) -> list[re.Match[bytes]]:
    """The first lines that have the pattern; none if they are too few to make this its log."""
    compiled = _compiled(pattern)
    for start, stop in _blocks(text, 0, len(text)):
        lines = list(filter(bytes.strip, text[start:stop].split(b"\n", _SAMPLE_LINES if not forced else -1)))
        found = list(filter(None, map(compiled.match, lines[: None if forced else _SAMPLE_LINES])))
        if found or not forced:
            # A server may say much as it starts.
            return found[:HEAD_ROWS] if forced or 20 * len(found) >= len(lines) else []
    return []


def read_lines(pattern: str, text: bytes, source: str, forced: bool) -> Table | None:
    if not matches(pattern, text, forced=forced):
        return None
    return lines_table([Section(pattern, 0, len(text))], text, source)


def lines_table(
    sections: Sequence[Section], text: bytes, source: str, names: Mapping[str, str] | None = None
) -> Table | None:
    """`names` are those of the columns whose groups cannot have them. None if no line has its pattern."""
    groups = list(
        dict.fromkeys(g for pattern in {s.pattern: 0 for s in sections} for g in _GROUP.findall(pattern))
    )

    def read(columns: Sequence[Column], text: bytes = text, line: int | None = None) -> list[Column]:
        own_sections = sections if line is None else [Section(sections[0].pattern, 0, len(text))]
        parts: list[list[Cells]] = [[] for _ in columns]
        numbers, others = [], []
        for cells, lines, strays in _rows(
            own_sections, text, [groups[c.position] for c in columns], line or 1
        ):
            numbers.append(lines)
            others.append(strays)
            for part, own in zip(parts, cells, strict=True):
                part.append(own)
        if (strays := np.concatenate(others)).size:
            left_out(strays.size, "line", NO_REQUEST, source, f"line {strays[0]}")
        lines = np.concatenate(numbers)
        return [replace(column, cells=np.concatenate(parts.pop(0)), lines=lines) for column in columns]

    for cells, lines, _ in _rows(sections, text, groups, 1):
        if lines.size:
            preview = [
                Column(source, position, ((names or {}).get(group, group),), own, lines).take(
                    slice(HEAD_ROWS)
                )
                for position, (group, own) in enumerate(zip(groups, cells, strict=True))
            ]
            return Table(source, preview, read, read if names is None else None)
    return None


def _rows(
    sections: Sequence[Section], text: bytes, groups: list[str], line: int
) -> Iterator[tuple[list[Cells], Ints, Ints]]:
    """Block by block: the cells of these groups, their lines, and the lines that lack the pattern."""
    counted = 0
    for section in sections:
        line += text.count(b"\n", counted, section.start)
        counted = section.stop
        for start, stop in _blocks(text, section.start, section.stop):
            found, other, ends = _matched(section.pattern, tuple(groups), text[start:stop])
            lines = np.arange(line, line + len(ends))
            line += len(ends)
            rows = np.array([end is None for end in ends]) if any(ends) else slice(None)
            strays = lines[[bool(each) for each in other]] if any(other) else lines[:0]
            blank = np.zeros(len(lines), dtype="S1")
            yield [(_as_cells(found[g]) if g in found else blank)[rows] for g in groups], lines[rows], strays


def _matched(pattern: str, groups: tuple[str, ...], block: bytes) -> tuple[dict[str, _Texts], _Texts, _Texts]:
    """For each line: what each group holds, and the last two groups of `_capturing`."""
    # Without escapes a closing quote is found far sooner, unless it is missing and lines run together.
    quick = [] if b"\\" in block else [pattern.replace(IN_QUOTES, '[^"]*+')]
    for attempt in (*quick, pattern):
        compiled = _capturing(attempt, groups)
        flat, step = compiled.split(block), compiled.groups + 1  # one list is made sooner than many tuples
        if len(flat) // step == count_lines(block):
            break
    found = {name: flat[place::step] for name, place in compiled.groupindex.items()}
    return found, flat[step - 2 :: step], flat[step - 1 :: step]


@lru_cache(maxsize=64)
def _capturing(pattern: str, groups: tuple[str, ...]) -> re.Pattern[bytes]:
    """Matches every line. One without the pattern fills the last group and, unless blank, the one before."""
    lean = _GROUP.sub(lambda group: group[0] if group[1] in groups else "(?:", pattern)
    return _compiled(rf"(?>{lean}).*+\n|[ \t]*+(.?).*+(\n)")


@lru_cache(maxsize=64)
def _compiled(pattern: str) -> re.Pattern[bytes]:
    return re.compile(pattern.encode())


def _as_cells(texts: _Texts) -> Cells:
    if not all(texts):
        texts = [text or b"" for text in texts]
    cells = narrowed(np.fromiter(texts, dtype=f"S{longest_cell + 1}", count=len(texts)))
    if cells.itemsize > longest_cell:
        return as_cells([text.decode(errors="replace") for text in texts])
    return cells


def _blocks(text: bytes, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Stretches of whole lines."""
    while start < stop:
        end = text.find(b"\n", min(start + _BLOCK, stop - 1), stop) + 1 or stop
        yield start, end
        start = end
