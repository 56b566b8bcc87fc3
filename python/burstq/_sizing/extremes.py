"""How full and how empty a queue can ever get.

A solver's loss underflows to 0 long before it is 0, so "never" is settled on the graph of the phases.
"""

from __future__ import annotations

import math

import numpy as np

from burstq._arrivals import DAR, DBMAP, SlottedArrivals
from burstq._convert import Floats
from burstq._errors import UnsupportedModelError
from burstq._queues import SlottedQueue
from burstq._sizing.variants import Queue, count_range


def peak_content(queue: Queue) -> float:
    """The most packets that the queue would ever hold without a capacity. It may be infinite."""
    if not isinstance(queue, SlottedQueue):
        return math.inf  # any number of batches can come during one service
    most, longest = count_range(queue)[1], queue.service.support()[1]
    if most <= 0:
        return 0
    if most * longest <= queue.servers:
        return most
    if math.inf in (most, longest) or _sustained_count(queue.arrivals) * longest > queue.servers:
        return math.inf
    if longest > 1 and queue.servers > 1:
        raise UnsupportedModelError(
            f"With service longer than a slot only one server is solved exactly, not {queue.servers}."
        )
    work = _heaviest_path(queue.arrivals, longest, -queue.servers) + queue.servers
    return work if work == math.inf else math.ceil(work / longest)


def can_stay_busy(queue: Queue) -> bool:
    """Whether some finite buffer keeps every server at work for ever."""
    if not isinstance(queue, SlottedQueue):
        return False
    shortest = queue.service.support()[0]
    if count_range(queue)[0] * shortest >= queue.servers:
        return True
    if not isinstance(queue.arrivals, DBMAP):
        parts = getattr(queue.arrivals, "parts", None)
        if parts is None or not all(isinstance(source, DBMAP) for source, _ in parts):
            return False
    return _heaviest_path(queue.arrivals, -shortest, queue.servers) < math.inf


def _sustained_count(arrivals: SlottedArrivals) -> float:
    """A count that the source can reach in every slot for any length of time; not always the largest."""
    if parts := getattr(arrivals, "parts", None):
        return float(sum(copies * _sustained_count(source) for source, copies in parts))
    if isinstance(arrivals, DBMAP):
        loops = np.diagonal(arrivals.blocks, axis1=1, axis2=2)[:, arrivals.stationary > 0]
        return int(np.flatnonzero(loops.any(axis=1)).max(initial=0))
    least, most = arrivals.marginal.support()
    return most if isinstance(arrivals, DAR) else least


def _heaviest_path(arrivals: SlottedArrivals, per_packet: float, per_slot: float) -> float:
    """The largest sum of per_packet * X + per_slot over a run of slots, by Bellman and Ford's passes."""
    chain = arrivals if isinstance(arrivals, DBMAP) else arrivals.to_dbmap()
    visited = np.flatnonzero(chain.stationary > 0)
    moves = np.full((len(visited), len(visited)), -np.inf)
    for count, block in enumerate(chain.blocks):
        possible = block[np.ix_(visited, visited)] > 0
        moves[possible] = np.maximum(moves[possible], per_packet * count + per_slot)
    sums: Floats = moves.max(axis=0)
    for _ in visited:
        longer = (np.maximum(sums, 0)[:, None] + moves).max(axis=0)
        if np.array_equal(longer, sums):
            return float(sums.max())
        sums = longer
    return math.inf  # a cycle gains
