"""Reads counts as dashboards show them: "3 req/s", "1.2K ops/min" or "40 calls"."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from burstq._convert import Floats
from burstq._traces.cells.table import Column
from burstq._units import NANOSECONDS

_PERIODS = {"s": "s|sec|second", "min": "m|min|minute", "h": "h|hr|hour", "d": "d|day"}
_PER = "|".join(f"(?P<{unit}>{words})" for unit, words in _PERIODS.items())
_THINGS = (
    "r|req|request|op|c|count|call|event|evt|msg|message|hit|p|pkt|packet|job|q|querie|tx|io|rd|wr|read|"
    "write|arrival"
)
_SHORT = r"(?:[rqtpe]|[io]|io|op)p(?P<short>[smh])"  # as in rps
_AMOUNT = re.compile(
    r"(?P<number>\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d{1,18}(?:\.\d+)?(?:e[+-]?\d\d?)?) ?(?P<scale>[kKM]|Mil)? ?"
    rf"(?i:(?:(?:{_THINGS})s?)?(?: ?(?:/|per ) ?(?:{_PER}))?|{_SHORT})",
    re.ASCII,
)
_RATE_NAME = re.compile(
    rf"(?:/|per[ _-]?)(?:{_PER})(?![a-z/])|(?<![a-z])(?P<short>[rqt]p[sm]|i?rate(?=\())(?![a-z])",
    re.IGNORECASE,
)
_SCALES = {None: 1, "k": 10**3, "K": 10**3, "M": 10**6, "Mil": 10**6}


class Amounts(NamedTuple):
    values: Floats
    period: int | None  # the nanoseconds that a rate is per


def is_amount(text: str) -> bool:
    return _AMOUNT.fullmatch(text) is not None


def is_rate(text: str) -> bool:
    return bool((match := _AMOUNT.fullmatch(text)) and _period(match))


def period_in_name(name: str) -> int | None:
    """The nanoseconds in a name such as "Requests/s", "calls per hour" or "sum(rate(hits[1m]))"."""
    return _period(match) if (match := _RATE_NAME.search(name)) else None


def read_amounts(column: Column) -> Amounts:
    cells, rows = np.unique(column.text, return_inverse=True)
    matches = [_AMOUNT.fullmatch(cell.decode(errors="replace")) for cell in cells.tolist()]
    column.refuse(
        np.array([not match for match in matches])[rows], "is not a count like 3 or 3 req/s. Correct it."
    )
    found = [match for match in matches if match]
    numbers = [match["number"] for match in found]
    if column.usual_mark == ",":
        column.doubt(
            np.array(["," in number for number in numbers])[rows],
            "is ambiguous: ',' may mark decimals or thousands. Write the numbers without it.",
        )
    values = np.array(
        [float(n.replace(",", "")) * _SCALES[m["scale"]] for n, m in zip(numbers, found, strict=True)]
    )
    periods = np.array([_period(match) or 0 for match in found])
    if not periods.any():
        return Amounts(values[rows], None)
    column.refuse(((periods == 0) & (values != 0))[rows], "is no rate, as the other rows are. Give its unit.")
    period = int(periods.max())
    return Amounts((values * (period / np.maximum(periods, 1)))[rows], period)


def _period(match: re.Match[str]) -> int | None:
    if short := match["short"]:
        return NANOSECONDS[{"m": "min", "h": "h"}.get(short[-1].lower(), "s")]
    return next((NANOSECONDS[unit] for unit in _PERIODS if match[unit]), None)
