"""Counts by slot, kept without the empty slots, so that a long log can have very short slots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from burstq._convert import Floats, Ints

_MOST_GRAINS, _FEWEST_GRAINS_SERVED = 2048, 256


def in_grains(work: Floats | Ints, served: float, *, whole: bool) -> tuple[Ints, float]:
    """As counts of a grain that is small beside what a slot serves, and the grain. The total is kept."""
    grain = min(float(work.max()) / _MOST_GRAINS, served / _FEWEST_GRAINS_SERVED)
    if whole and grain <= 1:
        return work.astype(np.int64), 1
    totals = np.rint(np.cumsum(work / grain))
    return np.diff(totals, prepend=0).astype(np.int64), float(work.sum(dtype=float) / totals[-1])


@dataclass(frozen=True, eq=False)
class Series:
    """Slot `places[k]` has `counts[k]`, and the rest of the `slots` have none. No count is negative."""

    counts: Ints
    places: Ints
    slots: int

    @classmethod
    def of(cls, counts: Ints) -> Self:
        return cls(counts, np.arange(counts.size), counts.size)

    @cached_property
    def rate(self) -> float:
        return float(self._totals[-1] / self.slots)

    @cached_property
    def largest(self) -> int:
        return int(self.counts.max())

    def in_blocks(self, block: int) -> Ints:
        """The sum of each so many slots."""
        return np.bincount(self.places // block, self.counts, -(-self.slots // block)).astype(np.int64)

    def replayed(self, servers: int) -> Backlogs:
        """By Lindley's recursion, as a running minimum. Each is worked out once."""
        if servers not in self._replays:
            self._replays[servers] = self._replay(servers)
        return self._replays[servers]

    @cached_property
    def _replays(self) -> dict[int, Backlogs]:
        return {}

    def _replay(self, servers: int) -> Backlogs:
        walk = self._totals - self.counts - float(servers) * self.places
        before = walk - np.minimum.accumulate(walk)
        after = before + self.counts.astype(float)
        is_late = after > servers
        return Backlogs(before[is_late], after[is_late], servers, float(self._totals[-1]))

    @cached_property
    def _totals(self) -> Floats:
        return np.cumsum(self.counts, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Backlogs:
    """What was in the queue before and after the arrivals of each slot in which some had to wait."""

    before: Floats
    after: Floats
    servers: int
    arrivals: float

    @property
    def longest(self) -> float:
        return float(self.after.max(initial=self.servers))

    def beyond(self, wait: int) -> float:
        """The share of the arrivals that wait more than so many slots."""
        late = self.after - np.maximum(self.before, (wait + 1.0) * self.servers)
        return float(np.maximum(late, 0).sum() / self.arrivals)
