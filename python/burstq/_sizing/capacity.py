"""The smallest buffer."""

from __future__ import annotations

import math
from dataclasses import replace

from burstq._core import largest_count
from burstq._errors import LimitError, ModelError
from burstq._queues.results.result import Result
from burstq._sizing.extremes import can_stay_busy, peak_content
from burstq._sizing.judging import ROUNDING, Verdict, judge, judge_result
from burstq._sizing.search import Search
from burstq._sizing.targets import Targets, as_targets
from burstq._sizing.variants import Queue, as_queue, longest_wait, loss_floor, servers_of, varied
from burstq._wording import setting


def min_capacity(
    queue: Queue, *, loss: float | None = None, waiting: float | None = None, quantile: float = 0.99
) -> int:
    """The smallest capacity with which loss_ratio <= loss and waiting.ppf(quantile) <= waiting.

    The queue's own capacity is ignored. Waiting grows with the capacity, so `loss` sets the answer and
    `waiting` can only rule it out. Alone, `waiting` gives 1.

    >>> import burstq as bq
    >>> min_capacity(bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=1), loss=1e-9)
    17
    """
    queue, targets = as_queue(queue), as_targets(loss, waiting, quantile)
    if targets.loss is None:
        return 1
    capacity, result = (_lossless(queue), None) if targets.loss == 0 else _for_loss(queue, targets.loss)
    sized, wait = varied(queue, capacity=capacity), replace(targets, loss=None)
    if wait.waiting is not None and longest_wait(sized) > wait.waiting:
        verdict = judge(sized, wait) if result is None else judge_result(result, wait)
        if not verdict.met:
            raise ModelError(
                f"No capacity meets {targets}: the loss needs {capacity} or more, and with that "
                f"{verdict.why}. A larger buffer adds to the wait. Serve faster, or relax a target."
            )
    return capacity


def _lossless(queue: Queue) -> int:
    peak = peak_content(queue)
    if peak == math.inf:
        raise ModelError(
            "No capacity meets loss=0: a long enough burst overflows any buffer. "
            "Give a small loss, such as 1e-12."
        )
    return max(int(peak), 1)


def _for_loss(queue: Queue, loss: float) -> tuple[int, Result | None]:
    floor = loss_floor(queue)
    if floor > 0 and loss <= floor * (1 + ROUNDING):
        if loss < floor * (1 - ROUNDING) or floor == 1 or not can_stay_busy(queue):
            raise ModelError(
                f"No capacity meets {setting('loss', loss)}: the load is {queue.load:.6g}, "
                "so the loss ratio only "
                f"falls towards {floor:.6g} as the buffer grows. Serve faster, or send less."
            )
        loss = floor * (1 + ROUNDING)
    targets = Targets(loss, None, 0.5)
    # At load 1 the loss does not fall geometrically: its reciprocal is a line in the capacity. That line is
    # followed at once, so that a hopeless target is refused before the dear solves on the way.
    is_critical = abs(queue.load - 1) < loss / 10 + ROUNDING

    def straightened(gap: float) -> float:
        if not is_critical or not math.isfinite(gap):
            return gap
        # 1 - target / loss ratio, with a target that is large enough to leave a trace in it.
        return -math.expm1(min(max(math.log(ROUNDING / loss), 0) - gap, 100))

    def with_capacity(capacity: int) -> Verdict:
        verdict = judge(varied(queue, capacity=capacity), targets, floor=floor)
        return replace(verdict, gap=straightened(verdict.gap))

    search = Search(
        with_capacity,
        "capacity",
        low=0,
        high=largest_count + 1,
        met_above=True,
        dear_above=True,
        growth=math.inf if is_critical else 16,
    )
    if not is_critical:
        search.gaps.append((0, math.log((1 - floor) / (loss - floor))))  # no buffer loses everything
    capacity = search.run(servers_of(queue) + 15)
    if capacity > largest_count:
        raise LimitError(f"loss={loss:g} needs a capacity past the limit of {largest_count}. Ask for less.")
    return capacity, search.verdicts[capacity].result
