"""Exact delay and loss for queues fed by bursty, correlated traffic."""

from burstq import chains, plot
from burstq._arrivals import BMAP, DAR, DBMAP, OnOff, Trains, superpose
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
from burstq._fitting import fidelity, fit, goodness_of_fit
from burstq._laws import Geometric, MittagLeffler, PhaseType, SkewLaplace, Tabulated
from burstq._queues import ContinuousQueue, SlottedQueue, replay
from burstq._sizing import max_sources, min_capacity, min_servers
from burstq._storage import load, save
from burstq._sweep import sweep
from burstq._traces import read_trace

__all__ = [
    "BMAP",
    "DAR",
    "DBMAP",
    "AccuracyWarning",
    "BurstqError",
    "ContinuousQueue",
    "ConvergenceError",
    "Distribution",
    "Geometric",
    "LimitError",
    "MittagLeffler",
    "ModelError",
    "OnOff",
    "PhaseType",
    "SkewLaplace",
    "SlottedQueue",
    "Tabulated",
    "TraceError",
    "Trains",
    "UnstableQueueError",
    "UnsupportedModelError",
    "chains",
    "fidelity",
    "fit",
    "goodness_of_fit",
    "load",
    "max_sources",
    "min_capacity",
    "min_servers",
    "plot",
    "read_trace",
    "replay",
    "save",
    "superpose",
    "sweep",
]
