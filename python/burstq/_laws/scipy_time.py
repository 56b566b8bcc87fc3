"""A continuous distribution of SciPy as the law of a time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from burstq import _core
from burstq._convert import Floats
from burstq._errors import ModelError
from burstq._laws.scipy_family import freeze, identity_of, is_stock, parameters_of, probing, table_of
from burstq._laws.scipy_variable import RandomVariable
from burstq._laws.time_law import ServiceTime, erlang_rates
from burstq._value import Arguments, brief

# The search for modes looks at times that are 0.04% apart.
_PROBES = 2**16
_MOST_MODES = 1000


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
        try:
            # SciPy gives NaN for some means that are infinite.
            mean = math.inf if math.isnan(mean := float(frozen.mean())) else mean
            landmarks = []
        except (RuntimeError, ValueError):
            # Its search for the mean of a user's density fails on a far mode. A rough one sets the scale.
            times = np.geomspace(max(lowest, 1e-15), min(highest, 1e15), _PROBES)
            mean = float(np.nan_to_num(times * self._pdf(times), posinf=0)[1:] @ np.diff(times))
            landmarks = [mean]
        if not is_stock(frozen):
            landmarks += self._landmarks(lowest, highest, mean)
        try:
            return _core.continuous.ServiceTime.general(
                self._pdf, frozen.sf, mean, lowest, highest, landmarks
            )
        except ModelError as error:
            raise ModelError(f"{name} is {self}. {error}") from None

    def _landmarks(self, lowest: float, highest: float, mean: float) -> list[float]:
        """The edges of a histogram, or the modes of a law that has several. A rare one is easily missed."""
        if not 0 <= lowest < mean < highest:
            return []
        if table := table_of(self._frozen.dist):
            edges = np.asarray(table["histogram"][1]) * self._parameters.get("scale", 1)
            return list(edges + self._parameters.get("loc", 0))
        times = np.geomspace(max(lowest, mean / 2**10), min(highest, mean * 2**30), _PROBES)
        try:
            densities = np.nan_to_num(self._pdf(times), posinf=0)
        except ArithmeticError:
            return []
        # Each rise after a fall of more than rounding, and the top that it leads to.
        changes = np.flatnonzero(np.abs(np.diff(densities)) > 1e-6 * densities[1:] + 1e-290)
        rises = densities[changes + 1] > densities[changes]
        if not (rises[1:] & ~rises[:-1]).any():
            return []
        tops = changes[rises & ~np.append(rises[1:], False)] + 1
        return list(times[tops[np.argsort(-densities[tops])[:_MOST_MODES]]])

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
