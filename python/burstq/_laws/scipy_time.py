"""A continuous distribution of SciPy as the law of a time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from burstq import _core
from burstq._convert import Floats
from burstq._errors import ModelError
from burstq._laws.scipy_family import freeze, identity_of, is_stock, parameters_of, probing
from burstq._laws.scipy_variable import RandomVariable
from burstq._laws.time_law import ServiceTime, erlang_rates
from burstq._value import Arguments, brief


class SciPyTime(ServiceTime):
    """A continuous distribution of SciPy. It is sampled once, so no solver calls back into Python."""

    def __init__(self, law: Any, name: str = "service") -> None:
        self._frozen = freeze(law, name)
        self._name: str = self._frozen.dist.name
        if not hasattr(self._frozen.dist, "pdf"):
            raise ModelError(
                f"{name} is scipy.stats.{self._name}, which is discrete. Give it as {{time: probability}}."
            )
        self._parameters = parameters_of(self._frozen)
        with probing():  # the core checks the total and the mean instead
            super().__init__(self._sampled(name))

    def __repr__(self) -> str:
        if isinstance(self._frozen, RandomVariable):
            return self._name
        shown = ", ".join(f"{name}={brief(value)}" for name, value in self._parameters.items())
        return f"scipy.stats.{self._name}({shown})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._frozen,)

    def _arguments(self) -> Arguments:
        family = self._frozen.dist
        return (*identity_of(self._frozen), family.a, family.b), self._parameters

    def _sampled(self, name: str) -> _core.continuous.ServiceTime:
        frozen = self._frozen
        lowest, highest = frozen.support()
        if np.ndim(lowest) or not lowest <= highest:
            raise ModelError(
                f"{name} is {self}, which SciPy rejects. Give one valid number for each parameter."
            )
        if lowest == 0 and (stages := self._erlang_stages()):
            rates = erlang_rates(stages, float(frozen.mean()))
            return _core.continuous.ServiceTime.phase_type(np.eye(stages)[0], rates)
        # SciPy gives NaN for some means that are infinite.
        mean = math.inf if math.isnan(mean := float(frozen.mean())) else mean
        try:
            return _core.continuous.ServiceTime.general(self._pdf, frozen.sf, mean, lowest, highest)
        except ModelError as error:
            raise ModelError(f"{name} is {self}. {error}") from None

    def _erlang_stages(self) -> int:
        """The stages of a law that is Erlang's by another name, or 0. Phase-type transients are exact."""
        stages = {"expon": 1, "erlang": self._parameters.get("a"), "gamma": self._parameters.get("a")}
        found = stages.get(self._name) if is_stock(self._frozen) else None
        return int(found) if found is not None and found in range(1, 33) else 0

    def _pdf(self, times: Floats) -> Floats:
        try:
            return np.asarray(self._frozen.pdf(times))
        except OverflowError:
            # Some densities raise at a pole, where their logarithm does not.
            return np.asarray(np.exp(self._frozen.logpdf(times)))
