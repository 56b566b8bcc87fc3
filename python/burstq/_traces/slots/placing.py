"""Works out the time and the series of each row of counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from burstq._convert import Floats, Ints
from burstq._errors import TraceError
from burstq._traces.cells.decimals import read_decimals
from burstq._traces.cells.names import is_unit, unit_of
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column, Mask, Table
from burstq._traces.columns.choosing import Choice
from burstq._traces.columns.naming import in_words
from burstq._traces.columns.profiles import Profile
from burstq._traces.options import Options
from burstq._traces.slots.grid import Grid
from burstq._traces.slots.labels import Labels, past_midnights, read_labels
from burstq._traces.slots.series import (
    Series,
    has_repeats,
    names_periods,
    numbered,
    possible_keys,
    refuse_unlike,
    rows_of_total,
    series_of,
    varies_within,
)
from burstq._units import DAY, NANOSECONDS
from burstq._wording import option


@dataclass(frozen=True)
class Placed:
    rows: slice | Ints  # those that count
    labels: Labels | None = None  # None where each row is simply the next slot
    series: Series | None = None
    has_repeats: bool = False  # of times that no column explains
    metric: str = ""  # Prometheus's name for the values

    def members(self, grid: Grid | None) -> list[slice | Ints]:
        """The rows of each series, in the order of time."""
        if grid is None:
            return [slice(None)]
        if self.series is None:
            return [np.argsort(grid.slots, kind="stable")]
        order = np.lexsort((grid.slots, self.series.numbers))
        return list(np.split(order, np.flatnonzero(np.diff(self.series.numbers[order])) + 1))

    def check_repeats(self, column: Column, values: Floats | Ints, grid: Grid | None) -> None:
        """Rows that share a time are added up, unless they seem to be one row twice."""
        if grid is None or self.labels is None or not self.has_repeats:
            return
        order = np.argsort(grid.slots, kind="stable")
        again = np.diff(grid.slots[order]) == 0
        if (np.diff(values[order])[again] == 0).all() and (
            again.sum() < 3 or np.ptp(values[order][1:][again])
        ):
            column.take(order[1:]).doubt(
                again & (values[order][1:] != 0),
                "repeats the time and the count of another row, as where two exports overlap. Remove the "
                "repeated rows, or add a column that names their series.",
            )
        if not self.labels.has_unit and (np.diff(grid.slots) < 0).any():
            column.take(order[1:]).doubt(
                again,
                "has the label of another row, so the labels start again, or there are several series. Add "
                "a column that names the series, or remove the labels.",
            )
        note(
            f"Rows that share a time are added up: {len(values):,} rows have "
            f"{len(values) - again.sum():,} times.",
            warning=True,
        )


def placed(
    table: Table, choice: Choice, options: Options, full: Mapping[Profile, Column], kept: Mask
) -> Placed:
    rows: slice | Ints = slice(None) if kept.all() else np.flatnonzero(kept)
    if (clock := choice.clock) is None:
        return Placed(rows)
    labels = read_labels(clock, full[clock].take(rows), options.unit)
    others = [p for p in choice.others if p is not clock and p not in choice.addends]
    metric = next((p.column.cells[0].decode() for p in others if p.column.name == "__name__"), "")
    steps = np.diff(labels.instants)
    # A column such as "minute" numbers the slots, and may start again.
    starts_again = clock.role != "times" and clock.is_whole and not clock.is_epoch and (steps < 0).any()
    if (steps > 0).all() or (not labels.starts_again and not has_repeats(labels.instants)):
        return Placed(rows, None if starts_again else labels, metric=metric)
    keys = possible_keys(others)
    keys = [key.take(rows) for key in table.read(keys)] if keys else []
    refuse_unlike(keys)
    periods = [key for key in keys if names_periods(key)]
    for key in [] if labels.starts_again else periods:
        if varies_within(labels.instants, key):
            if (finer := _with_hours(labels, key)) is None:
                _refuse_series_of_periods(labels, periods)
                return Placed(rows)
            labels = finer
    names = [key for key in keys if key not in periods]
    series = series_of(labels.instants, names) if has_repeats(labels.instants) else None
    if labels.starts_again:
        labels, series = _over_days(labels, series)
    elif series is None and starts_again:
        return Placed(rows)
    if series is None:
        return Placed(rows, labels, has_repeats=has_repeats(labels.instants), metric=metric)
    named = in_words(key.label for key in series.keys).replace("' or '", "' and '")
    if (total := rows_of_total(series)) is not None:
        note(f"Read only the rows that column {named} calls a total, as they hold the others.")
        return Placed(
            np.flatnonzero(kept)[total], labels._replace(instants=labels.instants[total]), metric=metric
        )
    note(f"Added up the {series.size:,} series of {named}. To read one alone, give {option('where')}.")
    return Placed(rows, labels, series, metric=metric)


def _refuse_series_of_periods(labels: Labels, periods: list[Column]) -> None:
    """Periods of unknown length follow each other as their rows do, so each must have one row."""
    if has_repeats(labels.instants, *map(numbered, periods)):
        raise TraceError(
            f"{periods[0].source}: several rows share a time and a value of {periods[0].label!r}. Choose one "
            f"series with {option('where')}, or give each row the time at which its slot starts."
        )


def _with_hours(labels: Labels, key: Column) -> Labels | None:
    """Dates with their hours or minutes added, if that is what the column holds."""
    unit = NANOSECONDS[unit_of(key.name) or "d"]
    if not (labels.is_dated and is_unit(key.name) and unit < DAY and np.char.isdigit(key.text).all()):
        return None
    numbers = read_decimals(key).whole
    if numbers.max() > DAY // unit:
        return None
    return labels._replace(instants=labels.instants + numbers * unit, start=None)


def _over_days(labels: Labels, series: Series | None) -> tuple[Labels, Series | None]:
    """Times of day that come again belong to the next day, unless their series take turns."""
    if series and np.count_nonzero(np.diff(series.numbers)) < series.size:
        note(
            f"The times of day start again with each value of column {series.keys[0].label!r}, which is "
            "taken "
            f"for the next day. If it names a series, choose one with {option('where')}, or add the dates.",
            warning=True,
        )
        series = None
    numbers = series.numbers if series else np.zeros(len(labels.instants), dtype=np.int64)
    return labels._replace(instants=past_midnights(labels.instants, numbers)), series
