"""Upper bounds that show a target to be met where a solve would be dear or is refused."""

from __future__ import annotations

import math

import numpy as np

from burstq._arrivals import DAR, DBMAP
from burstq._convert import Floats
from burstq._core import largest_count
from burstq._queues import SlottedQueue
from burstq._sizing.variants import Queue, has_one_slot_service

_MOST_LISTED_SERVERS = 10**6
# With fewer phases together a solve is as quick as the bound, and tells the search more.
_DEAR_PHASES = 25
_MOST_SOURCE_PHASES = 12
_TILTS = np.geomspace(1e-7, 30, 48)
_DOUBLINGS = 50


def late_share_of_a_dar(queue: Queue) -> float:
    """At most this share of a stable DAR(1)'s packets wait at all. It is close where runs are long.

    A packet waits only in a slot whose content passes the servers s. Such a slot with a count x < s drains
    s - x, and all slots together drain E(X - s)^+. A run's count is independent of the backlog that it finds,
    so runs of low counts drain the most, and Chebyshev's sum inequality bounds the slots and their packets.
    """
    if not isinstance(queue, SlottedQueue) or queue.capacity is not None or not has_one_slot_service(queue):
        return 1.0
    source, servers = queue.arrivals, queue.servers
    if not isinstance(source, DAR) or len(source.lags) > 1 or servers > _MOST_LISTED_SERVERS:
        return 1.0
    law, rate = source.marginal, source.rate
    if law.support()[0] < 0 or rate <= 0:
        return 1.0
    counts = np.arange(servers)
    below, level, above = law.pmf(counts), law.pmf(servers), law.sf(servers)
    # The last term covers the rounding of the difference.
    excess = max(rate - law.sf(counts).sum(), 0) + 1e-12 * rate
    draining = excess * below / below.sum() / (servers - counts)
    backlogged = (above + draining.sum()) / (1 - level)
    return float((excess + servers * (above + level * backlogged) + draining @ counts) / rate)


def share_beyond(queue: Queue, places: float) -> float:
    """At most this share of the packets of many D-BMAP sources find the first `places` taken.

    Without a capacity, the content is the most by which the packets of the last t slots pass the service of
    t - 1. Chernoff's inequality bounds that for each doubling of t, so it says nothing above load 1/2.
    """
    parts = getattr(queue.arrivals, "parts", ())
    if not isinstance(queue, SlottedQueue) or not parts:
        return 1.0
    longest = queue.service.support()[1]
    if (longest > 1 and queue.servers > 1) or not 0 < queue.arrivals.rate * longest < queue.servers / 2:
        return 1.0
    if not all(isinstance(source, DBMAP) and source.phases <= _MOST_SOURCE_PHASES for source, _ in parts):
        return 1.0
    if math.prod(math.comb(copies + source.phases - 1, copies) for source, copies in parts) < _DEAR_PHASES:
        return 1.0
    served = queue.servers * np.floor(2.0 ** np.arange(-1, _DOUBLINGS - 1) / longest)
    cumulants = sum(copies * _cumulants(source) for source, copies in parts)
    # x^+ <= exp(tilt x - 1) / tilt
    logs = (cumulants - np.outer(min(places, largest_count) + served, _TILTS) - 1 - np.log(_TILTS)).min(
        axis=1
    )
    if logs[-1] > -1e3:
        return 1.0  # longer windows still matter
    return math.exp(min(np.logaddexp.reduce(logs) - math.log(queue.arrivals.rate), 0))


def _cumulants(source: DBMAP) -> Floats:
    """log E exp(tilt * the packets of 2^j slots), indexed [j, tilt]."""
    with np.errstate(divide="ignore"):
        blocks, start = np.log(source.blocks), np.log(source.stationary)
    counts = np.flatnonzero(source.blocks.any(axis=(1, 2)))
    power = np.array([np.logaddexp.reduce(blocks[counts] + tilt * counts[:, None, None]) for tilt in _TILTS])
    rows = []
    for _ in range(_DOUBLINGS):
        rows.append(np.logaddexp.reduce((start[:, None] + power).reshape(_TILTS.size, -1), axis=1))
        power = np.logaddexp.reduce(power[:, :, :, None] + power[:, None], axis=2)
    return np.array(rows)
