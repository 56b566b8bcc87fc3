"""Finds the two neighbouring sizes between which the verdict turns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from burstq._errors import BurstqError
from burstq._sizing.judging import REFUSALS, Verdict

# After this many steps by interpolation, every other step halves or doubles, which bounds the count.
_FREE_STEPS = 9
# Refusals of one size after another are about the model, not the size.
_MOST_REFUSALS = 10
_NARROW = 8


@dataclass
class Search:
    """The verdict turns between `low` and `high`. The caller vouches for both, and neither is judged.

    A size that no solver takes is set aside with those on the dear side, and the search goes on among the
    others, which may settle it. The answer never rests on one.
    """

    judge: Callable[[int], Verdict]
    name: str
    low: int
    high: int
    met_above: bool
    dear_above: bool
    growth: float  # the most that one step multiplies the distance from the first `low`
    reciprocal: bool = False  # the gap is nearer to a line in 1 / size than in size
    gaps: list[tuple[float, float]] = field(default_factory=list)  # (size, gap), with any known in advance
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    refusals: dict[int, BurstqError] = field(default_factory=dict)

    def run(self, start: float) -> int:
        """The size next to the turn that meets the targets."""
        origin, size, steps = self.low, start, 0
        while self.high - self.low > 1:
            self._visit(min(max(math.ceil(size), self.low + 1), self.high - 1))
            steps += 1
            guess = self._interpolate()
            if self._is_hopeless(guess):
                break
            size = self._step(guess, origin, cautious=steps >= _FREE_STEPS and steps % 2 == 1)
        for end in (self.low, self.high):
            if end in self.refusals:
                raise self._undecided(end) from self.refusals[end]
        return self.high if self.met_above else self.low

    def _visit(self, size: int) -> None:
        try:
            verdict = self.verdicts[size] = self.judge(size)
        except REFUSALS as refusal:
            self.refusals[size] = refusal
            is_above = self.dear_above
        else:
            is_above = verdict.met == self.met_above
            if math.isfinite(verdict.gap):
                self.gaps.append((size, verdict.gap))
        if is_above:
            self.high = size
        else:
            self.low = size

    def _step(self, guess: float, origin: int, *, cautious: bool) -> float:
        if self.high in self.verdicts or self.high in self.refusals:
            is_inside = self.low - 1 < guess < self.high + 1
            return guess if is_inside and not cautious else (self.low + self.high) / 2
        reach = self.low - origin
        doubled = min(origin + 2 * reach, (self.low + self.high) / 2)
        if not guess > self.low - 1:
            return doubled
        guess = min(guess, origin + self.growth * reach)
        return doubled if guess >= self.high + 1 or (cautious and guess < doubled) else guess

    def _interpolate(self) -> float:
        """Where the gap is 0, by the points that are nearest to that; NaN if they do not say."""
        nearest = sorted(self.gaps, key=lambda point: abs(point[1]))[:3]
        if len(nearest) < 2:
            return math.nan
        (x0, g0), (x1, g1), *rest = [(1 / n if self.reciprocal else n, gap) for n, gap in nearest]
        if x0 == x1 or g0 == g1:
            return math.nan
        slope = (g1 - g0) / (x1 - x0)
        for x2, g2 in rest:
            # A hyperbola through three points follows a bend, and unlike a parabola never turns back.
            if x2 != x0 and g2 != g1:
                bent = (slope * g2 - (g2 - g0) / (x2 - x0) * g1) / (g2 - g1)
                slope = bent if 0.25 < bent / slope < 4 else slope
        root = x0 - g0 / slope
        if not self.reciprocal:
            return root
        return 1 / root if root > 0 else math.inf

    def _is_hopeless(self, guess: float) -> bool:
        """Closing in on a solver's limit takes the dearest solves, so it needs a prospect of an answer."""
        if self.high - self.low <= _NARROW:
            return False
        if self.dear_above:
            return self.high in self.refusals and len(self.verdicts) > 1 and guess > 1.1 * self.high
        return self.low in self.refusals and len(self.refusals) >= _MOST_REFUSALS

    def _undecided(self, size: int) -> BurstqError:
        known = [
            f" With {self.name}={end} it is {'met' if self.verdicts[end].met else 'missed'}."
            for end in (self.low, self.high)
            if end in self.verdicts
        ]
        refusal = self.refusals[size]
        return type(refusal)(
            f"Whether the target is met with {self.name}={size} cannot be worked out."
            f"{''.join(known)} {refusal}"
        )
