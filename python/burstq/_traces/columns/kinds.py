"""What bare numbers show of their own meaning."""

from __future__ import annotations

import numpy as np

from burstq._convert import Floats, Ints
from burstq._errors import TraceError
from burstq._traces.cells.decimals import Decimals
from burstq._traces.cells.names import speaks_of_time
from burstq._traces.cells.stamps import coded_stamps, epoch_unit
from burstq._traces.cells.table import Column
from burstq._traces.trace import Kind
from burstq._wording import option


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


def infer_kind(numbers: Decimals, column: Column, unit: str | None, *, beside_slots: bool) -> Kind:
    """`beside_slots` says that another column has evenly spaced times."""
    values = numbers.values
    if epoch_unit(values) or coded_stamps(numbers, column):
        return "times"
    may_be_counts = numbers.are_whole and unit is None and not speaks_of_time(column.name)
    if is_ordered(values):
        if not may_be_counts:
            return "times"
        doubt, kinds = (
            "whole numbers in order, which may be times, counts or running totals",
            '"times", "counts" or "totals"',
        )
    elif may_be_counts:
        return "counts"
    elif beside_slots and not speaks_of_time(column.name) and unit is None:
        doubt, kinds = "fractions beside even times, which may be rates a second or gaps", '"rates" or "gaps"'
    else:
        doubt, kinds = "numbers in no order, which may be gaps or shuffled times", '"gaps" or "times"'
    raise TraceError(
        f"{column.source}: column {column.label!r} holds {doubt}. Give {option('kind')} as {kinds}."
    )


def kind_of_lengths(lengths: Ints, column: Column) -> Kind:
    if is_ordered(lengths):
        return "times"
    raise TraceError(
        f"{column.source}: column {column.label!r} holds lengths of time in no order, which may be gaps or "
        f'shuffled times. Give {option("kind")} as "gaps" or "times".'
    )
