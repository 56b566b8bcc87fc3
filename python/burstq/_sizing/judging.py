"""Whether one queue meets the targets: by a bound where one settles it, and otherwise by a solve."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from burstq._distribution import Distribution
from burstq._errors import BurstqError, ConvergenceError, LimitError, UnsupportedModelError
from burstq._queues.results.result import Result
from burstq._sizing.bounds import late_share_of_a_dar, share_beyond
from burstq._sizing.extremes import peak_content
from burstq._sizing.targets import Targets
from burstq._sizing.variants import (
    Queue,
    count_range,
    has_one_slot_service,
    is_unstable,
    longest_wait,
    loss_floor,
    servers_of,
    varied,
)

REFUSALS = (LimitError, UnsupportedModelError, ConvergenceError)
# A bound settles a point only by more than the rounding in it.
ROUNDING = 1e-12
_SOLVER_ERROR = 1e-3
# From this load up a solve is dear, and a buffer of this size is far cheaper.
_DEAR_LOAD, _CHEAP_CAPACITY = 0.999, 2000
_LARGEST_STAND_IN = 20_000


@dataclass(frozen=True)
class Verdict:
    """`gap` is log(figure / target) for the worse target, or NaN. `why` says how the queue misses."""

    met: bool
    gap: float = math.nan
    why: str = ""
    result: Result | None = None


def judge(queue: Queue, targets: Targets, *, floor: float = 0.0) -> Verdict:
    """Raises one of REFUSALS if nothing settles it. The loss in `gap` is counted from `floor`."""
    if is_unstable(queue):
        return Verdict(False, why=f"the load is {queue.load:.6g}, so the queue grows without end")
    loss = None if queue.capacity is None else targets.loss
    if loss is not None and (least := loss_floor(queue)) > loss + ROUNDING:
        return Verdict(False, why=f"the load is {queue.load:.6g}, so at least {least:.6g} is lost")
    if loss == 0:
        if peak_content(queue) > (queue.capacity or 0):
            return Verdict(False, why="the buffer can overflow")
        loss = None
    waiting = targets.waiting
    if waiting is not None and longest_wait(queue) <= waiting:
        waiting = None
    if loss is None and waiting is None:
        return Verdict(True)
    left = Targets(loss, waiting, targets.quantile)
    if _is_plainly_met(queue, left):
        return Verdict(True)
    if queue.load > _DEAR_LOAD and (verdict := _missed_with_a_buffer(queue, left, _CHEAP_CAPACITY)):
        return verdict
    try:
        return _judge_by_solving(queue, left, floor)
    except REFUSALS:
        if late_share_of_a_dar(queue) * (1 + _SOLVER_ERROR) <= left.late:
            return Verdict(True)
        if verdict := _missed_with_a_buffer(queue, left, _LARGEST_STAND_IN):
            return verdict
        raise


def _is_plainly_met(queue: Queue, targets: Targets) -> bool:
    lost = 0 if queue.capacity is None else share_beyond(queue, queue.capacity) * (1 + _SOLVER_ERROR)
    if targets.loss is not None and lost > targets.loss:
        return False
    if targets.waiting is None:
        return True
    in_time = servers_of(queue) * (targets.waiting // queue.service.support()[1] + 1)
    late = share_beyond(queue, in_time) * (1 + _SOLVER_ERROR)
    return late <= targets.late * (1 - lost)


def _judge_by_solving(queue: Queue, targets: Targets, floor: float) -> Verdict:
    result = queue.solve()
    try:
        return judge_result(result, targets, floor=floor)
    except UnsupportedModelError:
        # "auto" stops at the moments where the block method would be slow, but here they are not enough.
        with suppress(*REFUSALS):
            return judge_result(queue.solve(method="matrix-analytic"), targets, floor=floor)
        raise


def judge_result(result: Result, targets: Targets, *, floor: float = 0.0) -> Verdict:
    verdicts = []
    if targets.loss is not None:
        lost = result.loss_ratio
        gap = _log_ratio(lost - floor, targets.loss - floor)
        verdicts.append(Verdict(lost <= targets.loss, gap, f"the loss ratio is {lost:.6g}", result))
    if targets.waiting is not None:
        verdicts.append(_judge_waiting(result.waiting, targets.waiting, targets.quantile))
    return max(verdicts, key=lambda verdict: (not verdict.met, verdict.gap))


def _judge_waiting(law: Distribution, waiting: float, quantile: float) -> Verdict:
    allowed = 1 - quantile
    try:
        late = law.sf(waiting)
    except UnsupportedModelError:
        return _judge_by_moments(law, waiting, quantile)
    # At a tie, and far out in a table, ppf has the last word: it is what the target is stated in.
    is_delicate = math.isclose(late, allowed, rel_tol=1e-6) or allowed < 1e-12
    met = law.ppf(quantile) <= waiting if is_delicate else late <= allowed
    why = f"{late:.6g} of the packets wait longer than {waiting:g}"
    return Verdict(bool(met), _log_ratio(late, allowed), why)


def _judge_by_moments(law: Distribution, waiting: float, quantile: float) -> Verdict:
    """Markov's and Cantelli's inequalities, for a wait in whole slots of which only two moments are known."""
    mean, var, last = law.mean(), law.var(), math.floor(waiting)
    most = mean / (last + 1)
    if mean < last + 1 and var < math.inf:
        most = min(most, var / (var + (last + 1 - mean) ** 2))
    if most * (1 + _SOLVER_ERROR) <= 1 - quantile:
        return Verdict(True)
    if last < mean and var < math.inf:
        least = (mean - last) ** 2 / (var + (mean - last) ** 2)
        if least > (1 - quantile) * (1 + _SOLVER_ERROR):
            return Verdict(False, why=f"at least {least:.3g} of the packets wait longer than {waiting:g}")
    raise UnsupportedModelError(
        f"Only the mean and variance of the wait are known ({mean:.6g} and {var:.6g}), and they do not "
        "settle the quantile. Give the queue a capacity, or simulate it."
    )


def _missed_with_a_buffer(queue: Queue, targets: Targets, largest: int) -> Verdict | None:
    """A packet that waits too long in a finite buffer waits no less without one."""
    if queue.capacity is not None or targets.waiting is None:
        return None
    # Near load 1 the content is spread evenly, so most packets in such a buffer are late.
    in_time = servers_of(queue) * (targets.waiting / queue.service.mean() + 2)
    if (capacity := 4 * in_time / targets.quantile + 64) > largest:
        return None
    with suppress(BurstqError):
        result = varied(queue, capacity=math.ceil(capacity)).solve()
        least = result.waiting.sf(targets.waiting) * (1 - result.loss_ratio)
        if has_one_slot_service(queue) and count_range(queue)[0] >= 0:
            least += result.loss_ratio  # the lost would have stood further back still
        if least > targets.late * (1 + _SOLVER_ERROR):
            why = f"at least {least:.3g} of the packets wait longer than {targets.waiting:g}"
            return Verdict(False, why=why)
    return None


def _log_ratio(figure: float, target: float) -> float:
    return math.log(figure) - math.log(target) if figure > 0 and target > 0 else -math.inf
