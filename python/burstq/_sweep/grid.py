"""The product of some lists of values."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any

from burstq._errors import LimitError, ModelError
from burstq._value import brief

MOST_POINTS = 10**6
ERROR = "error"

Point = dict[str, Any]


class Grid:
    """Its points are numbered so that the last name changes fastest."""

    def __init__(self, grid: Any) -> None:
        if not isinstance(grid, Mapping):
            raise ModelError(f'grid is {brief(grid)}. Give values by name, such as {{"servers": [3, 4, 5]}}.')
        self.axes = {name: _axis(name, values) for name, values in grid.items()}
        sizes = [len(values) for values in self.axes.values()]
        self.size = math.prod(sizes)
        if self.size > MOST_POINTS:
            count = "more" if MOST_POINTS + 1 in sizes else f"{self.size:,}"
            raise LimitError(
                f"The limit is {MOST_POINTS:,} points, and the grid has {count}. Sweep a part at a time."
            )
        self.strides = {name: math.prod(sizes[place + 1 :]) for place, name in enumerate(self.axes)}

    def __getitem__(self, number: int) -> Point:
        return {
            name: values[number // self.strides[name] % len(values)] for name, values in self.axes.items()
        }

    def check_taken_by(self, function: Callable[..., Any]) -> None:
        try:
            signature = inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):
            return  # a compiled function, which will speak for itself
        try:
            signature.bind(**self.axes)
        except TypeError as error:
            raise ModelError(
                f"The grid has the names {list(self.axes)}, which do not suit the function: {error}. "
                "Name the grid's values after its parameters."
            ) from None


def label(point: Point) -> str:
    return ", ".join(f"{name}={brief(value)}" for name, value in point.items())


def _axis(name: object, values: Any) -> list[Any]:
    if not isinstance(name, str):
        raise ModelError(f"The grid has the key {brief(name)}. Give the name of a parameter.")
    if name == ERROR:
        raise ModelError(f"The grid has the name {ERROR!r}, which is the column of messages. Rename it.")
    single = isinstance(values, str | bytes | Mapping) or getattr(values, "ndim", 1) == 0
    if single or not isinstance(values, Iterable):
        raise ModelError(
            f"grid[{name!r}] is {brief(values)}. Give a list of values, even if it has only one."
        )
    return list(islice(values, MOST_POINTS + 1))
