"""Sets a model's queue beside a replay of the trace."""

from __future__ import annotations

from numpy.typing import ArrayLike

from burstq._arrivals import DAR, SlottedArrivals, as_arrivals
from burstq._convert import as_counts
from burstq._fitting.curves import replayed, solved
from burstq._fitting.report import Fidelity, Row
from burstq._laws import LawLike

_WAITS = (0, 1, 2, 5, 10, 20, 50, 100)


def fidelity(model: SlottedArrivals | LawLike, counts: ArrayLike) -> Fidelity:
    """How closely a slotted model reproduces the queueing of these counts, by load."""
    model, series = as_arrivals(model, "model"), as_counts(counts)
    trace, ours = replayed(series), solved(model)
    rows, servers = [], int(series.max())
    for waiting in _WAITS:
        servers = trace.servers_for(waiting, 0.01, servers)
        asked = ours.servers_for(waiting, 0.01, servers)
        means = trace.at(servers).mean(), ours.at(max(servers, ours.least)).mean()
        rows.append(Row(float(series.mean()) / servers, waiting, servers, asked, *means))
        if servers == trace.least and asked == ours.least:
            break
    words = f"DAR(1) with beta = {model.beta:.3g}" if isinstance(model, DAR) else type(model).__name__
    return Fidelity(words, tuple(rows), (), "exact")
