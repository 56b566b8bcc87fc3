"""A frozen discrete distribution of SciPy, listed once so that the core never calls back into Python."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from burstq import _core
from burstq._convert import Floats, Ints, as_ints
from burstq._errors import LimitError, ModelError
from burstq._laws.law import Law
from burstq._laws.scipy_family import in_full_precision, parameters_of, probing, table_of
from burstq._value import Arguments

_FIRST_BLOCK = 256
_MOST_VALUES = 2**22
# As in the core: libraries take a pmf from logarithms of factorials, which costs digits at large counts.
_SUM_TOLERANCE = 1e-7


class SciPyLaw(Law):
    """A discrete distribution of SciPy."""

    def __init__(self, frozen: Any, name: str = "The law") -> None:
        self._frozen = in_full_precision(_freeze(frozen, name))
        with probing():  # the sum of the list is checked instead
            super().__init__(self._listed(name))

    def __repr__(self) -> str:
        frozen = self._frozen
        shown = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
        return f"scipy.stats.{frozen.dist.name}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._frozen,)

    def _arguments(self) -> Arguments:
        family = self._frozen.dist
        return (type(family), table_of(family)), parameters_of(self._frozen)

    def _listed(self, name: str) -> _core.Distribution:
        frozen = self._frozen
        lowest, highest = frozen.support()
        if np.ndim(lowest) or not lowest <= highest:
            raise ModelError(
                f"{name} is {self}, whose parameters SciPy rejects. Give one valid number for each."
            )
        if math.isfinite(lowest) and lowest != math.floor(lowest):
            raise ModelError(f"{name} is {self}, which starts at {lowest}. Give a law on the whole numbers.")
        if hasattr(frozen.dist, "xk"):
            values = frozen.dist.xk + (lowest - frozen.dist.xk[0])
            return _core.laws.tabulated(as_ints(values, f"{name}'s values"), frozen.dist.pk)

        mean = float(frozen.mean())
        # SciPy gives NaN for some moments that are infinite.
        mean, variance = (
            math.inf if math.isnan(moment) else moment for moment in (mean, float(frozen.var()))
        )
        centre = int(
            mean if mean - lowest > _MOST_VALUES / 2 and math.isfinite(mean) else max(lowest, min(mean, 0))
        )
        if highest - lowest <= 16 * _FIRST_BLOCK:
            first, shares = int(lowest), _pmf(frozen, np.arange(lowest, highest + 1))
        else:
            left = _until_underflow(frozen, centre - 1, -1, lowest, mean)
            first = centre - left.size
            shares = np.concatenate([left[::-1], _until_underflow(frozen, centre, 1, highest, mean)])

        if math.isinf(highest):
            return _core.laws.open_ended(first, shares, mean, variance)
        if not abs(shares.sum() - 1) <= _SUM_TOLERANCE:
            raise LimitError(
                f"{name} is {self}, which spreads over more than {_MOST_VALUES} values. Use larger units."
            )
        return _core.laws.tabulated(first + np.arange(shares.size), shares)


def _freeze(law: Any, name: str) -> Any:
    family = getattr(law, "dist", law)
    if not hasattr(family, "pmf"):
        raise ModelError(
            f"{name} is scipy.stats.{family.name}, which is continuous. Give a law on the whole numbers."
        )
    if law is not family:
        return law
    if family.numargs:
        raise ModelError(
            f"{name} is scipy.stats.{family.name} itself. Give its parameters: "
            f"{family.name}({family.shapes})."
        )
    return family()


def _until_underflow(frozen: Any, start: int, direction: int, end: float, mean: float) -> Floats:
    """The probabilities from `start` towards `end`, until they vanish beyond the mean or the list is full."""
    room = min((end - start) * direction + 1, _MOST_VALUES)
    blocks, size = [np.zeros(0)], 0
    while size < room:
        count = int(min(max(size, _FIRST_BLOCK), room - size))
        blocks.append(_pmf(frozen, start + direction * np.arange(size, size + count)))
        size += count
        if (start + direction * size - mean) * direction > 0 and not blocks[-1][-_FIRST_BLOCK // 2 :].any():
            break
    return np.concatenate(blocks)


def _pmf(frozen: Any, values: Ints) -> Floats:
    # As whole numbers, the values would overflow in the powers of SciPy 1.11.
    points = values.astype(np.float64)
    if type(frozen.dist).__name__ == "zipf_gen":  # SciPy would take a zeta function for each value
        lowest = frozen.support()[0]
        return np.asarray(frozen.pmf(lowest) * (points - lowest + 1) ** -parameters_of(frozen)["a"])
    return np.asarray(frozen.pmf(points))
