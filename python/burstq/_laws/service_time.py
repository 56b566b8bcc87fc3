"""Every way of giving a service time in continuous time."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._blocks import as_matrix
from burstq._convert import Floats, as_float, as_floats, as_int, read_only, shaped_like
from burstq._errors import LimitError, ModelError
from burstq._laws.scipy_family import (
    in_full_precision,
    is_scipy_distribution,
    parameters_of,
    probing,
    table_of,
)
from burstq._time_distribution import TimeDistribution
from burstq._value import Arguments, Value, brief

# A number, a dict, a PhaseType, or a frozen distribution of SciPy, which has no type of its own.
ServiceLike: TypeAlias = Any

_MOST_STAGES = 2000


class ServiceTime(Value, TimeDistribution):
    """The law of a service time, which its parameters define."""

    def __init__(self, service: _core.continuous.ServiceTime) -> None:
        super().__init__(service.distribution())
        self._service = service

    def pdf(self, t: ArrayLike) -> Any:
        """The density, without the atoms."""
        times = as_floats(t, "t")
        return shaped_like(self._service.pdf(times), times)

    def _as_given(self) -> ServiceLike:
        """The shortest way to give this law to a queue."""
        return self


class TabulatedTime(ServiceTime):
    """A few service times with their probabilities, or one for certain."""

    def __init__(self, probabilities: Mapping[float, float]) -> None:
        entries = list(probabilities.items())
        times = as_floats([time for time, _ in entries], "The service times")
        shares = as_floats([share for _, share in entries], "The service times' probabilities")
        if times.ndim != 1 or shares.ndim != 1 or not entries:
            raise ModelError(f"service is {brief(probabilities)}. Give {{time: probability}}, in numbers.")
        service = _core.continuous.ServiceTime.tabulated(times, shares)
        self._table: dict[float, float] = {}
        for time, share in sorted(zip(times.tolist(), shares.tolist(), strict=True)):
            if share > 0:
                self._table[time] = self._table.get(time, 0) + share
        if list(self._table) != times.tolist():
            # Equal laws give equal bits, in whatever order they were listed.
            times, shares = np.array(list(self._table.items())).T
            service = _core.continuous.ServiceTime.tabulated(times, shares)
        super().__init__(service)

    def _as_given(self) -> ServiceLike:
        return next(iter(self._table)) if len(self._table) == 1 else dict(self._table)

    def _arguments(self) -> Arguments:
        return (self._table,), {}


class PhaseType(ServiceTime):
    """The time until a Markov chain leaves its phases.

    It starts in phase i with probability `alpha[i]`, and moves from i to j at the rate `T[i][j]`.
    What a row of `T` lacks of 0 is the rate of leaving.

    >>> round(PhaseType.erlang(4, mean=2.0).var(), 9)
    1.0
    """

    def __init__(self, alpha: ArrayLike, T: ArrayLike) -> None:
        start = as_floats(alpha, "alpha")
        if start.size != max(start.shape, default=1):
            raise ModelError(f"alpha has shape {start.shape}. Give one probability for each phase.")
        self._alpha, self._T = read_only(start.ravel()), read_only(as_matrix(T, "T"))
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
        return cls(np.eye(1, stages), stages / mean * (np.eye(stages, k=1) - np.eye(stages)))

    @classmethod
    def fit(cls, service: ServiceLike, phases: int | None = None) -> Self:
        """The phase-type law of the same mean whose shape is nearest to that of another law, or of a sample.

        It follows the curves P(S > x) and E[(S - x)+], which a pool of many servers feels, and not the
        moments, which a far tail decides.

        Parameters
        ----------
        service
            Measured times in any unit, or any law that a `ContinuousQueue` takes as its service.
        phases
            The most phases to use, from 1 to 20. Fewer are used where more would not help. The default
            is 3, or up to 12 for times so alike that they need more.

        >>> law = PhaseType.fit({0.5: 0.6, 2.0: 0.3, 11.0: 0.1}, phases=2)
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


class SciPyTime(ServiceTime):
    """A continuous distribution of SciPy. It is sampled once, so no solver calls back into Python."""

    def __init__(self, frozen: Any) -> None:
        family = getattr(frozen, "dist", frozen)
        self._name: str = family.name
        if not hasattr(family, "pdf"):
            raise ModelError(
                f"service is scipy.stats.{self._name}, which is discrete. Give it as {{time: probability}}."
            )
        if frozen is family and family.numargs:
            raise ModelError(
                f"service is scipy.stats.{self._name} itself. "
                f"Give its parameters: {self._name}({family.shapes})."
            )
        self._frozen = in_full_precision(family() if frozen is family else frozen)
        self._parameters = parameters_of(self._frozen)
        with probing():  # the core checks the total and the mean instead
            super().__init__(self._sampled())

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={brief(value)}" for name, value in self._parameters.items())
        return f"scipy.stats.{self._name}({shown})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._frozen,)

    def _arguments(self) -> Arguments:
        family = self._frozen.dist
        return (type(family), family.a, family.b, table_of(family)), self._parameters

    def _sampled(self) -> _core.continuous.ServiceTime:
        frozen = self._frozen
        lowest, highest = frozen.support()
        if np.ndim(lowest) or not lowest <= highest:
            raise ModelError(
                f"service is {self}, which SciPy rejects. Give one valid number for each parameter."
            )
        if lowest == 0 and (stages := self._erlang_stages()):
            return PhaseType.erlang(stages, float(frozen.mean()))._service
        # SciPy gives NaN for some means that are infinite.
        mean = math.inf if math.isnan(mean := float(frozen.mean())) else mean
        try:
            return _core.continuous.ServiceTime.general(self._pdf, frozen.sf, mean, lowest, highest)
        except ModelError as error:
            raise ModelError(f"service is {self}. {error}") from None

    def _erlang_stages(self) -> int:
        """The stages of a law that is Erlang's by another name, or 0. Phase-type transients are exact."""
        stages = {"expon": 1, "erlang": self._parameters.get("a"), "gamma": self._parameters.get("a")}
        found = stages.get(self._name) if type(self._frozen.dist).__module__.startswith("scipy.") else None
        return int(found) if found is not None and found in range(1, 33) else 0

    def _pdf(self, times: Floats) -> Floats:
        try:
            return np.asarray(self._frozen.pdf(times))
        except OverflowError:
            # Some densities raise at a pole, where their logarithm does not.
            return np.asarray(np.exp(self._frozen.logpdf(times)))


def as_service_time(service: ServiceLike) -> ServiceTime:
    if isinstance(service, ServiceTime):
        return service
    if isinstance(service, numbers.Real) or (isinstance(service, np.ndarray) and service.ndim == 0):
        return TabulatedTime({as_float(service, "service"): 1.0})
    if hasattr(service, "items"):
        return TabulatedTime(service)
    if is_scipy_distribution(service):
        return SciPyTime(service)
    raise ModelError(
        f"service is {brief(service)}. Give a time, {{time: probability}}, a PhaseType, or a frozen "
        "continuous distribution such as scipy.stats.gamma(2, scale=0.5)."
    )
