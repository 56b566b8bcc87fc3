"""The outcomes of a sweep as a table, and the warnings that its workers held back."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas

from burstq._errors import warn
from burstq._sweep.batch import Outcome
from burstq._sweep.grid import ERROR, Grid, label

_MOST_WARNINGS = 10


def as_frame(grid: Grid, outcomes: list[Outcome]) -> pandas.DataFrame:
    numbers = np.arange(grid.size)
    columns = {
        name: _column(values).take(numbers // max(grid.strides[name], 1) % max(len(values), 1)).array
        for name, values in grid.axes.items()
    }
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.figures):
        figures = (outcome.figures.get(name) for outcome in outcomes)
        columns[name] = _column([math.nan if figure is None else figure for figure in figures]).array
    columns[ERROR] = np.array(
        [math.nan if each.error is None else each.error for each in outcomes], dtype=object
    )
    frame = pandas.DataFrame(columns)
    frame.attrs["grid"] = list(grid.axes)  # for plot.sweep
    return frame


def issue_warnings(grid: Grid, outcomes: list[Outcome]) -> None:
    """Each different one once, at the first point that gave it."""
    points: dict[tuple[str, type[Warning]], list[int]] = {}
    for number, outcome in enumerate(outcomes):
        for warning in dict.fromkeys(outcome.warnings):
            points.setdefault(warning, []).append(number)
    for place, ((message, category), numbers) in enumerate(points.items()):
        if place == _MOST_WARNINGS:
            warn(f"The sweep gave {len(points) - place:,} more warnings.", category)
            break
        others = f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
        warn(f"At {label(grid[numbers[0]])}{others}: {message}", category)


def _column(values: list[Any]) -> pandas.Series:
    """A cell for each value, even if it is a list. None stays None, as it is a capacity too."""
    cells = pandas.Series(np.fromiter(values, dtype=object, count=len(values)), dtype=object)
    return cells if any(value is None for value in values) else cells.infer_objects()
