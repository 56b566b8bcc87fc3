"""Exact delay and loss for queues fed by bursty, correlated traffic."""

from burstq._distribution import Distribution
from burstq._errors import (
    AccuracyWarning,
    BurstqError,
    ConvergenceError,
    LimitError,
    ModelError,
    TraceError,
    UnstableQueueError,
    UnsupportedModelError,
)
from burstq._traces import read_trace

__all__ = [
    "AccuracyWarning",
    "BurstqError",
    "ConvergenceError",
    "Distribution",
    "LimitError",
    "ModelError",
    "TraceError",
    "UnstableQueueError",
    "UnsupportedModelError",
    "read_trace",
]
