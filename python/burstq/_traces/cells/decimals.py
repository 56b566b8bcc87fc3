"""Reads decimal numbers without losing a digit: a float holds an epoch time only to a quarter microsecond."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Floats, Ints
from burstq._core import traces as core
from burstq._traces.cells.table import Column, Mask
from burstq._units import LONGEST

_NUMBER = re.compile(r"\s*[+-]?(?=[.,]?\d)\d*+[.,]?\d*+(?:[eE][+-]?\d{1,3})?\s*", re.ASCII)
_GROUPED = re.compile(rb"[+-]?\d{1,3}([ ,.'_]\d{3})+([.,]\d*)?")
_TOO_LARGE = "is too large. Correct it, or give the unit that it is in."
_BLOCK = 2**15  # rows at a time, so that the work stays in the cache


class Decimals(NamedTuple):
    """The numbers `whole + fraction`. Both parts have the sign of the number."""

    whole: Ints
    fraction: Floats  # empty where all the numbers are whole

    @property
    def are_whole(self) -> bool:
        return not self.fraction.size

    @property
    def values(self) -> Floats | Ints:
        """Rounded, unless they are whole."""
        return self.whole if self.are_whole else self.whole + self.fraction


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_decimals(column: Column) -> Decimals:
    if column.cells.dtype.kind in "if":
        return _from_binary(column)
    cells = np.ascontiguousarray(column.text)
    whole, fraction, findings = core.read_decimals(cells.view(np.uint8), cells.itemsize)
    if (row := findings.malformed_row) >= 0:
        if _GROUPED.fullmatch(cells[row]):
            raise column.error(row, "has thousands separators. Write the numbers without them.")
        column.refuse(bad_numbers(column), "is not a plain number. Correct it, or remove the row.")
    if findings.too_large_row >= 0:
        raise column.error(findings.too_large_row, _TOO_LARGE)
    _check_marks(findings, column, are_whole=not fraction.size)
    return Decimals(whole, fraction)


def bad_numbers(column: Column) -> Mask:
    """The cells that are no plain number, or too large a one."""
    cells = np.ascontiguousarray(column.text)
    return core.bad_decimals(cells.view(np.uint8), cells.itemsize)


def in_nanoseconds(numbers: Decimals, unit: int, column: Column) -> Ints:
    """The numbers, which count units of so many nanoseconds, to the nearest nanosecond."""
    if max(numbers.whole.max(), -numbers.whole.min()) >= LONGEST // unit:
        column.doubt(np.abs(numbers.whole) >= LONGEST // unit, _TOO_LARGE)
    nanoseconds = numbers.whole * unit
    for start in range(0, len(numbers.fraction), _BLOCK):
        rows = slice(start, start + _BLOCK)
        nanoseconds[rows] += np.rint(numbers.fraction[rows] * unit).astype(np.int64)
    return nanoseconds


def _from_binary(column: Column) -> Decimals:
    values: NDArray[Any] = column.cells
    if values.dtype.kind == "i":
        return Decimals(values, np.zeros(0))
    column.refuse(~(np.abs(values) < LONGEST), "is not a plain number. Correct it, or remove the row.")
    whole = values.astype(np.int64)
    # Without the digits that are only the rounding of a float, which would move a time off a slot's edge.
    fraction: Floats = np.round(values - whole, int(-np.log10(2 * np.spacing(np.abs(values).max() + 1))))
    return Decimals(whole, fraction if fraction.any() else np.zeros(0))


def _check_marks(findings: core.Findings, column: Column, *, are_whole: bool) -> None:
    """Refuse a point or comma that may be separating thousands, as in 1,234."""
    point, comma = findings.first_point_row, findings.first_comma_row
    if min(point, comma) >= 0:
        raise column.error(
            max(point, comma), "has another decimal mark than the rows above. Use one mark throughout."
        )
    mark, row = (".", point) if point >= 0 else (",", comma)
    # Whoever writes three decimals after every number does not mean thousands by a point.
    trusted = mark == column.usual_mark or (mark == "." and not findings.some_unmarked)
    if are_whole and findings.some_unmarked:
        trusted = False  # 987 beside 1.000
    if row >= 0 and not (findings.surely_decimal or trusted):
        raise column.error(
            row,
            f"is ambiguous: {mark!r} may mark decimals or thousands. Write the numbers without "
            f"thousands separators, and decimals with {column.usual_mark!r}.",
        )
