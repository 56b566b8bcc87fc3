"""What bare numbers show of their own meaning: their kind and their unit."""

from __future__ import annotations

import numpy as np

from burstq._convert import Floats, Ints
from burstq._errors import TraceError
from burstq._traces.cells.decimals import Decimals
from burstq._traces.cells.names import speaks_of_dates, speaks_of_time
from burstq._traces.cells.table import Column
from burstq._traces.trace import Kind
from burstq._units import NANOSECONDS, SECOND
from burstq._wording import option

_EPOCH_SECONDS = (4.7e8, 4.1e9)  # 1985 to 2099
_SPREADSHEET_DAYS = (40_179, 51_136)  # 2010 to 2039, counted from 1900


def is_ordered(values: Floats | Ints) -> bool:
    """Whether the values run one way, but for the odd row that was logged late."""
    rises, falls = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    return bool(10 * min(rises, falls) < rises + falls)


def is_even(values: Floats | Ints) -> bool:
    """Whether the values could label slots: all differ, most by one step. Nights may be left out."""
    steps = np.diff(np.sort(values))
    if steps.size == 0 or steps.min() == 0:
        return steps.size == 0
    return bool(np.mean(steps < 1.11 * steps.min()) > 0.7)  # months differ by up to 31/28


def epoch_unit(values: Floats | Ints) -> str | None:
    """The unit in which all the values are recent times since 1970, if there is one."""
    low, high = values.min(), values.max()
    for unit in ("s", "ms", "us", "ns"):
        per_second = SECOND // NANOSECONDS[unit]
        if _EPOCH_SECONDS[0] * per_second <= low and high <= _EPOCH_SECONDS[1] * per_second:
            return unit
    return None


def infer_kind(numbers: Decimals, column: Column, unit: str | None) -> Kind:
    values = numbers.values
    if epoch_unit(values):
        return "times"
    may_be_counts = numbers.are_whole and unit is None and not speaks_of_time(column.name)
    if is_ordered(values):
        if not may_be_counts:
            return "times"
        doubt, kinds = "whole numbers in order, which may be times or counts", '"times" or "counts"'
    elif may_be_counts:
        return "counts"
    else:
        doubt, kinds = "numbers in no order, which may be gaps or shuffled times", '"gaps" or "times"'
    raise TraceError(
        f"{column.source}: column {column.label!r} holds {doubt}. Give {option('kind')} as {kinds}."
    )


def infer_unit_of_times(numbers: Decimals, column: Column) -> str:
    values = numbers.values
    if unit := epoch_unit(values):
        return unit
    low, high = values.min(), values.max()
    if max(high, -low) > _EPOCH_SECONDS[1]:
        column.refuse(
            np.abs(values) > _EPOCH_SECONDS[1],
            "is too large for seconds, and not all rows are epoch times of one unit. "
            f"Give {option('unit')}, or correct it.",
        )
    in_range = _SPREADSHEET_DAYS[0] <= low and high <= _SPREADSHEET_DAYS[1]
    if speaks_of_dates(column.name) or (in_range and not numbers.are_whole):
        raise column.error(
            0, f'may be seconds, or a date as a spreadsheet counts days. Give {option("unit")} as "s" or "d".'
        )
    return "s"
