"""Where rows share a time: finds the column that tells them apart, such as a host or the hour."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.cells.names import words_of
from burstq._traces.cells.table import Column, Mask
from burstq._traces.columns.naming import in_words
from burstq._traces.columns.profiles import Profile
from burstq._wording import either, option

_MOST_KEYS = 12
_MEASURES = re.compile(
    r"__name__|_?(metric|measure|measurement|field|variable|stat|statistic)([ _]?name)?|le|quantile"
)
_PERIODS = {
    "hour",
    "hours",
    "hr",
    "minute",
    "minutes",
    "second",
    "slot",
    "interval",
    "period",
    "shift",
    "bin",
}
_PERIODS |= {"day", "weekday", "week", "month", "quarter", "year", "time"}
_WHOLE = re.compile(rb"totals?|all|aggregated?|sum|overall", re.IGNORECASE)


class Series(NamedTuple):
    numbers: Ints  # of each row's series, from 0
    keys: Sequence[Column] = ()

    @property
    def size(self) -> int:
        return int(self.numbers.max()) + 1


def possible_keys(others: Sequence[Profile]) -> list[Column]:
    """Text first, as whole numbers may well be other counts."""
    found = [
        p for p in others if not p.is_empty and p.role not in ("counts", "sizes") and not p.holds_amounts
    ]
    found = [p for p in found if p.is_whole or not p.holds_numbers]
    return [p.column for p in sorted(found, key=lambda p: p.holds_numbers)[:_MOST_KEYS]]


def names_periods(key: Column) -> bool:
    """As "hour" or "shift" does, or cells such as 09:00-09:30."""
    return not _PERIODS.isdisjoint(words_of(key.name)) or re.match(r"\d\d?:\d\d", key.cell(0)) is not None


def numbered(key: Column) -> Ints:
    return np.unique(key.text, return_inverse=True)[1]


def varies_within(instants: Ints, key: Column) -> bool:
    order = np.argsort(instants, kind="stable")
    return bool(np.diff(numbered(key)[order])[np.diff(instants[order]) == 0].any())


def has_repeats(*numbers: Ints) -> bool:
    order = np.lexsort(numbers)
    return bool(np.logical_and.reduce([np.diff(each[order]) == 0 for each in numbers]).any())


def series_of(instants: Ints, keys: Sequence[Column]) -> Series | None:
    """By the one column, or else by all those of text, within which no time comes twice."""
    found = [(key, numbered(key)) for key in keys]
    # A column in which most rows differ tells them apart, but names no series.
    found = [(key, own) for key, own in found if 0 < own.max() < max(len(own) / 2, 2)]
    for key, own in found:
        if not has_repeats(instants, own):
            return Series(own, [key])
    used, numbers = [], np.zeros(len(instants), dtype=np.int64)
    for key, own in found:
        used.append(key)
        numbers = np.unique(numbers * (own.max() + 1) + own, return_inverse=True)[1]
        if not has_repeats(instants, numbers):
            return Series(numbers, used)
    return None


def refuse_unlike(keys: Sequence[Column]) -> None:
    """Requests, errors and latencies have no sum, nor have the buckets of a histogram."""
    for key in keys:
        if _MEASURES.fullmatch(key.name.casefold()) and len(found := np.unique(key.text)) > 1:
            values = [cell.decode(errors="replace") for cell in found]
            example = either(python=f'{{"{key.name}": ...}}', shell=f"{key.name}=...")
            raise TraceError(
                f"{key.source}: column {key.label!r} tells apart {len(values):,} series that cannot be added "
                f"up. Choose one with {option('where')} {example}, from {in_words(values)}."
            )


def rows_of_total(series: Series) -> Mask | None:
    """Those of a series such as "Total", which holds the others already."""
    for key in series.keys if len(series.keys) == 1 else ():
        if names := [cell for cell in np.unique(key.text).tolist() if _WHOLE.fullmatch(cell)]:
            rows: Mask = key.text == names[0]
            return rows
    return None
