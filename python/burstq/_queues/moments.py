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


def where_modest(
    solve_blocks: Callable[[SlottedQueue], _core.slotted.Result], queue: SlottedQueue
) -> _core.slotted.Result:
    """The block method, but giving way to the moments where they fit and it is slow or past a limit."""
    _core.moments.check_blocks_are_worthwhile(queue.arrivals._core, queue._core)
    try:
        return solve_blocks(queue)
    except LimitError:
        with suppress(UnsupportedModelError):
            return solve_moments(queue)
        raise
