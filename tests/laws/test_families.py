import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import burstq as bq
from checks import close

LIGHT_TAILED = [
    bq.Geometric(2.7),
    bq.Geometric(4, start=1),
    bq.Geometric(-1.5, start=-3),
    bq.Geometric(0),
    bq.SkewLaplace(0.675, 0.335),
    bq.SkewLaplace(0, 0.8),
    bq.MittagLeffler(1, 1.5),
    bq.Tabulated({-2: 0.1, 0: 0.6, 7: 0.3}),
]
ALL = [*LIGHT_TAILED, bq.MittagLeffler(0.8, 1.5), bq.MittagLeffler(0.4, 20)]


@pytest.mark.parametrize("law", LIGHT_TAILED, ids=repr)
def test_tails_and_moments_are_sums_of_the_pmf(law):
    values = np.arange(-400, 400)
    pmf = law.pmf(values)
    inner = slice(250, 550)
    assert_allclose(law.cdf(values)[inner], np.cumsum(pmf)[inner], rtol=1e-12)
    assert_allclose(law.sf(values - 1)[inner], np.cumsum(pmf[::-1])[::-1][inner], rtol=1e-12)
    for order in range(5):
        assert law.moment(order) == close(values.astype(float) ** order @ pmf, 1e-12)
    assert law.std() ** 2 == close((values - law.mean()) ** 2 @ pmf, 1e-12)


@pytest.mark.parametrize("law", ALL, ids=repr)
def test_quantiles_invert_the_tails(law):
    values = np.arange(-5, 20)
    values = values[(law.pmf(values) > 0) & (law.sf(values) > 0)]
    assert_array_equal(law.ppf(law.cdf(values)), values)
    assert_array_equal(law.isf(law.sf(values)), values)
    assert law.ppf(1) == law.isf(0) == law.support()[1]


@pytest.mark.parametrize("law", ALL, ids=repr)
def test_draws_follow_the_law(law):
    draws = law.rvs(100_000, seed=1)
    values = np.arange(-10, 200)
    # The Dvoretzky-Kiefer-Wolfowitz bound, at 1e-4.
    assert (
        np.abs(np.searchsorted(np.sort(draws), values, "right") / draws.size - law.cdf(values)).max() < 0.0071
    )
    assert_array_equal(draws[:10], law.rvs(10, seed=1))


@pytest.mark.parametrize("law", ALL, ids=repr)
def test_laws_are_values(law):
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law), vars(bq))
    assert len({law, eval(repr(law), vars(bq))}) == 1
    with pytest.raises(AttributeError, match="immutable"):
        law.start = 1


def test_answers_have_the_shape_of_the_question_and_agree_with_scipy():
    law, peer = bq.Geometric(4, start=1), stats.geom(0.25)
    points = np.array([[-np.inf, -1, 0.5], [1, 2.5, 30]])
    for name in ("pmf", "cdf", "sf"):
        assert_allclose(getattr(law, name)(points), getattr(peer, name)(points), rtol=1e-13)
    assert_array_equal(law.ppf([0, 0.3, 0.99, 1]), peer.ppf([0, 0.3, 0.99, 1]))
    assert (type(law.pmf(1)), type(law.ppf(0.5)), type(law.rvs(seed=1))) == (float, int, int)
    assert law.rvs((2, 3), seed=np.random.default_rng(1)).shape == (2, 3)
    assert law.sf(9) == close(law.tail.constant * law.tail.ratio**9)


def test_quantiles_beside_1():
    assert bq.Geometric(1000).ppf(1 - 1e-11) == stats.geom(1 / 1001, loc=-1).isf(1 - (1 - 1e-11))
    assert bq.SkewLaplace(0.5, 0.5).isf(1 - 2**-40) == bq.SkewLaplace(0.5, 0.5).ppf(2**-40)


def test_reference_values():
    laplace = bq.SkewLaplace(0.675, 0.335)
    assert [laplace.mean(), laplace.var()] == close([1.573163678427, 7.148065474448])
    assert laplace.cdf([-3, 0, 4]) == close([0.01578872153126, 0.4199644645453, 0.8795880214853])
    assert bq.SkewLaplace.from_mean(1.8, 0.1).mean() == close(1.8)
    heavy = bq.MittagLeffler(0.8, 1.5)
    assert heavy.pmf([0, 1, 2, 29]) == close([0.4, 0.192, 0.11136, 0.0008324575983575])
    assert heavy.sf(29) == close(0.02532411981811)
    assert heavy.mean() == heavy.var() == heavy.moment(3) == math.inf


@pytest.mark.parametrize("alpha", [0.01, 0.3, 0.8, 0.999, 1 - 1e-9])
@pytest.mark.parametrize("c", [1e-6, 1.5, 1e5])
def test_mittag_leffler_follows_the_corrected_recursion(alpha, c):
    with mpmath.workdps(50):
        first_success = [0, mpmath.mpf(alpha)]
        pmf = [1 / (1 + mpmath.mpf(c))]
        for n in range(1, 80):
            first_success.append(first_success[-1] * (n - mpmath.mpf(alpha)) / (n + 1))
            pmf.append(c * pmf[0] * mpmath.fsum(first_success[k] * pmf[n - k] for k in range(1, n + 1)))
        cdf = np.cumsum(pmf)
        sf = 1 - cdf
    law = bq.MittagLeffler(alpha, c)
    for ours, true in ((law.pmf, pmf), (law.cdf, cdf), (law.sf, sf)):
        assert_allclose(ours(np.arange(80)), np.array(true, dtype=float), rtol=1e-11)


def test_mittag_leffler_reaches_its_power_tail():
    assert bq.MittagLeffler(0.8, 1.5).sf(1e15) == close(1.5 * 1e15**-0.8 / math.gamma(0.2), 1e-10)


def test_a_draw_that_no_integer_holds_warns():
    with pytest.warns(bq.AccuracyWarning, match="larger than"):
        bq.MittagLeffler(0.02, 1).rvs(100, seed=1)


@given(st.lists(st.integers(-30, 30), min_size=1, max_size=20))
def test_the_skew_laplace_fit_is_a_maximum(sample):
    def likelihood(p, q):
        return np.prod(bq.SkewLaplace(p, q).pmf(sample))

    best = bq.SkewLaplace.fit(sample)
    for dp, dq in ((1e-3, 0), (-1e-3, 0), (0, 1e-3), (0, -1e-3)):
        assert likelihood(max(best.p + dp, 0), max(best.q + dq, 0)) <= likelihood(best.p, best.q)


def test_the_skew_laplace_fit_to_series_l(shared_data):
    fitted = bq.SkewLaplace.fit(np.loadtxt(shared_data / "seriesL.csv", delimiter=",", skiprows=1)[:, 2])
    assert [fitted.p, fitted.q] == close([0.7323315971355, 0.7450191558904], 1e-6)


@pytest.mark.parametrize(("alpha", "c"), [(0.5, 0.3), (0.8, 1.5), (0.97, 40)])
def test_the_mittag_leffler_fit_is_a_maximum_near_the_truth(alpha, c):
    sample = bq.MittagLeffler(alpha, c).rvs(4000, seed=2)
    best = bq.MittagLeffler.fit(sample)
    assert [best.alpha, best.c] == close([alpha, c], 0.1)
    top = np.log(best.pmf(sample)).sum()
    for a, b in ((1.001, 1), (0.999, 1), (1, 1.001), (1, 0.999)):
        assert np.log(bq.MittagLeffler(best.alpha * a, best.c * b).pmf(sample)).sum() < top


def test_the_simple_fits():
    assert bq.MittagLeffler.fit([0, 1, 2, 5]) == bq.MittagLeffler(1, 2)
    assert bq.Geometric.fit([0, 1, 2, 5]).pmf(0) == close(1 / 3)
    assert bq.Geometric.fit([1, 2, 6], start=1).pmf(1) == close(1 / 3)
    assert bq.Tabulated.fit([3, -1, 3, 3]) == bq.Tabulated({-1: 0.25, 3: 0.75})


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (lambda: bq.Geometric(math.nan), bq.ModelError, "nan"),
        (lambda: bq.Geometric(0.5, start=1), bq.ModelError, "mean 0.5"),
        (lambda: bq.Geometric("2"), bq.ModelError, "mean is '2'"),
        (lambda: bq.SkewLaplace(1, 0.2), bq.ModelError, "p = 1"),
        (lambda: bq.SkewLaplace.from_mean(-2, 0.5), bq.ModelError, "at least -1"),
        (lambda: bq.MittagLeffler(1.2, 1), bq.ModelError, "alpha = 1.2"),
        (lambda: bq.MittagLeffler(1e-5, 1), bq.LimitError, "0.01"),
        (lambda: bq.MittagLeffler.fit([0, 0]), bq.ModelError, "all 0"),
        (lambda: bq.Geometric.fit([1, -2]), bq.ModelError, "-2"),
        (lambda: bq.Geometric.fit([1, 2.5]), bq.ModelError, r"sample\[1\] is 2.5"),
        (lambda: bq.Tabulated.fit([]), bq.ModelError, "at least one"),
        (lambda: bq.Geometric(1).ppf(99), bq.ModelError, "99"),
        (lambda: bq.Geometric(1).cdf(math.nan), bq.ModelError, "nan"),
        (lambda: bq.Geometric(1).moment(-1), bq.ModelError, "-1"),
        (lambda: bq.Geometric(1).rvs(10**12), bq.LimitError, "in parts"),
        (lambda: bq.Geometric(1).rvs(3, seed=-1), bq.ModelError, "seed is -1"),
    ],
)
def test_bad_input_names_the_value(attempt, error, message):
    with pytest.raises(error, match=message):
        attempt()
