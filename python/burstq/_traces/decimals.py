"""Reads decimal numbers without losing a digit: a float holds an epoch time only to a quarter microsecond."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from burstq._convert import Floats, Ints
from burstq._traces.durations import LONGEST
from burstq._traces.shapes import Group, groups
from burstq._traces.table import Column

_NUMBER = re.compile(
    r"\s*(?P<sign>[+-]?)(?=[.,]?\d)(?P<whole>\d*)(?P<mark>[.,]?)(?P<fraction>\d*)"
    r"(?:[eE](?P<exponent_sign>[+-]?)(?P<exponent>\d{1,3}))?\s*",
    re.ASCII,
)
_MOST_DIGITS = 18  # that always fit in 64 bits
_TOO_LARGE = "is too large. Correct it, or give the unit that it is in."


class Decimals(NamedTuple):
    """The numbers `whole + fraction`. Both parts have the sign of the number."""

    whole: Ints
    fraction: Floats

    @property
    def floats(self) -> Floats:
        return self.whole + self.fraction

    @property
    def are_whole(self) -> bool:
        return not self.fraction.any()


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_decimals(column: Column) -> Decimals:
    numbers = Decimals(np.zeros(len(column.cells), dtype=np.int64), np.zeros(len(column.cells)))
    marks = _Marks(column)
    for group in groups(column.cells):
        match = _NUMBER.fullmatch(group.shape)
        if match is None:
            raise column.error(group.rows[0], "is not a plain number. Correct it, or remove the row.")
        marks.note(group, match)
        for part, exponent in _by_exponent(group, match):
            whole, fraction = _split(part, match, exponent, column)
            numbers.whole[part.rows] = -whole if match["sign"] == "-" else whole
            if match["fraction"] or exponent < 0:
                numbers.fraction[part.rows] = -fraction if match["sign"] == "-" else fraction
    marks.check()
    return numbers


def in_nanoseconds(numbers: Decimals, unit: int, column: Column) -> Ints:
    """The numbers, which count units of so many nanoseconds, to the nearest nanosecond."""
    column.refuse(np.abs(numbers.whole) >= LONGEST // unit, _TOO_LARGE)
    return numbers.whole * unit + np.rint(numbers.fraction * unit).astype(np.int64)


def _by_exponent(group: Group, match: re.Match[str]) -> Iterator[tuple[Group, int]]:
    if not match["exponent"]:
        yield group, 0
        return
    exponents = group.integers(range(*match.span("exponent"))) * (-1 if match["exponent_sign"] == "-" else 1)
    for exponent in np.unique(exponents):
        yield group.where(exponents == exponent), int(exponent)


def _split(group: Group, match: re.Match[str], exponent: int, column: Column) -> tuple[Ints, Floats]:
    places = [*range(*match.span("whole")), *range(*match.span("fraction"))]
    point = len(match["whole"]) + exponent
    before, after = places[: max(point, 0)], places[max(point, 0) :][:_MOST_DIGITS]
    if point > _MOST_DIGITS:
        rough = group.digits[:, before] @ 10.0 ** np.minimum(point - 1 - np.arange(len(before)), 20)
        column.take(group.rows).refuse(rough > 9.2e18, _TOO_LARGE)
    whole = group.integers(before) * 10 ** min(max(point - len(places), 0), _MOST_DIGITS)
    return whole, group.integers(after).astype(np.float64) * 10.0 ** (min(point, 0) - len(after))


class _Marks:
    """Watches for a point or comma that may be separating thousands, as in 1,234."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._first_rows: dict[str, int] = {}
        self._surely_decimal = False

    def note(self, group: Group, match: re.Match[str]) -> None:
        self._first_rows.setdefault(match["mark"], group.rows[0])
        if match["mark"] and not self._surely_decimal:
            grouped = 1 <= len(match["whole"]) <= 3 and len(match["fraction"]) == 3 and not match["exponent"]
            self._surely_decimal = not (grouped and group.digits[:, match.start("whole")].all())

    def check(self) -> None:
        marked = {mark: row for mark, row in self._first_rows.items() if mark}
        if len(marked) > 1:
            raise self._column.error(
                max(marked.values()), "has another decimal mark than the rows above. Use one mark throughout."
            )
        for mark, row in marked.items():
            # Whoever writes three decimals after every number does not mean thousands by a point.
            trusted = mark == self._column.usual_mark or (mark == "." and "" not in self._first_rows)
            if not (self._surely_decimal or trusted):
                raise self._column.error(
                    row,
                    f"is ambiguous: {mark!r} may mark decimals or thousands. Write the numbers without "
                    f"thousands separators, and decimals with {self._column.usual_mark!r}.",
                )
