"""Reads lengths of time that state their units: 00:01:30, 1:30.5, 2 days 03:00:00, 12ms, 1m30s or PT90S."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.shapes import Group, groups
from burstq._traces.cells.table import Column, Mask
from burstq._units import LONGEST, NANOSECONDS
from burstq._wording import setting

_SPELLINGS = {
    "d": "d|days?",
    "h": "h|hrs?|hours?",
    "min": "m|mins?|minutes?",
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|milliseconds?",
    "us": "us|\xc2\xb5s|\xce\xbcs|usecs?|microseconds?",  # a shape has a character for each byte of UTF-8
    "ns": "ns|nsecs?|nanoseconds?",
}
# A comma before three digits may separate thousands.
_NUMBER = r"0{1,18}(?:\.0+|,(?!000(?!0))0+)?"
_FORMS = (
    r"(?:(?P<d>0{1,6})(?: days?,? \+?|d ?|\.))?(?P<h>0{1,7}):(?P<min>00):(?P<s>00(?:[.,]0+)?)",
    r"(?P<min>0{1,7}):(?P<s>00[.,]0+)",
    r"(?P<larger>0{1,7}):(?P<smaller>00)",
    "".join(rf"(?:(?P<{unit}>{_NUMBER}) ?(?:{words})(?:,? )?)?" for unit, words in _SPELLINGS.items()),
    rf"P(?:(?P<d>{_NUMBER})D)?(?:T(?:(?P<h>{_NUMBER})H)?(?:(?P<min>{_NUMBER})M)?(?:(?P<s>{_NUMBER})S)?)?",
)
_MINUTES_AND_SECONDS = re.compile(r"(?<![a-z])(mm?|mins?|minutes)[:_ ](ss?|secs?|seconds)\b", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"(?<![a-z])(hh?|hrs?|hours)[:_ ](mm?|mins?|minutes)\b", re.IGNORECASE)
_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST_TEXT = 80


class _Term(NamedTuple):
    unit: str
    whole: range  # the places of its digits
    fraction: range


class _Lengths(NamedTuple):
    nanoseconds: Ints
    bad: Mask
    two_parts: Mask
    has_seconds: bool  # whether some cell with a colon surely ends in seconds


def is_length(text: str) -> bool:
    return len(text) <= _LONGEST_TEXT and bool(_terms(_shape(text)))


def has_two_parts(text: str) -> bool:
    """As 01:30, which may be hours and minutes, or minutes and seconds."""
    return is_length(text) and _terms(_shape(text))[0].unit == "larger"


def last_unit(column: Column, unit: str | None) -> str | None:
    """That of the 30 in 01:30, if the option or the column's name says."""
    if unit in ("s", "min"):
        return unit
    if _HOURS_AND_MINUTES.search(column.name) and not re.search(r":ss?\b", column.name, re.IGNORECASE):
        return "min"
    return "s" if _MINUTES_AND_SECONDS.search(column.name) else None


def bad_lengths(column: Column) -> Mask:
    return _read(column).bad


def read_lengths(column: Column, unit: str | None = None, *, option: str = "unit") -> Ints:
    """Nanoseconds. `unit` is that of the 30 in 01:30, and the value of this `option`."""
    lengths, bad, two_parts, has_seconds = _read(column)
    column.refuse(bad, "is not a length of time like 00:01:30.5 or 250ms. Correct it, or remove the row.")
    # A stopwatch drops the hours while there are none.
    smaller = last_unit(column, unit) or ("s" if has_seconds else None)
    if smaller is None:
        column.doubt(
            two_parts & (lengths != 0),
            f"may be minutes and seconds, or hours and minutes. Give {setting(option, 's')} for the first, "
            f"or {setting(option, 'min')} for the second.",
        )
    lengths[two_parts] *= 60 if smaller == "min" else 1
    return lengths


def _read(column: Column) -> _Lengths:
    if column.cells.dtype.kind == "m":
        missing = np.isnat(column.cells)
        return _Lengths(column.cells.astype(np.int64), missing, np.zeros_like(missing), False)
    lengths = np.zeros(len(column.cells), dtype=np.int64)
    bad, two_parts = (np.zeros(len(lengths), dtype=np.bool_) for _ in range(2))
    has_seconds = False
    for group in groups(column.cells):
        if terms := _terms(group.shape):
            lengths[group.rows], bad[group.rows] = _total(group, terms)
            two_parts[group.rows] = terms[0].unit == "larger"
            has_seconds |= ":" in group.shape and terms[-1].unit == "s"
        else:  # a plain 0 needs no unit
            bad[group.rows] = group.digits.any(axis=1) | (not re.fullmatch(r"0+(\.0*)?", group.shape))
    return _Lengths(lengths, bad, two_parts, has_seconds)


def _total(group: Group, terms: tuple[_Term, ...]) -> tuple[Ints, Mask]:
    """The lengths, with two parts taken as minutes and seconds, and whether each is impossible."""
    total, rough = np.zeros(len(group.rows), dtype=np.int64), np.zeros(len(group.rows))
    bad = np.zeros(len(group.rows), dtype=np.bool_)
    is_negative = group.shape.startswith("-")
    for place, term in enumerate(terms):
        size = NANOSECONDS[{"larger": "min", "smaller": "s"}.get(term.unit, term.unit)]
        whole, fraction = group.integers(term.whole), group.integers(term.fraction)
        part = whole * size + np.rint(fraction * (size / 10 ** len(term.fraction))).astype(np.int64)
        # Python and pandas write a second before zero as "-1 day, 23:59:59".
        total += (
            -part if is_negative and not (place and "day" in group.shape and ":" in group.shape) else part
        )
        rough += whole * float(size) * (60 if term.unit == "larger" else 1)
        if group.shape[term.whole.start - 1] == ":":
            bad |= whole > 59
    return total, bad | (rough >= 0.99 * LONGEST)


def _shape(text: str) -> str:
    return text.encode(errors="replace").decode("latin-1").translate(_ZEROS)


@lru_cache(maxsize=4096)
def _terms(shape: str) -> tuple[_Term, ...]:
    """The numbers in a shape, from the largest unit down. There are none if it is no length of time."""
    start = int(shape.startswith(("-", "+")))
    if not shape.startswith(("0", "P"), start):
        return ()
    for form in _FORMS:
        if (match := re.compile(form).fullmatch(shape, start)) and match.lastgroup:
            return tuple(
                _term(unit, text, match.start(unit)) for unit, text in match.groupdict().items() if text
            )
    return ()


def _term(unit: str, text: str, start: int) -> _Term:
    point = start + len(text) - len(text.lstrip("0"))
    return _Term(unit, range(start, point), range(point + 1, start + len(text))[:15])
