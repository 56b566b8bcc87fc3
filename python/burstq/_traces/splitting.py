"""Splits all the lines of a text at once."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from burstq._convert import Ints
from burstq._traces.records import SPACES
from burstq._traces.table import Cells

_LINE_FEED, _QUOTE, _SPACE = b'\n" '
_BLOCK = 2**22  # bytes at a time, so that the working copies stay small


def split_lines(
    text: bytes, delimiter: str, width: int, sizes: dict[int, int]
) -> tuple[dict[int, Cells], Ints] | None:
    """The cells at the places in `sizes`, cut to those sizes, and the number of cells in each line.

    None unless every row is one line.
    """
    count = text.count(b"\n")
    widths = np.empty(count, dtype=np.int64)
    cells: dict[int, Cells] = {place: np.empty(count, dtype=f"S{size}") for place, size in sizes.items()}
    start = row = 0
    while start < len(text):
        stop = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        block = text[start:stop]
        counted = _cells_per_line(block, delimiter)
        frame = None if counted is None else _parse(block, delimiter, width, sizes)
        if counted is None or frame is None or len(frame) != len(counted):
            return None
        rows = slice(row, row + len(counted))
        widths[rows] = counted
        for place, column in cells.items():
            column[rows] = frame[str(place)].to_numpy()
        start, row = stop, rows.stop
    return cells, widths


def _cells_per_line(text: bytes, delimiter: str) -> Ints | None:
    """How many cells each line has; None if a line leaves a quote open.

    pandas pads a short row and cuts a long one in silence, so the cells are counted here.
    """
    skeleton = np.frombuffer(_skeleton(text, delimiter), dtype=np.uint8)
    if b'"' in text:
        quotes = skeleton == _QUOTE
        quoted = np.logical_xor.accumulate(quotes)
        if (quoted & (skeleton == _LINE_FEED)).any():
            return None
        skeleton = skeleton[~(quoted | quotes)]
    return np.diff(np.flatnonzero(skeleton == _LINE_FEED), prepend=-1) - (delimiter == SPACES)


def _parse(text: bytes, delimiter: str, width: int, sizes: dict[int, int]) -> Any:
    """A data frame of bytes, or None if pandas gives up."""
    import pandas as pd

    if delimiter == SPACES:
        # skipinitialspace then takes a run as one. With sep=r"\s+", pandas 2.1.0 splits at commas too.
        text = text.replace(b"\t", b" ")
    header = delimiter.join(map(str, range(width))).encode() + b"\n"
    try:
        return pd.read_csv(
            io.BytesIO(header + text),
            sep=delimiter,
            usecols=list(sizes),
            # Bytes of a fixed size keep every digit, and spare pandas a Python string for each cell.
            dtype={str(place): f"S{size}" for place, size in sizes.items()},
            low_memory=False,
            index_col=False,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        return None


def _skeleton(text: bytes, delimiter: str) -> bytes:
    """Only the line feeds, the quotes and the delimiters. Between spaces, one space ends each cell."""
    if delimiter != SPACES:
        return text.translate(None, bytes(set(range(256)) - {_LINE_FEED, _QUOTE, ord(delimiter)}))
    codes = np.frombuffer(text, dtype=np.uint8)
    blank = codes <= _SPACE
    ends_cell = np.concatenate([[False], blank[1:] > blank[:-1]])
    places = np.flatnonzero(ends_cell | (codes == _LINE_FEED) | (codes == _QUOTE))
    # A line feed straight after a cell also ends that cell.
    marks = np.where(ends_cell[places] & (codes[places] == _LINE_FEED), 0, codes[places])
    return marks.astype(np.uint8).tobytes().replace(b"\0", b" \n")
