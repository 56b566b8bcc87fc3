"""A Kolmogorov-Smirnov test that allows for correlation, by a parametric bootstrap of max |F_n - F|."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._arrivals import as_arrivals
from burstq._convert import Seed, as_counts, as_seed
from burstq._laws import LawLike

# Long series get fewer replicates, which only coarsens the p-value.
_MOST_REPLICATES, _FEWEST_REPLICATES, _SLOT_BUDGET = 999, 199, 50_000_000


class GoodnessOfFit(NamedTuple):
    """The largest gap between the model's cdf and the series', and the probability of one as large."""

    statistic: float
    pvalue: float


def goodness_of_fit(model: LawLike, counts: ArrayLike, *, seed: Seed = None) -> GoodnessOfFit:
    """Test whether the counts have the marginal law of `model`, an arrival process or a law.

    Correlated counts stray further from their law than the usual tables allow, so the p-value comes from
    series of the same length drawn from the model itself. A marginal that was fitted to these very counts
    lies closer to them than the true one would, and its p-value errs on the high side.
    """
    process, series = as_arrivals(model, "model"), as_counts(counts)
    law, first_seed = process.marginal._core, as_seed(seed)
    statistic = _core.laws.ks_distance(law, series)
    replicates = _MOST_REPLICATES if series.size * _MOST_REPLICATES <= _SLOT_BUDGET else _FEWEST_REPLICATES
    # Hashed, so that no replicate is the series that a caller drew with a small seed of their own.
    seeds = np.random.SeedSequence(first_seed).generate_state(replicates, np.uint64).tolist()
    distances = (_core.laws.ks_distance(law, process._core.sample(series.size, each)) for each in seeds)
    as_large = sum(distance >= statistic * (1 - 1e-12) for distance in distances)
    return GoodnessOfFit(statistic, (1 + as_large) / (1 + replicates))
