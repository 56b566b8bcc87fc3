"""The fewest servers."""

from __future__ import annotations

import math

from burstq._core import largest_count
from burstq._errors import ModelError, UnsupportedModelError
from burstq._queues import SlottedQueue
from burstq._sizing.judging import ROUNDING, judge
from burstq._sizing.search import Search
from burstq._sizing.targets import Targets, as_targets
from burstq._sizing.variants import Queue, as_queue, count_range, has_one_slot_service, positive_load, varied


def min_servers(
    queue: SlottedQueue, *, loss: float | None = None, waiting: float | None = None, quantile: float = 0.99
) -> int:
    """The fewest servers with which loss_ratio <= loss and waiting.ppf(quantile) <= waiting.

    Give either target or both. The queue's own number of servers is ignored.

    >>> import burstq as bq
    >>> min_servers(bq.SlottedQueue(bq.DAR(bq.Geometric(2.7), beta=0.5)), waiting=5)
    8
    """
    if not isinstance(as_queue(queue), SlottedQueue):
        raise UnsupportedModelError(
            "A ContinuousQueue has one server. Size it with min_capacity or max_sources, or count the "
            "arrivals in slots and use a SlottedQueue."
        )
    targets = as_targets(loss, waiting, quantile)
    single = varied(queue, servers=1)
    offered = single.load
    if offered == math.inf and (queue.capacity is None or targets.loss is not None):
        raise ModelError(f"No number of servers meets {targets}: the counts have an infinite mean.")
    if not has_one_slot_service(queue) and (queue.capacity is not None or targets.waiting is not None):
        return _one_server(single, targets)

    # More servers than places, or than any slot's packets, stay idle. One more keeps the load below 1.
    useful = min(queue.capacity or largest_count, largest_count)
    if has_one_slot_service(queue):
        useful = int(min(useful, max(count_range(queue)[1], 0) + 1))
    search = Search(
        lambda servers: judge(varied(queue, servers=servers), targets),
        "servers",
        low=min(_too_few(single, targets), useful - 1),
        high=useful + 1,
        met_above=True,
        dear_above=False,
        growth=8,
    )
    if queue.capacity is None and offered > 0:
        search.gaps.append((offered, -math.log(targets.late)))  # at load 1 every packet is late
    busy = min(max(offered, 0), useful)
    needs_solves = queue.capacity is not None or targets.waiting is not None
    servers = search.run(1.1 * busy + math.sqrt(busy) if needs_solves else 0)
    if servers > useful:
        remedy = "Ask for less." if queue.capacity is None else f"Raise the capacity of {queue.capacity}."
        raise ModelError(
            f"No number of servers meets {targets}: with {useful}, past which more would stay idle, "
            f"{search.verdicts[useful].why}. {remedy}"
        )
    return servers


def _too_few(single: Queue, targets: Targets) -> int:
    """A number of servers that is sure to be unstable, or to lose too much by overload alone."""
    needed = single.load
    if single.capacity is not None:
        needed = 0 if targets.loss is None else needed - targets.loss * positive_load(single)
    return max(math.ceil(needed - ROUNDING * abs(single.load if needed else 0)) - 1, 0)


def _one_server(single: Queue, targets: Targets) -> int:
    verdict = judge(single, targets)
    if verdict.met:
        return 1
    raise UnsupportedModelError(
        f"One server misses {targets}: {verdict.why}. With service longer than a slot, no exact method takes "
        "more servers. Make a slot as long as a service, or simulate each number of servers."
    )
