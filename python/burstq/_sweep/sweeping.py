"""`sweep`: a function at each point of a grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from burstq._errors import ModelError
from burstq._value import brief

if TYPE_CHECKING:
    import pandas


def sweep(
    function: Callable[..., Mapping[str, Any]], grid: Mapping[str, Iterable[Any]], *, executor: Any = None
) -> pandas.DataFrame:
    """Call `function(**point)` at each point of the product of `grid`, and gather the dicts that it returns.

    The frame has a row for each point, in order, with the last name changing fastest. A nested dict gives
    columns such as "waiting.mean". A point that raises a BurstqError has NaNs, and its message under "error".
    Any other exception is a fault in `function`, and stops the sweep.

    `executor` is a concurrent.futures executor or a Dask Client, and is left open. By default the points run
    on a thread for each core.

    >>> sweep(lambda a, b: {"sum": a + b}, {"a": [1, 2], "b": [10, 20]})["sum"].tolist()
    [11, 21, 12, 22]
    """
    return run_sweep(function, grid, executor, lambda done: None)


def run_sweep(function: Any, grid: Any, executor: Any, progress: Callable[[int], None]) -> pandas.DataFrame:
    """`progress` hears how many points are done."""
    from burstq._sweep.frame import as_frame, issue_warnings
    from burstq._sweep.grid import Grid
    from burstq._sweep.pools import pool_for
    from burstq._sweep.schedule import Schedule

    if not callable(function):
        raise ModelError(f"function is {brief(function)}. Give a function that takes the grid's names.")
    points = Grid(grid)
    points.check_taken_by(function)
    with pool_for(executor, function) as pool:
        outcomes = Schedule(function, points, pool).run(progress)
    frame = as_frame(points, outcomes)
    issue_warnings(points, outcomes)
    return frame
