"""When "auto" turns to the moment method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from burstq import _core
from burstq._errors import LimitError, UnsupportedModelError
from burstq._queues.base import Queue

Solver = Callable[[Any], _core.slotted.Result]


def solve_moments(queue: Queue) -> _core.slotted.Result:
    return _core.moments.solve(queue.arrivals._core, queue._core)


def or_moments(solve: Solver, queue: Queue) -> _core.slotted.Result:
    """A method that gives way to the moments, where they fit and it is past a limit."""
    try:
        return solve(queue)
    except LimitError:
        with suppress(UnsupportedModelError):
            return solve_moments(queue)
        raise


def where_modest(solve_blocks: Solver, queue: Queue) -> _core.slotted.Result:
    """The block method, which gives way where it would be slow too."""
    _core.moments.check_blocks_are_worthwhile(queue.arrivals._core, queue._core)
    return or_moments(solve_blocks, queue)
