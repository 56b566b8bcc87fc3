"""Units of time, and lengths of time as people write them. Everything is in whole nanoseconds."""

from __future__ import annotations

import math
import numbers
import re
from datetime import timedelta
from fractions import Fraction

import numpy as np

from burstq._errors import ModelError
from burstq._value import brief
from burstq._wording import either, option

SECOND = 10**9
DAY = 86_400 * SECOND
LONGEST = 2**63 - 1  # 292 years
NANOSECONDS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": SECOND,
    "min": 60 * SECOND,
    "h": 3600 * SECOND,
    "d": DAY,
}
_SPELLED = {
    "msec": "ms",
    "sec": "s",
    "second": "s",
    "min": "min",
    "minute": "min",
    "hr": "h",
    "hour": "h",
    "day": "d",
}

_DURATION = re.compile(r"((?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][+-]?\d{1,3})?)\s*(\w*)")


def unit_named(text: str) -> str | None:
    """The key of `NANOSECONDS` that `text` spells, if any."""
    unit = text.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return unit if unit in NANOSECONDS else None


def parse_duration(value: object, name: str) -> int:
    """The nanoseconds in a number of seconds, a timedelta, or text such as "50ms"."""
    exact = _nanoseconds(value)
    if exact is None:
        raise ModelError(
            f'{name} is {brief(value)}. Give a positive number of seconds, or a length such as "50ms" '
            f"in one of {', '.join(NANOSECONDS)}."
        )
    if not 1 <= exact <= LONGEST:
        raise ModelError(f"{name} is {brief(value)}. Give a length of time from 1 ns to 292 years.")
    return round(exact)


def as_seconds(value: object, name: str) -> float:
    """The same in seconds, for a time that may be 0."""
    exact = _nanoseconds(value)
    if exact is None or not 0 <= exact <= LONGEST:
        examples = either(python='0.2 (seconds) or "200ms"', shell="200ms, 5s or 3min")
        raise ModelError(
            f"{option(name)} is {brief(value)}. Give a time from 0 to 292 years, such as {examples}."
        )
    return float(exact / SECOND)


def is_time_text(text: str) -> bool:
    """Whether it is a number with a unit of time."""
    match = _DURATION.fullmatch(text.strip())
    return match is not None and _spelled_unit(match[2]) is not None


def show_time(seconds: float) -> str:
    """To three digits, in a unit that suits it."""
    if not 0 < seconds < math.inf:
        return f"{seconds:g}"
    length = float(f"{seconds * SECOND:.3g}")
    # Minutes, hours and days read well only from two up.
    suitable = [
        unit for unit, size in NANOSECONDS.items() if length >= (size if size <= SECOND else 2 * size)
    ]
    unit = suitable[-1] if suitable else "ns"
    return f"{float(f'{seconds * SECOND / NANOSECONDS[unit]:.3g}'):g} {unit}"


def _spelled_unit(text: str) -> str | None:
    return unit_named(text) or _SPELLED.get(text.casefold().removesuffix("s"))


def _nanoseconds(value: object) -> Fraction | None:
    if isinstance(value, timedelta):
        # pandas.Timedelta is a timedelta that also has nanoseconds.
        return Fraction(value // timedelta(microseconds=1) * 1000 + getattr(value, "nanoseconds", 0))
    if isinstance(value, np.timedelta64):
        code, step = np.datetime_data(value.dtype)
        unit = {"m": "min", "M": "months"}.get(code, code)
        return None if unit == "generic" else _nanoseconds(f"{int(value.astype(np.int64)) * step} {unit}")
    if isinstance(value, Fraction):
        return value * SECOND
    # A float goes by way of its shortest text, so that 0.1 is a tenth exactly.
    match = _DURATION.fullmatch(str(value).strip()) if isinstance(value, str | numbers.Real) else None
    if match is None or (known := _spelled_unit(match[2] or "s")) is None:
        return None
    return Fraction(match[1]) * NANOSECONDS[known]
