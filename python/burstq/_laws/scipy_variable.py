"""SciPy's newer distributions, such as stats.Binomial(n=10, p=0.05), in the form of its frozen ones."""

from __future__ import annotations

import math
from typing import Any, ClassVar

import numpy as np

_SHARES = np.array([0.001, 0.3, 0.9, 0.999])


def is_random_variable(law: object) -> bool:
    """Does not import SciPy."""
    return any(kind.__name__ == "_ProbabilityDistribution" for kind in type(law).__mro__)


def as_frozen(variable: Any) -> Any:
    """The equal frozen distribution where SciPy has one, since only that can be saved and pickled."""
    try:
        twin = _twin_of(variable)
        points = twin.ppf(_SHARES)
        if np.allclose(twin.support(), variable.support(), rtol=1e-12, atol=0) and np.allclose(
            twin.cdf(points), variable.cdf(points), rtol=1e-10, atol=0
        ):
            return twin
    except (AttributeError, LookupError, TypeError, ValueError):
        pass  # the search reads private names, which SciPy may change
    is_discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)
    return _Discrete(variable) if is_discrete else _Continuous(variable)


class RandomVariable:
    """One that has no such twin, with the members that are read of a frozen distribution and its family."""

    args = ()
    kwds: ClassVar[dict[str, Any]] = {}
    shapes = None

    def __init__(self, variable: Any) -> None:
        self.variable = variable
        self.name = " ".join(str(variable).split())
        self.a, self.b = variable.support()

    @property
    def dist(self) -> RandomVariable:
        return self

    def support(self) -> tuple[Any, Any]:
        return self.a, self.b

    def sf(self, x: Any) -> Any:
        return self.variable.ccdf(x)

    def mean(self) -> Any:
        return self.variable.mean()

    def var(self) -> Any:
        return self.variable.variance()


class _Discrete(RandomVariable):
    def pmf(self, n: Any) -> Any:
        return self.variable.pmf(n)


class _Continuous(RandomVariable):
    def pdf(self, x: Any) -> Any:
        return self.variable.pdf(x)

    def logpdf(self, x: Any) -> Any:
        return self.variable.logpdf(x)


def _twin_of(variable: Any) -> Any:
    """A guess, which the caller checks."""
    from scipy import stats

    given = {name: np.asarray(value).item() for name, value in variable._original_parameters.items()}
    kind = type(variable).__name__
    mu, sigma = given.get("mu", 0.0), given.get("sigma", 1.0)
    if kind == "Binomial":
        return stats.binom(int(given["n"]), given["p"])
    if kind == "Uniform":
        return stats.uniform(given["a"], given["b"] - given["a"])
    if kind == "MonotonicTransformedDistribution":
        return stats.lognorm(sigma, scale=math.exp(min(mu, 700)))
    if kind == "TruncatedDistribution":
        return stats.truncnorm((given["lb"] - mu) / sigma, (given["ub"] - mu) / sigma, mu, sigma)
    if kind == "ShiftedScaledDistribution":
        variable = variable._dist
    # make_distribution keeps the methods of the family that it was given.
    methods = (getattr(variable, name, None) for name in ("_pdf_formula", "_pmf_formula", "_cdf_formula"))
    owners = [getattr(method, "__self__", None) for method in methods]
    families = [owner for owner in owners if isinstance(owner, stats.rv_continuous | stats.rv_discrete)]
    return families[0](**given)
