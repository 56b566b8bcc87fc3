"""The errors and the warning. A message shows the offending value and what to do."""

from __future__ import annotations

import sys
import warnings
from contextvars import ContextVar
from types import FrameType


class BurstqError(Exception):
    """The base of every error that burstq raises."""


class ModelError(BurstqError, ValueError):
    """The input does not describe a model."""


class UnstableQueueError(ModelError):
    """The queue or chain has no steady state. `load` is its load, 1 or more."""

    def __init__(self, message: str, load: float) -> None:
        super().__init__(message)
        self.load = load

    def __reduce__(self) -> tuple[type[UnstableQueueError], tuple[str, float]]:
        return type(self), (str(self), self.load)


class UnsupportedModelError(BurstqError):
    """The model is sound, but no exact method, or not the one asked for, solves it."""


class DegenerateCaseError(UnsupportedModelError):
    """The queue is of the named method's kind, but its numbers defeat that method. "auto" passes it on."""


class LimitError(BurstqError):
    """The job is past a documented limit. Raised before the memory is taken."""


class MemoryLimitError(LimitError, MemoryError):
    """The core ran out of memory on a job that is within the limits."""


class ConvergenceError(BurstqError):
    """An iteration did not reach its tolerance."""


class TraceError(BurstqError, ValueError):
    """A trace cannot be read. The message gives the file, the line and the cause."""


class AccuracyWarning(UserWarning):
    """An answer is less accurate than the manual promises."""


# Where a sweep's worker keeps its warnings, to be issued in the process that asked for the sweep.
held_warnings: ContextVar[list[tuple[str, type[Warning]]] | None] = ContextVar("held_warnings", default=None)


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Warn at the first line outside burstq, however deep the call."""
    if (held := held_warnings.get()) is not None:
        held.append((message, category))
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "burstq":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
