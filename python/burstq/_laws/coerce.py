"""Every way of giving a law on the integers."""

from __future__ import annotations

import numbers
from typing import Any, TypeAlias

import numpy as np

from burstq._convert import as_int, is_whole
from burstq._errors import ModelError
from burstq._laws.law import Law
from burstq._laws.scipy_family import is_scipy_distribution
from burstq._laws.scipy_law import SciPyLaw
from burstq._laws.tabulated import Tabulated
from burstq._value import brief

# An int, a dict, a sequence, a Law, or a frozen distribution of SciPy, which has no type of its own.
LawLike: TypeAlias = Any


def as_law(law: LawLike, name: str) -> Law:
    if isinstance(law, Law):
        return law
    if isinstance(law, numbers.Real):
        if float(law) % 1 > 0 and not is_whole(float(law)):
            raise ModelError(
                f"{name} is {law}, and a constant must be whole. For a law with that mean, give "
                f"scipy.stats.poisson({law}) or Geometric({law})."
            )
        return Tabulated({as_int(law, name): 1.0})
    if hasattr(law, "items") or isinstance(law, list | tuple | np.ndarray):
        try:
            return Tabulated(law)
        except ModelError as error:
            raise ModelError(f"In {name}: {error}") from None
    if is_scipy_distribution(law):
        return SciPyLaw(law, name)
    raise ModelError(
        f"{name} is {brief(law)}. Give a whole number, {{value: probability}}, a list of probabilities "
        "from 0, a frozen discrete distribution of scipy.stats, or a law such as Geometric(2.7)."
    )
