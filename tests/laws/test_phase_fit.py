import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import interpolate, linalg, optimize, stats

import burstq as bq


def lognormal(cv, mean=1.0):
    return stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=mean / np.sqrt(1 + cv**2))


def distance(alpha, T, law, step=0.02, reach=120):
    """The squared errors of both curves and of the area under the second, for a law of mean 1."""
    x = np.arange(0, reach, step)
    rows = [np.asarray(alpha, float)]
    moves = linalg.expm(T * step)
    while len(rows) < x.size:
        rows += list(np.array(rows) @ moves)
        moves = moves @ moves
    errors = np.sum(rows[: x.size], axis=1) - law.sf(x)
    second = interpolate.CubicSpline(x, errors).antiderivative()(x)
    return step * (errors @ errors + second @ second) + (3 * step * second @ np.exp(-x / 20)) ** 2


@pytest.mark.parametrize("cv", [1, 2])
def test_no_coxian_law_is_nearer_by_a_plain_search(cv):
    law = lognormal(cv)

    def of(point):
        rate, onward = np.exp(point[0]), 1 / (1 + np.exp(point[1]))
        T = np.array([[-1, onward], [0, -rate]]) * (1 + onward / rate)
        return distance([1, 0], T, law)

    best = min(
        optimize.fmin(of, start, xtol=0.01, full_output=True, disp=0)[1] for start in ([0, -2], [-2, 2])
    )
    fit = bq.PhaseType.fit(law, phases=2)
    assert 0.9 * best < distance(fit.alpha, fit.T, law) < 1.01 * best


@pytest.mark.parametrize(
    "law", [lognormal(0.5), lognormal(2), stats.gamma(0.5, scale=2), stats.uniform(0, 2)]
)
def test_more_phases_fit_better(law):
    fits = [bq.PhaseType.fit(law, phases) for phases in (1, 2, 3, 6)]
    assert [len(fit.alpha) for fit in fits] == [1, 2, 3, 6]
    assert np.all(np.diff([distance(fit.alpha, fit.T, law) for fit in fits]) < 0)


def test_a_phase_type_law_in_disguise_is_found_again():
    assert_allclose(bq.PhaseType.fit(stats.weibull_min(1, scale=4)).T, [[-0.25]], rtol=1e-9)
    assert_allclose(bq.PhaseType.fit(stats.chi2(6), 4).T, bq.PhaseType.erlang(3, 6).T, atol=1e-3)
    padded = bq.PhaseType([0.45, 0.45, 0.05, 0.05], np.diag([-2, -2, -0.1, -0.1]))
    fit = bq.PhaseType.fit(padded)
    assert len(fit.alpha) == 2
    assert_allclose(fit.sf([0.1, 1, 10, 50]), padded.sf([0.1, 1, 10, 50]), rtol=1e-4)


def test_a_small_phase_type_law_is_its_own_fit():
    law = bq.PhaseType([0.9, 0.1], [[-2, 0.5], [0.01, -0.1]])
    assert bq.PhaseType.fit(law) == law


def test_narrow_laws_get_more_phases_by_default():
    assert [len(bq.PhaseType.fit(lognormal(cv)).alpha) for cv in (2, 0.5, 0.4)] == [3, 4, 7]
    assert_allclose(bq.PhaseType.fit(2.0).T, bq.PhaseType.erlang(12, 2.0).T, atol=0.01)


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e12])
def test_the_unit_of_time_does_not_matter(unit):
    assert_allclose(
        bq.PhaseType.fit(lognormal(3, unit)).T * unit, bq.PhaseType.fit(lognormal(3)).T, rtol=1e-3
    )


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.just(0.0) | st.floats(1e-6, 1e6), st.floats(1e-7, 1), min_size=2), st.integers(1, 5)
)
def test_any_table_keeps_its_mean(weights, phases):
    table = {time: weight / sum(weights.values()) for time, weight in weights.items()}
    fit = bq.PhaseType.fit(table, phases)
    assert len(fit.alpha) <= phases
    assert fit.mean() == pytest.approx(sum(time * share for time, share in table.items()), rel=1e-9)
    assert np.all(np.diag(fit.T, 1) > 0)


def test_a_sample_gives_the_fit_of_the_law_that_it_was_drawn_from():
    law = lognormal(1)
    times = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    fit, points = bq.PhaseType.fit(times), [0.1, 0.5, 2, 8]
    assert fit.mean() == pytest.approx(times.mean(), rel=1e-9)
    assert_allclose(fit.sf(points), bq.PhaseType.fit(law).sf(points), atol=0.01)


@pytest.mark.parametrize(
    "law", [stats.uniform(0, 2), lognormal(0.7), lognormal(1), stats.gamma(0.3, scale=1 / 0.3)]
)
def test_one_server_waits_as_long_with_the_fit(law):
    assert bq.PhaseType.fit(law).moment(2) == pytest.approx(law.moment(2), rel=0.02)


def test_an_infinite_variance_is_no_obstacle():
    law = stats.lomax(1.8)
    fit = bq.PhaseType.fit(law, 4)
    assert fit.mean() == pytest.approx(law.mean(), rel=1e-9)
    assert_allclose(fit.sf([0.3, 1, 3]), law.sf([0.3, 1, 3]), atol=0.03)


@pytest.mark.parametrize(
    ("phases", "error", "words"),
    [
        (0, bq.ModelError, "phases is 0"),
        (21, bq.LimitError, "limit of a fit is 20"),
        (2.5, bq.ModelError, "2.5"),
    ],
)
def test_bad_numbers_of_phases_are_refused(phases, error, words):
    with pytest.raises(error, match=words):
        bq.PhaseType.fit(1.0, phases)
