"""The one rule for a figure that is out of reach: it is None, and prints as a question mark.

A figure is out of reach if the method does not give it, or it is past a limit. While a result is being
printed, so is one that would take much longer than solving did. Asking for it by name waits, or says why not.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from time import thread_time
from typing import TypeVar

from burstq._errors import ConvergenceError, LimitError, UnsupportedModelError

T = TypeVar("T")

# In seconds of the thread's own CPU time, so that a busy machine prints the same table.
_LEAST_ALLOWANCE = 1.0
_GRACE = 0.02  # for each figure once the allowance is spent, which is plenty for a formula
_MOST_OVERRUN = 0.3
_SOLVES_ALLOWED = 2

_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


class _OutOfTime(BaseException):
    """Like Ctrl-C, it passes every handler that would settle for a poorer answer."""


def check_time() -> None:
    """The core calls this during long work."""
    if (deadline := _deadline.get()) is not None and thread_time() > deadline:
        raise _OutOfTime


def within_reach(ask: Callable[[], T]) -> T | None:
    """The figure, however long it takes."""
    try:
        return ask()
    except (ConvergenceError, LimitError, UnsupportedModelError):
        return None


class Allowance:
    """The time that one printing may take, for an answer whose solve took so many seconds."""

    def __init__(self, solving: float = 0) -> None:
        self._left = _LEAST_ALLOWANCE + _SOLVES_ALLOWED * solving
        self.ran_out = False

    def within_reach(self, ask: Callable[[], T]) -> T | None:
        """None too if time runs out, so ask for the cheap figures first."""
        if self._left < -_MOST_OVERRUN:
            self.ran_out = True
            return None
        start = thread_time()
        token = _deadline.set(start + max(self._left, _GRACE))
        try:
            return within_reach(ask)
        except _OutOfTime:
            self.ran_out = True
            return None
        finally:
            _deadline.reset(token)
            self._left -= thread_time() - start

    def shown(self, ask: Callable[[], float]) -> str:
        """For a sentence."""
        number = self.within_reach(ask)
        return "?" if number is None else f"{number:.6g}"
