"""Chooses the model of a trace."""

from __future__ import annotations

from numpy.typing import ArrayLike

from burstq._arrivals import DAR, SlottedArrivals
from burstq._convert import as_counts
from burstq._fitting.comparing import fidelity
from burstq._laws import Tabulated


def fit(counts: ArrayLike) -> SlottedArrivals:
    """The slotted model that best reproduces the trace's own queueing. Its `fidelity` says how closely."""
    series = as_counts(counts)
    law = Tabulated.fit(series)
    models = [DAR(law, beta) for beta in (0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95)]
    reports = [(model, fidelity(model, series)) for model in models]
    model, report = min(reports, key=lambda pair: max(abs(row.error) for row in pair[1].rows))
    model._fidelity = report
    return model
