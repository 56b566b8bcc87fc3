"""The geometric law, and the difference of two."""

from __future__ import annotations

import math
from typing import Self

from numpy.typing import ArrayLike

from burstq import _core
from burstq._convert import as_counts, as_float, as_int, as_within
from burstq._errors import ModelError
from burstq._laws.law import Law, sample_from
from burstq._value import Arguments


class Geometric(Law):
    """The geometric law on start, start + 1, ... with the given mean.

    >>> Geometric(3).pmf([0, 1]).round(4).tolist()
    [0.25, 0.1875]
    """

    def __init__(self, mean: float, *, start: int = 0) -> None:
        self._start = as_int(start, "start")
        self._mean = as_within(mean, "mean", self._start, math.inf)
        super().__init__(_core.laws.geometric(self._mean, self._start))

    @property
    def start(self) -> int:
        """The least value."""
        return self._start

    @classmethod
    def fit(cls, sample: ArrayLike, *, start: int = 0) -> Self:
        """The maximum-likelihood law, which has the sample's mean."""
        return cls(sample_from(as_int(start, "start"), sample, "geometric").mean(), start=start)

    def _arguments(self) -> Arguments:
        return (self._mean,), {"start": self._start} if self._start else {}


class SkewLaplace(Law):
    """The discrete skew Laplace law: P(X = n) is in proportion to p**n for n >= 0, and to q**-n for n <= 0.

    It is the difference of two geometric variables, so counts can be negative.
    """

    def __init__(self, p: float, q: float) -> None:
        self._p, self._q = as_within(p, "p"), as_within(q, "q")
        super().__init__(_core.laws.skew_laplace(self._p, self._q))

    @property
    def p(self) -> float:
        """The ratio of the right tail."""
        return self._p

    @property
    def q(self) -> float:
        """The ratio of the left tail."""
        return self._q

    @classmethod
    def from_mean(cls, mean: float, q: float) -> Self:
        """The law with this mean and this left tail."""
        least = cls(0, q).mean()
        upward = as_float(mean, "mean") - least
        if not 0 <= upward < math.inf:
            raise ModelError(f"mean is {mean}. With q = {q} it must be finite and at least {least:.6g}.")
        return cls(upward / (1 + upward), q)

    @classmethod
    def fit(cls, sample: ArrayLike) -> Self:
        """The maximum-likelihood law, in closed form."""
        return cls(*_core.laws.fit_skew_laplace(as_counts(sample, "sample")))

    def _arguments(self) -> Arguments:
        return (self._p, self._q), {}
