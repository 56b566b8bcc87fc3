"""A queue with one thing changed, and what is known of it without a solve."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any, TypeAlias

from burstq._errors import LimitError, ModelError
from burstq._queues import ContinuousQueue, SlottedQueue
from burstq._value import brief

Queue: TypeAlias = SlottedQueue | ContinuousQueue

# The core's own margin: a load that is 1 on paper may come out a few ulps short.
_FULL_LOAD = 1 - 16 * math.ulp(1.0)


def as_queue(queue: object) -> Queue:
    if not isinstance(queue, SlottedQueue | ContinuousQueue):
        raise ModelError(
            f"queue is {brief(queue)}. Give a queue, such as SlottedQueue(arrivals) or "
            "ContinuousQueue(arrivals, service=...)."
        )
    return queue


def varied(queue: Queue, **changes: Any) -> Queue:
    return queue.replace(**changes)


def servers_of(queue: Queue) -> int:
    return queue.servers


def has_one_slot_service(queue: Queue) -> bool:
    return isinstance(queue, SlottedQueue) and queue.service.support()[1] == 1


def is_unstable(queue: Queue) -> bool:
    return queue.capacity is None and queue.load >= _FULL_LOAD


def count_range(queue: Queue) -> tuple[float, float]:
    """Bounds on the count of a slot. A sum's are taken from its parts, which spares listing its law."""
    if isinstance(queue, SlottedQueue):
        with suppress(LimitError):
            parts = getattr(queue.arrivals, "parts", [(queue.arrivals, 1)])
            ends = [(source.marginal.support(), copies) for source, copies in parts]
            return sum(low * n for (low, _), n in ends), sum(high * n for (_, high), n in ends)
    return 0, math.inf


def positive_load(queue: Queue) -> float:
    """The load of the positive counts alone, which is what a loss ratio is a share of."""
    return varied(queue, max_removed=0).load if count_range(queue)[0] < 0 else queue.load


def loss_floor(queue: Queue) -> float:
    """The share of the packets that is beyond what the servers and the negative counts can take away."""
    load = queue.load
    if load <= 1:
        return 0.0
    return 1.0 if load == math.inf else (load - 1) / positive_load(queue)


def longest_wait(queue: Queue) -> float:
    """An upper bound on every packet's wait."""
    servers, capacity = servers_of(queue), queue.capacity
    one_slot = has_one_slot_service(queue)
    if count_range(queue)[1] <= (servers if one_slot else 0):
        return 0
    if capacity is None:
        return math.inf
    services_ahead = (capacity - 1) // servers
    return services_ahead * queue.service.support()[1] if services_ahead else 0
