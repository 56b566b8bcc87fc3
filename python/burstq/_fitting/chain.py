"""A chain of phases, each with its own law of a slot's work, which can be counted in any unit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from burstq._arrivals import DBMAP
from burstq._convert import Floats


@dataclass(frozen=True, eq=False)
class Chain:
    """`laws[i, k]` is the probability of `values[k]` in phase i. The values rise, from 0 or more."""

    values: Floats
    laws: Floats
    moves: Floats
    shares: Floats
    has_surges: bool = False

    @classmethod
    def independent(cls, values: Floats, probabilities: Floats) -> Self:
        return cls(values, probabilities[None], np.ones((1, 1)), np.ones(1))

    @property
    def phases(self) -> int:
        return len(self.shares)

    @property
    def rate(self) -> float:
        return float(self.shares @ self.laws @ self.values)

    def times(self, factor: float) -> Self:
        return replace(self, values=self.values * factor)

    def with_surge(self, mean: float, stay: float, entry: float) -> Self:
        """With one more phase, that starts with probability `entry` in any slot and has a mean `stay`.

        Its law is that of the last phase, moved to this mean.
        """
        moved = np.maximum(self.values + mean - self.laws[-1] @ self.values, 0)
        values, places = np.unique(np.concatenate((self.values, moved)), return_inverse=True)
        old, new = np.split(places, 2)
        laws = [np.bincount(old, law, values.size) for law in self.laws]
        laws.append(np.bincount(new, self.laws[-1], values.size))
        moves = np.pad(self.moves * (1 - entry), (0, 1), constant_values=entry)
        moves[-1] = np.append(self.shares / stay, 1 - 1 / stay)
        shares = np.append(self.shares, entry * stay) / (1 + entry * stay)
        return type(self)(values, np.array(laws), moves, shares, has_surges=True)

    def to_dbmap(self, unit: float = 1) -> DBMAP:
        """A value between two whole units goes to each in the proportion that keeps its mean."""
        units = self.values / unit
        lower = np.floor(units).astype(np.int64)
        rest, size = units - lower, int(np.ceil(units[-1])) + 1
        laws = [
            np.bincount(lower, law * (1 - rest), size) + np.bincount(lower + 1, law * rest, size)[:size]
            for law in self.laws
        ]
        return DBMAP(np.transpose(laws)[:, :, None] * self.moves)
