"""The most sources."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from burstq._arrivals import BMAP, DAR, Trains
from burstq._core import largest_count
from burstq._errors import LimitError, ModelError
from burstq._queues import SlottedQueue
from burstq._sizing.judging import REFUSALS, ROUNDING, Verdict, judge
from burstq._sizing.search import Search
from burstq._sizing.targets import Targets, as_targets
from burstq._sizing.variants import Queue, as_queue, count_range, servers_of, varied

# A load at which a buffer is as good as always full.
_FLOOD = 1e4
_RAREST = 1e-300


def max_sources(
    queue: Queue, *, loss: float | None = None, waiting: float | None = None, quantile: float = 0.99
) -> int:
    """The most copies of the queue's arrivals that meet the targets.

    Give either target or both: loss_ratio <= loss, and waiting.ppf(quantile) <= waiting. If even one source
    misses them, that is a ModelError.

    >>> import burstq as bq
    >>> max_sources(bq.SlottedQueue(bq.DBMAP.on_off(0.5, 6, 18), servers=3, capacity=40), loss=1e-6)
    14
    """
    queue, targets = as_queue(queue), as_targets(loss, waiting, quantile)
    source = queue.arrivals
    if source.rate <= 0:
        raise ModelError(
            f"The source's mean count is {source.rate:.6g}, so its copies never overload the queue, and "
            "there is no largest number of them. Give a source with a positive rate."
        )
    if queue.capacity is not None and targets.loss is None and _holds_in_a_flood(queue, targets):
        raise ModelError(
            f"Any number of sources meets the target: a capacity of {queue.capacity} keeps the wait short, "
            "by losing the excess. Give a loss below 1 too."
        )

    def with_copies(n: int) -> Verdict:
        merged = _merged(source, n) if isinstance(source, Trains) and targets.loss != 0 else None
        return judge(varied(queue, arrivals=merged or source.copies(n)), targets)

    # A cap on removals only adds to the load, so this many sources bring it to 1 at least.
    filling = 1 / (varied(queue, max_removed=None) if isinstance(queue, SlottedQueue) else queue).load
    search = Search(
        with_copies,
        "sources",
        low=0,
        high=_too_many(queue, targets, filling),
        met_above=False,
        dear_above=True,
        growth=3 if _phases(queue) <= 2 else 2,
        reciprocal=True,
    )
    if queue.capacity is None and filling > 0:
        search.gaps.append((filling, -math.log(targets.late)))  # at load 1 every packet is late
    # The phases of n copies, and with them the cost of a solve, grow steeply unless the source has one.
    affordable = {1: math.inf, 2: 24}.get(_phases(queue), 2)
    needs_solves = queue.capacity is not None or targets.waiting is not None
    sources = search.run(min(0.6 * filling, affordable, largest_count) if needs_solves else search.high)
    if sources == 0:
        raise ModelError(
            f"Even one source misses {targets}: {search.verdicts[1].why}. "
            "Enlarge the queue, or relax a target."
        )
    if sources == largest_count:
        raise LimitError(
            f"More than {largest_count} sources meet {targets}. Give a source with a higher rate."
        )
    return sources


def _merged(source: Trains, n: int) -> Trains | None:
    """Copies of trains that start independently are one such source, which has far fewer phases."""
    if n > 1 and source.sessions.beta == 0:
        with suppress(LimitError):
            starts = source.sessions.copies(n).marginal
            counts = np.arange(starts.ppf(_RAREST), starts.isf(_RAREST) + 1).astype(int)
            return Trains(dict(zip(counts.tolist(), starts.pmf(counts), strict=True)), source.length)
    return None


def _too_many(queue: Queue, targets: Targets, filling: float) -> int:
    """A number of sources, from 2 up, that is sure to be unstable or to lose too much by overload alone."""
    if queue.capacity is not None:
        if targets.loss is None or count_range(queue)[0] < 0:
            return largest_count + 1
        filling /= 1 - targets.loss
    return max(math.floor(min(filling * (1 + ROUNDING), largest_count)) + 1, 2)


def _holds_in_a_flood(queue: Queue, targets: Targets) -> bool:
    """Whether the wait is short enough even behind a buffer that is always full."""
    if targets.waiting is None:
        return True
    # Where a full buffer takes far longer than the target on average, the search is left to find the turn.
    mean_wait = ((queue.capacity or 1) - 1) // servers_of(queue) * queue.service.mean()
    if mean_wait > 4 * targets.waiting:
        return False
    if isinstance(queue, SlottedQueue):
        flood = varied(queue, arrivals=min(queue.servers + 1, largest_count))
    else:
        flood = varied(queue, arrivals=BMAP.poisson(_FLOOD / queue.service.mean()))
    with suppress(*REFUSALS):
        return judge(flood, targets).met
    return False


def _phases(queue: Queue) -> int:
    """The source's phases, or 3 to stand for many."""
    source = queue.arrivals
    return 1 if isinstance(source, DAR) and source.beta == 0 else getattr(source, "phases", 3)
