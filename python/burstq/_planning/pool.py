"""How many workers, threads, agents or GPUs a log of requests needed."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal, NoReturn

from burstq import _core
from burstq._amounts import show_number, show_share
from burstq._convert import Seed, as_bound, as_int
from burstq._errors import ModelError
from burstq._laws.service_time import ServiceLike
from burstq._planning.plan import Plan
from burstq._planning.requests import pool_requests
from burstq._planning.results import Pool, PoolResult
from burstq._planning.target import Target, percentile_of
from burstq._traces import Trace
from burstq._units import show_time
from burstq._wording import option

_NO_QUEUE = "servers"


class PoolWords:
    assumption = "The workers share one queue, in order of arrival, and do not slow each other down."

    def speed(self, size: Any) -> str:
        return "1 worker" if size == 1 else f"{size:,} workers"

    def room(self, size: Any) -> str:
        return f"a capacity of {size:,}"

    def heading(self, name: str) -> str:
        return "workers" if name == "servers" else name

    def cell(self, name: str, size: Any) -> str:
        return f"{size:,}"


class PoolPlan(Plan[PoolResult]):
    """What `plan_pool` returns. It prints as a short report."""

    _RESULT = PoolResult

    @property
    def _load(self) -> float:
        return self._requests.log.total_work / self._requests.log.span

    @property
    def _has_no_queue(self) -> bool:
        return bool(self._given["capacity"] == _NO_QUEUE)

    def _find_sizes(self) -> Pool:
        log, target = self._requests.log, self._target
        servers, capacity = self._given.values()
        if self._has_no_queue:
            # A worker for each request always does.
            servers = servers or _core.logs.min_servers_without_queue(log, target.core) or log.size
            return Pool(servers, servers)
        if servers is None:
            demands = replace(target, loss=None) if "capacity" in self._open else target
            servers = _core.logs.min_servers(log, demands.core, capacity) or self._refuse_capacity(capacity)
        if "capacity" in self._open:
            capacity = _core.logs.min_capacity(log, target.core, servers) or self._refuse_servers(servers)
        return Pool(servers, capacity)

    def _resized(self, name: str, steps: int) -> Pool | None:
        pool = self.replay._sizes
        size = getattr(pool, name)
        stride = max(round(size / 20), 1)
        # The first step down is always a single one, to show that the answer is the least.
        size += steps * stride if steps >= 0 else -1 if steps == -1 else min((steps + 1) * stride, steps)
        if name == "capacity":
            return pool._replace(capacity=size) if size >= pool.servers else None
        if size < 1:
            return None
        return Pool(size, size if self._has_no_queue else pool.capacity and max(size, pool.capacity))

    def _refuse_capacity(self, capacity: int) -> NoReturn:
        if capacity <= self._load:
            cause = f"the traffic keeps {show_number(self._load)} workers busy on average"
        else:
            lost = PoolResult._of_replay(self._requests, Pool(capacity, capacity)).loss_ratio
            cause = f"even with a worker for each place, {show_share(lost)} are lost"
        raise ModelError(
            f"No number of workers meets the target with a capacity of {capacity:,}: {cause}. "
            f"Give a larger {option('capacity')}, which counts those in service, or leave it out."
        )

    def _refuse_servers(self, servers: int) -> NoReturn:
        result, target = PoolResult._of_replay(self._requests, Pool(servers, None)), self._target
        cause = f"the {percentile_of(target.quantile)} is {show_time(result.waiting.ppf(target.quantile))}"
        if target.abandon is not None and result.abandon_ratio > target.abandon:
            cause = f"{show_share(result.abandon_ratio)} give up"
        raise ModelError(
            f"No capacity meets the whole target with {self._words.speed(servers)}: with room for all, "
            f"{cause}. Give more {option('servers')}, or leave that out to find them."
        )


def replay_pool(
    trace: Trace,
    *,
    servers: int,
    capacity: int | None = None,
    duration: ServiceLike = None,
    patience: ServiceLike = None,
    seed: Seed = None,
    spread: bool | None = None,
) -> PoolResult:
    """Run a log through a pool of workers, first come first served, at the log's own times.

    A departure goes before an arrival at the same time, and equal arrivals keep the log's order.

    trace: the requests. Those without a duration are left out.
    servers: the number of workers.
    capacity: the most requests that are held, with those in service. One that finds no room is lost.
    duration: in place of the log's own: one time for all (seconds, a timedelta or "250ms"), or a law.
    patience: how long a request waits before it gives up, given as `duration` is.
    seed: for the draws from a law.
    spread: whether arrivals that share a stamp are spread over the clock's tick; by default, if it is coarse.

    >>> import burstq as bq
    >>> replay_pool(bq.Trace([0, 0, 1], durations=[2, 1, 3]), servers=1).waiting.ppf(0.99)
    2.0
    """
    pool = Pool(_as_servers(servers), _as_capacity(capacity, servers))
    requests = pool_requests(trace, duration=duration, patience=patience, growth=1, spread=spread, seed=seed)
    return PoolResult._of_replay(requests, pool)


def plan_pool(
    trace: Trace,
    *,
    waiting: float | str | timedelta | None = None,
    quantile: float = 0.99,
    loss: float | None = None,
    servers: int | None = None,
    capacity: int | Literal["servers"] | None = None,
    duration: ServiceLike = None,
    patience: ServiceLike = None,
    abandon: float | None = None,
    growth: float = 1,
    seed: Seed = 0,
    spread: bool | None = None,
) -> PoolPlan:
    """Find the fewest workers, or the smallest capacity, with which a log meets a target.

    What is not given is found: the wait sets the servers, and then the loss sets the capacity. With sizes and
    no target, the plan is the figures at those sizes.

    trace: the requests. Those without a duration are left out.
    waiting: the longest wait for a worker that is acceptable: seconds, a timedelta or "200ms".
    quantile: the share of the served requests that must wait no longer.
    loss: the share of the requests that may find no room.
    servers: the number of workers, if it is fixed.
    capacity: the most requests that are held, with those in service, if it is fixed; "servers" for no queue.
    duration: in place of the log's own: one time for all (seconds, a timedelta or "250ms"), or a law.
    patience: how long a request waits before it gives up, given as `duration` is.
    abandon: the share of the requests that may give up.
    growth: 2 brings the same requests twice as fast.
    seed: for the draws from a law.
    spread: whether arrivals that share a stamp are spread over the clock's tick; by default, if it is coarse.
    """
    target = Target.checked(waiting, quantile, loss, abandon)
    if abandon is not None and patience is None:
        raise ModelError(
            f"Without {option('patience')} nobody gives up. Give it, or leave out {option('abandon')}."
        )
    fixed = None if servers is None else _as_servers(servers)
    room = (
        _NO_QUEUE
        if isinstance(capacity, str) and capacity == _NO_QUEUE
        else _as_capacity(capacity, fixed or 1)
    )
    requests = pool_requests(
        trace, duration=duration, patience=patience, growth=growth, spread=spread, seed=seed
    )
    return PoolPlan(requests, target, PoolWords(), servers=fixed, capacity=room)


def _as_servers(servers: object) -> int:
    if (count := as_int(servers, "servers")) < 1:
        raise ModelError(f"{option('servers')} is {count}. Give 1 or more.")
    return count


def _as_capacity(capacity: object, servers: int) -> int | None:
    if (bound := as_bound(capacity, "capacity")) is not None and bound < servers:
        raise ModelError(
            f"{option('capacity')} is {bound}. It counts those in service too, so give {servers} for no "
            "queue, or the workers plus the places in the queue."
        )
    return bound
