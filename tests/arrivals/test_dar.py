import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import burstq as bq
from checks import close
from strategies import betas, tables


def weights(table):
    return [table.get(lag, 0) for lag in range(1, max(table) + 1)]


def test_reference_autocorrelation():
    assert bq.DAR(bq.Geometric(2), 0.8, lags=[0.75, 0.25]).acf([0, 1, -2, 3]) == close([1, 0.75, 0.65, 0.54])


@given(betas, tables(1, 6, min_size=1).map(weights))
def test_autocorrelation_solves_the_yule_walker_equations(beta, lags):
    process, k = bq.DAR(bq.Geometric(2), beta, lags=lags), np.arange(1, 30)
    predicted = beta * sum(weight * process.acf(k - lag) for lag, weight in enumerate(lags, 1))
    assert_allclose(process.acf(k), predicted, rtol=1e-11, atol=1e-16)


@given(st.one_of(betas, st.just(1 - 1e-12)), tables(1, 3, min_size=1).map(weights), st.integers(1, 300))
def test_dispersion_sums_the_autocorrelation(beta, lags, t):
    process, k = bq.DAR(bq.Geometric(2), beta, lags=lags), np.arange(1, t)
    assert process.idc(t) == close(3 * (1 + 2 * (1 - k / t) @ process.acf(k)), 1e-11)


@pytest.mark.parametrize("lags", [None, [0.3, 0.7]])
def test_dispersion_has_a_limit(lags):
    process = bq.DAR(bq.Geometric(2), 0.9, lags=lags)
    assert process.idc([math.inf, 1e15]) == close([3 * (1 + 2 * process.acf(np.arange(1, 5000)).sum())] * 2)
    assert process.acf(10**15) == 0


def test_an_infinite_mean_has_infinite_dispersion():
    assert bq.DAR(bq.MittagLeffler(0.5, 1), 0.2).idc(3) == math.inf


@pytest.mark.parametrize("lags", [None, [0.2, 0, 0.8], [0, 1]])
def test_a_sample_has_the_law_and_the_correlation_and_fits_back(lags):
    process = bq.DAR(bq.SkewLaplace(0.7, 0.3), 0.7, lags=lags)
    counts = process.sample(300_000, seed=3)
    assert_array_equal(counts[:50], process.sample(50, seed=3))
    assert_allclose(
        [np.corrcoef(counts[k:], counts[:-k])[0, 1] for k in (1, 2, 3)], process.acf([1, 2, 3]), atol=0.02
    )
    fitted = bq.DAR.fit(counts, marginal=bq.SkewLaplace, order=len(process.lags))
    assert_allclose([fitted.beta, fitted.marginal.p, fitted.marginal.q], [0.7, 0.7, 0.3], atol=0.02)
    assert_allclose(fitted.lags, process.lags, atol=0.02)


def test_a_sample_is_stationary_from_its_first_slot():
    process = bq.DAR([0.5, 0.5], 0.9, lags=[0.1, 0, 0.9])
    starts = np.array([process.sample(3, seed=seed) for seed in range(8000)])
    assert_allclose(np.corrcoef(starts.T)[0], process.acf([0, 1, 2]), atol=0.04)


def test_a_sample_starts_at_once_however_sticky():
    assert len(set(bq.DAR(bq.Geometric(1000), 1 - 1e-12, lags=[0, 0.5, 0, 0.5]).sample(50, seed=1))) == 2


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize(
    "counts", [[4] * 10, [0, 5] * 10, list(range(20))], ids=["flat", "alternating", "trend"]
)
def test_awkward_series_give_a_valid_fit(counts, order):
    fitted = bq.DAR.fit(counts, order=order)
    assert fitted.rate == close(np.mean(counts))
    assert 0 <= fitted.beta < 1


def test_it_is_a_value():
    process = bq.DAR(stats.poisson(2), 0.5, lags=[0.5, 0.5])
    assert repr(process) == "DAR(scipy.stats.poisson(2), beta=0.5, lags=[0.5, 0.5])"
    assert pickle.loads(pickle.dumps(process)) == process != bq.DAR(stats.poisson(3), 0.5, lags=[0.5, 0.5])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bq.DAR(1, 1), "beta is 1"),
        (lambda: bq.DAR(1, math.nan), "beta is nan"),
        (lambda: bq.DAR(1, 0.5, lags=[0.5, 0.2]), "lags.*sum to 0.7"),
        (lambda: bq.DAR(1, 0.5, lags=2), "lags is 2"),
        (lambda: bq.DAR(1, 0.5).acf(0.5), "0.5"),
        (lambda: bq.DAR(1, 0.5).idc(0), "window is 0"),
        (lambda: bq.DAR(0, 0.5).idc(1), "mean count is 0"),
        (lambda: bq.DAR(1, 0.5).sample(-1), "-1"),
        (lambda: bq.DAR.fit([1, math.nan]), r"counts\[1\] is nan"),
        (lambda: bq.DAR.fit([1, 2], order=2), "order is 2"),
        (lambda: bq.DAR.fit([1, 2], marginal="geometric"), "Give a class"),
    ],
)
def test_bad_input_names_the_value(attempt, message):
    with pytest.raises(bq.ModelError, match=message):
        attempt()
