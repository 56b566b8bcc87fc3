"""A slotted queue that counts its work in coarse units, so that solving it takes as long at any size.

The unit is a whole fraction of what is served in a slot, so any speed is a whole number of servers. Traffic
that varies little would be lost in such units. But the backlog depends only on the work less the service, so
a `base` that every slot brings is taken off both.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from burstq import _core
from burstq._convert import Floats, Ints
from burstq._distribution import Distribution
from burstq._errors import LimitError
from burstq._fitting.chain import Chain
from burstq._queues import SlottedQueue
from burstq._queues.results.slotted import SlottedResult
from burstq._queues.results.sources import Source
from burstq._sizing import min_capacity

# A solve grows with the square of the largest count. Units are 1 up to twice this.
_LARGEST, _LARGEST_SOLVED = 128, 5000
# With a capacity it takes capacity * servers * largest count * phases^3 steps, of which this is about 0.1 s.
_MOST_WORK, _MOST_WORK_SOLVED = 8e8, 1e10
_MOST_SERVERS = 1000
_UNITS_IN_A_DEVIATION = 3
NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Scale:
    """The `servers` that stand for any speed above `base`; None where the unit is 1."""

    servers: int | None
    base: float = 0

    @classmethod
    def of_work(cls, largest: float, speed: float, base: float = 0) -> Self:
        servers = _LARGEST * (speed - base) / max(largest - base, 1e-9)
        return cls(min(max(round(servers), 1), _MOST_SERVERS), base)

    @classmethod
    def of_counts(
        cls, span: tuple[float, float], mean: float, deviation: float, speed: float, room: float | None
    ) -> Self:
        """For counts within `span`, near this speed and room."""
        least, largest = span
        if largest <= 2 * _LARGEST:
            return cls(None)
        is_narrow = _UNITS_IN_A_DEVIATION * largest / _LARGEST > deviation
        has_base = is_narrow and min(speed, room or speed) > (least + mean) / 2
        return cls.of_work(largest, speed, least * has_base)


class ScaledQueue:
    """The chain brings the work above the base. The speed and the room are in units of work, with it.

    A large room is counted in coarser units than the scale has.
    """

    def __init__(self, chain: Chain, scale: Scale, speed: float, room: float | None) -> None:
        self._chain, self._scale = chain, scale
        self.base, self.speed, self.offered = scale.base, speed, chain.rate + scale.base
        peak = chain.values[-1] / (speed - self.base)
        slots = 0 if room is None else (room - self.base) / (speed - self.base)
        servers, work = scale.servers or round(speed), peak * slots * max(chain.phases, 2) ** 3
        while servers > 1 and work * servers**3 > _MOST_WORK:
            servers = servers * 2 // 3
        if peak * servers > _LARGEST_SOLVED or work > _MOST_WORK_SOLVED:
            raise LimitError(
                f"A burst or a full queue would take {max(peak, slots):,.0f} slots to serve, and that is "
                "too slow to solve."
            )
        self.unit = (speed - self.base) / servers
        capacity = None if room is None else max(round(slots * servers), 1)
        self.queue = SlottedQueue(chain.to_dbmap(self.unit), servers=servers, capacity=capacity)

    @cached_property
    def result(self) -> SlottedResult:
        return self.queue.solve()

    @property
    def lost(self) -> float:
        """The share of the work."""
        return self.result.loss_ratio * (1 - self.base / self.offered)

    @property
    def utilization(self) -> float:
        return min(self.offered * (1 - self.lost) / self.speed, 1.0)

    @cached_property
    def waiting(self) -> Distribution:
        """In whole slots. The work that waits longer than w is the backlog's from w to w + 1 slots' worth."""
        if not self.base:
            return self.result.waiting
        backlog, per_slot = self.result.backlog, self.speed / self.unit
        levels = np.arange(backlog.isf(NEGLIGIBLE) + 2)
        above = np.cumsum(backlog.sf(levels)[::-1])[::-1]
        edges = np.interp(per_slot * np.arange(levels.size // per_slot + 3), levels, above, right=0)
        late = np.minimum(-np.diff(edges) / (per_slot * self.utilization), 1)
        return Distribution(_core.laws.tabulated(np.arange(late.size), masses(late)))

    def least_room(self, loss: float) -> float:
        share = min(loss / max(1 - self.base / self.offered, 1e-300), 0.999)
        room = self.speed + self.unit * self.result.backlog.isf(max(share, NEGLIGIBLE))
        unit = 0.0
        # Until the room that is found is counted in units no coarser than those in which it was found.
        while (scaled := ScaledQueue(self._chain, self._scale, self.speed, room)).unit > unit:
            unit = scaled.unit
            room = self.base + unit * min_capacity(scaled.queue, loss=share)
        return float(room)


def masses(tail: Floats) -> Floats:
    """The probabilities of some points, from those of exceeding each. The last takes what is left."""
    return np.maximum(-np.diff(tail[:-1], prepend=1, append=0), 0)


class ScaledCounts(Source):
    """The distributions of a scaled queue, in the requests that its units stand for."""

    def __init__(self, scaled: ScaledQueue) -> None:
        self._scaled = scaled

    def _core_of(self, name: str) -> Any:
        scaled = self._scaled
        if name in ("waiting", "delay"):
            return _Stretched(scaled.waiting._core, 1, name == "delay")
        return _Stretched(getattr(scaled.result, name)._core, scaled.unit, scaled.base * (name != "backlog"))


@dataclass(frozen=True)
class _Stretched:
    """The law of shift + factor * X, with each value rounded. It answers as the core's laws do."""

    core: _core.Distribution
    factor: float
    shift: float

    def pmf(self, points: Floats) -> Floats:
        units = self._units(points)
        return np.where(self._values(units) == points, self.core.pmf(units), 0)

    def cdf(self, points: Floats) -> Floats:
        return self.core.cdf(self._units(points))

    def sf(self, points: Floats) -> Floats:
        return self.core.sf(self._units(points))

    def ppf(self, points: Floats) -> Floats:
        return self._values(self.core.ppf(points))

    def isf(self, points: Floats) -> Floats:
        return self._values(self.core.isf(points))

    def pgf(self, points: Any) -> Any:
        return points**self.shift * self.core.pgf(points**self.factor)

    def mean(self) -> float:
        return self.shift + self.factor * self.core.mean()

    def var(self) -> float:
        return self.factor**2 * self.core.var()

    def moment(self, order: int) -> float:
        terms = (
            self.core.moment(k) * self.factor**k * self.shift ** (order - k) for k in range(order, 0, -1)
        )
        return self.shift**order + sum(math.comb(order, k) * term for k, term in enumerate(terms))

    def support(self) -> tuple[float, float]:
        return cast("tuple[float, float]", tuple(self._values(np.array(self.core.support())).tolist()))

    def tail(self) -> None:
        return None

    def sample(self, size: int, seed: int) -> Ints:
        return self._values(self.core.sample(size, seed)).astype(np.int64)

    def _values(self, units: Floats | Ints) -> Floats:
        return np.floor(self.shift + self.factor * units + 0.5)

    def _units(self, points: Floats) -> Floats:
        """The most whose value is no more than each point."""
        return np.ceil((np.floor(points) + 0.5 - self.shift) / self.factor) - 1
