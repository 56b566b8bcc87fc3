"""Wraps the distributions of a slotted result so that they pickle whole."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from burstq import _core
from burstq._distribution import Distribution
from burstq._queues.moments import MomentsOnly

if TYPE_CHECKING:
    from burstq._queues.slotted import SlottedQueue

# A multiplexer's pgf and moments are formulas that its tables do not hold. Solving it again is also far
# quicker than making those tables, so its pickle holds the queue.
_SOLVED_AGAIN = ("spectral", "approximate")


def fields_of(core: _core.slotted.Result, queue: SlottedQueue | None) -> Callable[[str], Distribution]:
    """A function from the name of a field to its distribution."""
    if queue is not None and core.diagnostics.method in _SOLVED_AGAIN:
        return _Solution(core, queue).field
    kind = MomentsOnly if core.diagnostics.method == "moments" else Distribution
    return lambda name: kind(getattr(core, name))


class _Solution:
    """What the fields of one result share, so that a pickle solves the queue once."""

    def __init__(self, core: _core.slotted.Result, queue: SlottedQueue) -> None:
        self._core, self._queue = core, queue

    def field(self, name: str) -> Distribution:
        return Distribution(getattr(self._core, name), (self.field, (name,)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _solve_again, (self._queue, self._core.diagnostics.method)


def _solve_again(queue: SlottedQueue, method: str) -> _Solution:
    solve = _core.slotted.solve_spectral if method == "spectral" else _core.slotted.solve_approximate
    return _Solution(solve(queue.arrivals._core, queue._core), queue)
