"""Exact delay and loss for queues fed by bursty, correlated traffic."""

from burstq import chains
from burstq._arrivals import DAR, DBMAP, superpose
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
from burstq._goodness import goodness_of_fit
from burstq._laws import Geometric, MittagLeffler, SkewLaplace, Tabulated
from burstq._queues import SlottedQueue, replay
from burstq._traces import read_trace

__all__ = [
    "DAR",
    "DBMAP",
    "AccuracyWarning",
    "BurstqError",
    "ConvergenceError",
    "Distribution",
    "Geometric",
    "LimitError",
    "MittagLeffler",
    "ModelError",
    "SkewLaplace",
    "SlottedQueue",
    "Tabulated",
    "TraceError",
    "UnstableQueueError",
    "UnsupportedModelError",
    "chains",
    "goodness_of_fit",
    "read_trace",
    "replay",
    "superpose",
]
