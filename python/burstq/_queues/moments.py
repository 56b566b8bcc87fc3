"""The moment method: what its distributions are, and when "auto" turns to it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from burstq import _core
from burstq._distribution import Distribution
from burstq._errors import LimitError, UnsupportedModelError

if TYPE_CHECKING:
    from burstq._queues.slotted import SlottedQueue

Solver = Callable[["SlottedQueue"], _core.slotted.Result]


class MomentsOnly(Distribution):
    """A distribution that knows its mean and variance, and refuses every other question."""

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            self.support()
        except UnsupportedModelError as refusal:
            return _restore, (self.mean(), self.var(), str(refusal))
        return Distribution, (self._core,)


def _restore(mean: float, var: float, refusal: str) -> MomentsOnly:
    return MomentsOnly(_core.moments.moments_only(mean, var, refusal))


def solve_moments(queue: SlottedQueue) -> _core.slotted.Result:
    return _core.moments.solve(queue.arrivals._core, queue._core)


def or_moments(solve: Solver, queue: SlottedQueue) -> _core.slotted.Result:
    """A method that gives way to the moments, where they fit and it is past a limit."""
    try:
        return solve(queue)
    except LimitError:
        with suppress(UnsupportedModelError):
            return solve_moments(queue)
        raise


def where_modest(solve_blocks: Solver, queue: SlottedQueue) -> _core.slotted.Result:
    """The block method, which gives way where it would be slow too."""
    _core.moments.check_blocks_are_worthwhile(queue.arrivals._core, queue._core)
    return or_moments(solve_blocks, queue)
