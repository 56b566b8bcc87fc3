"""Pictures of results, traces and sweeps. Each function takes `ax=`, and returns the Matplotlib axes.

Where a function draws several curves, it takes any number of them, bare or in a dict by label.
"""

from burstq.plot._distributions import joint, pmf, tail
from burstq.plot._losses import loss, transient_loss
from burstq.plot._plans import curve, load, schedule
from burstq.plot._sweeps import sweep
from burstq.plot._traffic import acf, idc, marginal, trace

__all__ = [
    "acf",
    "curve",
    "idc",
    "joint",
    "load",
    "loss",
    "marginal",
    "pmf",
    "schedule",
    "sweep",
    "tail",
    "trace",
    "transient_loss",
]
