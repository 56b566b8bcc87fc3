"""Independent counts and DAR(1): when a trace is one of them, and the closest where nothing else will do."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from burstq._convert import Ints

# Each test rejects a true model about once in 10,000 traces, and a trace takes a dozen.
_CRITICAL_Z = 3.9
_FEWEST_BLOCKS = 8
_HALVINGS = 6


def repeat_probability(counts: Ints) -> float | None:
    """The beta of a DAR(1) that these counts may well have come from, 0 for independent ones, or None.

    A DAR(1) repeats its count as often as its correlation says, and is unrelated to it once it has moved on.
    """
    if counts.min() == counts.max():
        return 0.0
    values, times = np.unique(counts, return_counts=True)
    chance = float(np.sum((times / counts.size) ** 2))
    beta = (float(np.mean(counts[1:] == counts[:-1])) - chance) / (1 - chance)
    if beta <= _CRITICAL_Z * math.sqrt(chance / (1 - chance) / counts.size) and _is_uncorrelated(counts):
        return 0.0
    if beta <= 0:
        return None
    # Given the counts, each repeat was a fresh draw with a known probability. Those are independent.
    fresh = (1 - beta) * times[np.searchsorted(values, counts[1:])] / counts.size
    draws = np.random.default_rng(0).random(counts.size - 1)
    is_fresh = (counts[1:] != counts[:-1]) | (draws * (beta + fresh) < fresh)
    drawn = np.flatnonzero(np.concatenate([[True], is_fresh]))
    lengths = np.diff(drawn, append=counts.size)
    is_dar = (
        _is_uncorrelated(counts[drawn])
        and _is_uncorrelated(lengths)
        and _lengths_are_uncorrelated(counts[drawn], lengths)
    )
    return beta if is_dar else None


def _is_uncorrelated(series: Ints) -> bool:
    """Whether neighbouring blocks of 1, 2, 4, ... items show no correlation."""
    sums = series.astype(float)
    while sums.size >= _FEWEST_BLOCKS:
        centred = sums - sums.mean()
        products = centred[1:] * centred[:-1]
        # Where a few items dwarf the rest, so do their products, and the usual variance is far too small.
        variance = max(float(products @ products), float(centred @ centred) ** 2 / sums.size)
        if products.sum() ** 2 > _CRITICAL_Z**2 * variance:
            return False
        sums = sums[:-1:2] + sums[1::2]
    return True


def _lengths_are_uncorrelated(values: Ints, lengths: Ints) -> bool:
    """Whether the runs of high counts last as long as those of low ones."""
    if values.std() == 0 or lengths.std() == 0:
        return True
    return bool(abs(np.corrcoef(values, lengths)[0, 1]) * math.sqrt(values.size) <= _CRITICAL_Z)


def balancing_beta(slots: int, surplus: Callable[[float], float]) -> float:
    """The beta at which `surplus`, which grows with it, passes 0. No run outlasts the trace."""
    if surplus(0.0) >= 0:
        return 0.0
    short, long = 1.0, min(4.0, slots)
    while long < slots and surplus(1 - 1 / long) < 0:
        short, long = long, min(4 * long, slots)
    for _ in range(_HALVINGS):
        middle = math.sqrt(short * long)
        short, long = (middle, long) if surplus(1 - 1 / middle) < 0 else (short, middle)
    return 1 - 1 / long
