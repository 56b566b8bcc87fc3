"""From a log whose lines have one pattern to a table. The named groups of the pattern are its columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._core.traces import longest_cell
from burstq._traces.cells.notes import left_out
from burstq._traces.cells.table import HEAD_ROWS, Cells, Column, Table

QUOTED = r'"(?:[^"\\\n]++|\\.)*+"'
NO_REQUEST = "held no request"

_GROUP = re.compile(r"\(\?P<(\w+)>")
_BLOCK = 2**19  # bytes at a time, as the matches take several times their room
_SAMPLE_LINES = 1000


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

    def read(columns: Sequence[Column]) -> list[Column]:
        parts: list[list[Cells]] = [[] for _ in columns]
        numbers, others = [], []
        for cells, lines, strays in _rows(sections, text, [groups[c.position] for c in columns]):
            numbers.append(lines)
            others.append(strays)
            for part, own in zip(parts, cells, strict=True):
                part.append(own)
        if (strays := np.concatenate(others)).size:
            left_out(strays.size, "line", NO_REQUEST, source, f"line {strays[0]}")
        lines = np.concatenate(numbers)
        return [replace(column, cells=np.concatenate(parts.pop(0)), lines=lines) for column in columns]

    for cells, lines, _ in _rows(sections, text, groups, size=_BLOCK // 4):
        if lines.size:
            preview = [
                Column(source, position, ((names or {}).get(group, group),), own, lines).take(
                    slice(HEAD_ROWS)
                )
                for position, (group, own) in enumerate(zip(groups, cells, strict=True))
            ]
            return Table(source, preview, read)
    return None


def _rows(
    sections: Sequence[Section], text: bytes, groups: list[str], size: int = _BLOCK
) -> Iterator[tuple[list[Cells], Ints, Ints]]:
    """Block by block: the cells of these groups, their lines, and the lines that lack the pattern."""
    line, counted = 1, 0
    for section in sections:
        line += text.count(b"\n", counted, section.start)
        counted = section.stop
        pattern = _capturing(section.pattern, tuple(groups))
        for start, stop in _blocks(text, section.start, section.stop, size):
            *found, other, ends = zip(*pattern.findall(text, start, stop), strict=True)
            lines = np.arange(line, line + len(ends))
            line += len(ends)
            rows = slice(None) if not any(ends) else np.array(ends) == b""
            own = {name: _as_cells(found[place - 1])[rows] for name, place in pattern.groupindex.items()}
            blank = np.zeros(len(lines[rows]), dtype="S1")
            strays = lines[np.array(other) != b""] if any(other) else lines[:0]
            yield [own.get(group, blank) for group in groups], lines[rows], strays


@lru_cache(maxsize=64)
def _capturing(pattern: str, groups: tuple[str, ...]) -> re.Pattern[bytes]:
    """Matches every line. One without the pattern fills the last group and, unless blank, the one before."""
    lean = _GROUP.sub(lambda group: group[0] if group[1] in groups else "(?:", pattern)
    return _compiled(rf"(?>{lean}).*+\n|[ \t]*+(.?).*+(\n)")


@lru_cache(maxsize=64)
def _compiled(pattern: str) -> re.Pattern[bytes]:
    return re.compile(pattern.encode())


def _as_cells(texts: Sequence[bytes]) -> Cells:
    if (width := max(map(len, texts))) > longest_cell:
        texts = [text if len(text) <= longest_cell else text[:longest_cell] + b"..." for text in texts]
        texts = [text.decode(errors="ignore").encode() for text in texts]  # a character may have been cut
    return np.array(texts, dtype=f"S{min(max(width, 1), longest_cell + 3)}")


def _blocks(text: bytes, start: int, stop: int, size: int = _BLOCK) -> Iterator[tuple[int, int]]:
    """Stretches of whole lines."""
    while start < stop:
        end = text.find(b"\n", min(start + size, stop - 1), stop) + 1 or stop
        yield start, end
        start = end
