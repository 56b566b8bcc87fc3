"""The queue in slotted time."""

from __future__ import annotations

from typing import Any

from burstq import _core
from burstq._arrivals import SlottedArrivals, as_arrivals
from burstq._convert import Seed
from burstq._laws import Law, LawLike
from burstq._queues.base import Form, Option, Queue
from burstq._queues.results.simulated import SlottedSimulation
from burstq._queues.results.slotted import SlottedResult


class SlottedQueue(Queue):
    """Servers that take packets first come, first served. With X packets arriving in a slot:

        content = clip(backlog + max(X, -max_removed), 0, capacity)      # the excess is lost
        next backlog = content - departures

    `arrivals` is a process, or a law for independent counts. `service` is a law of whole slots. `capacity`
    counts those in service. A negative count removes packets, at most `max_removed` of them.
    """

    servers = Option[int](Form.WHOLE, "The number of servers.", always_shown=True)
    service = Option[Law](Form.SLOTS, "The law of a packet's service, in slots.")
    capacity = Option[int | None](Form.LIMIT, "The most packets that it holds, those in service included.")
    max_removed = Option[int | None](Form.LIMIT, "The most packets that a negative count removes.")

    _arrivals: SlottedArrivals
    _core: _core.slotted.Queue

    def __init__(
        self,
        arrivals: SlottedArrivals | LawLike,
        *,
        servers: int = 1,
        service: LawLike = 1,
        capacity: int | None = None,
        max_removed: int | None = None,
    ) -> None:
        process = as_arrivals(arrivals, "arrivals")
        self._hold(process, servers=servers, service=service, capacity=capacity, max_removed=max_removed)
        self._core = _core.slotted.Queue(self.servers, self.service._core, self.capacity, self.max_removed)

    @property
    def arrivals(self) -> SlottedArrivals:
        """The arrival process."""
        return self._arrivals

    @property
    def load(self) -> float:
        """E[max(X, -max_removed)] E[service] / servers. Without a capacity, it must be below 1."""
        if self.max_removed is None:
            return self._core.load(self._arrivals.rate)
        return self._core.load(self._arrivals.marginal._core)

    def solve(self, *, method: str = "auto") -> SlottedResult:
        """The steady state.

        `method` is "auto", for the first exact method that fits, or one of "random-walk", "spectral",
        "approximate", "matrix-analytic" and "moments". The result's `diagnostics` name the method, and say
        why any other gave the queue up.
        """
        return self._solved(SlottedResult, method)

    def simulate(self, n: int, *, seed: Seed = None) -> SlottedSimulation:
        """Estimates of the fields of `solve` from n slots, after a warm-up, with 95% intervals.

        It takes any queue. A run that is too short to trust, or that has no steady state, warns.

        >>> low, high = SlottedQueue({0: 0.8, 2: 0.2}).simulate(10**5, seed=1).interval("waiting.mean")
        >>> low < 5 / 6 < high
        True
        """
        return SlottedSimulation(self, n, seed)

    def _solve(self, method: str) -> Any:
        return _core.slotted.solve(self._arrivals._core, self._core, method)
