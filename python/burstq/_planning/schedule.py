"""Servers hour by hour: few, but enough that one replay with its backlog meets the target in every hour."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from burstq import _core
from burstq._convert import Floats, Ints
from burstq._planning.target import Target

if TYPE_CHECKING:
    import pandas as pd

HOUR, HOURS = 3600, 24
_FEWEST_HOURS = 2
_PASSES = 3
_PRECISION = 0.002
# A quiet hour changes by more, in proportion, than a busy one. So its margin has a part of the day's mean.
_SHARE_OF_THE_MEAN = 0.3

# From the servers in each hour of the day to the served, the late, the lost and those who gave up, by hour.
Fates: TypeAlias = Callable[[Ints], tuple[Any, ...]]


class NoScheduleError(Exception):
    """Its message is a sentence for the plan's notes."""


@dataclass(frozen=True)
class Schedule:
    """`flat` is the fixed number of servers that would meet the target in every hour."""

    hours: Ints
    servers: Ints
    flat: int

    @classmethod
    def found(cls, fates: Fates, target: Target, seen: Floats, most: int) -> Self:
        """`seen` has the seconds from the first midnight of the log's first and last moments."""
        first, last = (int(moment // HOUR) for moment in seen)
        if seen[1] - seen[0] < _FEWEST_HOURS * HOUR * 0.9:
            raise NoScheduleError(f"There is no schedule: that takes a log of {_FEWEST_HOURS} hours or more.")
        hours = np.unique(np.arange(first, min(last + 1, first + HOURS)) % HOURS)
        is_open = np.sum(fates(np.full(HOURS, most)), axis=0)[hours] > 0

        def misses(servers: Ints) -> NDArray[np.bool_]:
            # The log says nothing of the hours after its end, so its last hour's servers finish the work.
            day = np.full(HOURS, max(servers[hours == last % HOURS][0], 1))
            day[hours] = servers
            return _missed(fates(day), target)[hours]

        flat = _core.sizing.least_size(1, most, 1, lambda servers: not misses(servers * is_open).any(), 0)
        if flat is None:
            raise NoScheduleError(
                "There is no schedule: no number of servers meets the target in every hour."
            )
        return cls(hours, _lowered(misses, _first_guess(misses, flat * is_open)), flat)

    def with_margin(self, margin: float) -> Ints:
        """`margin` is the share that the plan adds to a fixed size."""
        is_open = self.servers > 0
        blend = (self.servers + _SHARE_OF_THE_MEAN * self.servers[is_open].mean()) / (1 + _SHARE_OF_THE_MEAN)
        widened: Ints = np.ceil(self.servers + margin * blend * is_open - 1e-9).astype(np.int64)
        return widened

    def as_rows(self, margin: float) -> list[dict[str, int]]:
        columns = self.hours.tolist(), self.servers.tolist(), self.with_margin(margin).tolist()
        return [
            dict(zip(("hour", "replay", "recommended"), row, strict=True))
            for row in zip(*columns, strict=True)
        ]

    def as_frame(self, margin: float) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.as_rows(margin)).set_index("hour")

    def server_hours(self, margin: float) -> dict[str, int]:
        """In a day. The fixed number works only in the hours that have traffic."""
        return {
            "replay": int(self.servers.sum()),
            "recommended": int(self.with_margin(margin).sum()),
            "fixed": self.flat * int(np.count_nonzero(self.servers)),
        }


def slotted_fates(counts: Ints, hours: Ints, waiting: float) -> Fates:
    """Of servers that each take one request a slot, by Lindley's recursion as a running minimum."""
    reach = min(int(waiting) + 1, 2**31)
    arrivals = np.bincount(hours, counts, HOURS)
    ends = np.arange(counts.size) + reach

    def fates(servers: Ints) -> tuple[Any, ...]:
        service = servers[hours].astype(float)
        walk = np.cumsum(counts - service)
        backlog = np.concatenate(([0], (walk - np.minimum(np.minimum.accumulate(walk), 0))[:-1]))
        offered = np.concatenate(([0], np.cumsum(service)))
        after_the_end = np.maximum(ends - counts.size, 0) * service[-1]
        in_time = offered[np.minimum(ends, counts.size)] + after_the_end - offered[:-1]
        late = np.clip(backlog + counts - in_time, 0, counts)
        return arrivals, np.bincount(hours, late, HOURS), 0 * arrivals, 0 * arrivals

    return fates


def _missed(fates: tuple[Any, ...], target: Target) -> NDArray[np.bool_]:
    served, late, lost, abandoned = fates
    offered = served + lost + abandoned
    late_share = None if target.waiting is None else 1 - target.quantile
    missed: NDArray[np.bool_] = (served == 0) & (offered > 0)
    for share, count, of in (
        (late_share, late, served),
        (target.loss, lost, offered),
        (target.abandon, abandoned, offered),
    ):
        if share is not None:
            missed |= count > of * (share + 5e-16)  # 1 - 0.9 is a little under 0.1
    return missed


def _first_guess(misses: Callable[[Ints], NDArray[np.bool_]], flat: Ints) -> Ints:
    """All the hours are bisected at once, and then those that still miss are raised."""
    low, servers = np.zeros_like(flat), flat
    while (servers - low > 1).any():
        middle = (low + servers + 1) // 2
        missed = misses(middle) & (middle < servers)
        low, servers = np.where(missed, middle, low), np.where(missed, servers, middle)
    while (missed := misses(servers)).any():
        # An hour that misses with all its servers has the backlog of earlier ones.
        raised = missed & (servers < flat)
        servers = np.minimum(servers + (raised if raised.any() else 1) * (1 + servers // 50), flat)
    return servers


def _lowered(misses: Callable[[Ints], NDArray[np.bool_]], servers: Ints) -> Ints:
    """Each hour in turn gets the fewest with which every hour is still met."""
    for _ in range(_PASSES):
        before = servers.sum()
        for hour in np.flatnonzero(servers > 1).tolist():

            def suffices(size: int, hour: int = hour) -> bool:
                tried = servers.copy()
                tried[hour] = size
                return size == servers[hour] or not misses(tried).any()

            now = int(servers[hour])
            servers[hour] = _core.sizing.least_size(1, now, now, suffices, _PRECISION) or now
        if servers.sum() == before:
            break
    return servers
