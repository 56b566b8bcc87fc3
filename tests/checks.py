"""The accuracy table of the manual, as assertions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose


def close(expected, tolerance=1e-8):
    """Relative only: pytest.approx alone would pass anything below 1e-12."""
    return pytest.approx(expected, rel=tolerance, abs=0)


def assert_follows(distribution, pmf, *, deepest=1e-9):
    """Holds a distribution against the array of its true probabilities from 0."""
    values = np.arange(len(pmf))
    mean = values @ pmf
    assert distribution.mean() == close(mean)
    assert distribution.var() == pytest.approx((values - mean) ** 2 @ pmf, rel=1e-8, abs=1e-28 * mean**2)
    assert_allclose(distribution.pmf(values), pmf, rtol=1e-8, atol=1e-14)
    assert (distribution.pmf(values) >= 0).all()
    above = np.append(np.cumsum(pmf[::-1])[::-1][1:], 0)
    assert_allclose(distribution.sf(values), above, rtol=1e-6, atol=1e-6 * deepest)


def assert_agree(first, second, *, deepest=1e-9):
    """Holds one distribution against another, as far as the second is resolved."""
    assert first.mean() == close(second.mean())
    assert first.var() == close(second.var())
    values = np.arange(second.isf(deepest) + 2)
    assert_allclose(first.pmf(values), second.pmf(values), rtol=1e-8, atol=1e-14)
    assert_allclose(first.sf(values), second.sf(values), rtol=1e-6, atol=1e-6 * deepest)
