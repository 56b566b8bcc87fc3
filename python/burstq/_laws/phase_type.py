"""Phase-type laws of a time."""

from __future__ import annotations

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._blocks import StateOrder
from burstq._convert import Floats, as_float, as_int, read_only
from burstq._errors import LimitError, ModelError
from burstq._laws.service_time import as_service_time
from burstq._laws.time_law import ServiceLike, ServiceTime, erlang_rates
from burstq._value import Arguments

_MOST_STAGES = 2000


class PhaseType(ServiceTime):
    """The time until a Markov chain leaves its phases.

    It starts in phase i with probability `alpha[i]`, and moves from i to j at the rate `T[i][j]`.
    What a row of `T` lacks of 0 is the rate of leaving. What `alpha` lacks of 1 is the probability of a
    time of 0.

    >>> round(PhaseType.erlang(4, mean=2.0).var(), 9)
    1.0
    """

    def __init__(self, alpha: ArrayLike, T: ArrayLike) -> None:
        phases = StateOrder()
        rates, start = phases.matrix(T, "T"), phases.vector(alpha, "alpha")
        if start.size != max(start.shape, default=1):
            raise ModelError(f"alpha has shape {start.shape}. Give one probability for each phase.")
        self._alpha, self._T = read_only(start.ravel()), read_only(rates)
        super().__init__(_core.continuous.ServiceTime.phase_type(self._alpha, self._T))

    @classmethod
    def exponential(cls, mean: float) -> Self:
        """One phase."""
        return cls.erlang(1, mean)

    @classmethod
    def erlang(cls, stages: int, mean: float) -> Self:
        """The sum of so many equal exponential stages. `mean` is that of the sum."""
        stages, mean = as_int(stages, "stages"), as_float(mean, "mean")
        if stages < 1:
            raise ModelError(f"stages is {stages}. Give 1 or more.")
        if stages > _MOST_STAGES:
            raise LimitError(f"stages is {stages}, and the limit is {_MOST_STAGES}. Use scipy.stats.gamma.")
        if not 0 < mean < math.inf:
            raise ModelError(f"mean is {mean}. Give a positive, finite time.")
        return cls(np.eye(1, stages), erlang_rates(stages, mean))

    @classmethod
    def fit(cls, service: ServiceLike, phases: int | None = None) -> Self:
        """The phase-type law of the same mean whose shape is nearest to that of another law, or of a sample.

        It follows the curves P(S > x) and E[(S - x)+], which a pool of many servers feels, and not the
        moments, which a far tail decides.

        Args:
            service: Measured times in any unit, or any law that a `ContinuousQueue` takes as its service.
            phases: The most phases to use, from 1 to 20. Fewer are used where more would not help. The
                default is 3, or up to 12 for times so alike that they need more.

        >>> law = PhaseType.fit([0.2, 0.3, 0.3, 0.5, 0.8, 1.1, 2.4, 10.4], phases=2)
        >>> round(law.mean(), 9), law.T.shape
        (2.0, (2, 2))
        """
        most = None if phases is None else as_int(phases, "phases")
        alpha, T, _ = as_service_time(service)._service.fit_phase_type(most)
        return cls(alpha, T)

    @property
    def alpha(self) -> Floats:
        """The law of the first phase."""
        return self._alpha

    @property
    def T(self) -> Floats:
        """The rates between the phases."""
        return self._T

    def _arguments(self) -> Arguments:
        return (self._alpha, self._T), {}
