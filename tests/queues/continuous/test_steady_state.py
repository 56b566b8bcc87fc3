import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import assert_follows, close
from continuous_models import BURSTY, COXIAN, bmaps, chain_of, phase_types, rescaled
from oracles import continuous_simulation


def solve(arrivals, service, capacity=None):
    return bq.ContinuousQueue(arrivals, service=service, capacity=capacity).solve()


def assert_matches(result, chain):
    assert_follows(result.content, chain.content)
    for own, law in enumerate([result.waiting, result.delay]):
        mean, second, third = (chain.moment(k, own) for k in (1, 2, 3))
        assert (law.mean(), law.var(), law.moment(3)) == close((mean, second - mean**2, third))
        times = result.delay.mean() * np.array([0, 0.01, 0.4, 1, 3, 8])
        assert_allclose(law.sf(times), chain.sf(times, own), rtol=1e-5, atol=1e-10)


@settings(max_examples=40)
@given(bmaps(), phase_types(), st.integers(1, 14))
def test_phase_type_service_matches_the_plain_chain(arrivals, service, capacity):
    result, chain = solve(arrivals, service, capacity), chain_of(arrivals, service, capacity).solve()
    assert result.loss_ratio == close(chain.loss_ratio)
    assert_matches(result, chain)


@pytest.mark.parametrize(
    ("arrivals", "service", "capacity"),
    [
        (BURSTY, bq.PhaseType.exponential(1e-3), 60),
        (BURSTY, bq.PhaseType.erlang(2, 3000), 12),
        (BURSTY, bq.PhaseType([0.9999, 0.0001], [[-2, 0], [0, -1e-4]]), 25),
        (bq.BMAP.mmpp([[-3000, 3000], [1000, -1000]], [2, 0.1]), bq.PhaseType.erlang(4, 0.5), 10),
        (bq.BMAP.mmpp([[-1e-7, 1e-7], [1e-6, -1e-6]], [0.2, 6]), COXIAN, 30),
        (bq.BMAP.poisson(0.1, batch={1: 0.999, 10**9: 0.001}), COXIAN, 8),
        (bq.BMAP.poisson(0.01, batch=bq.Geometric(1.2, start=1)), COXIAN, 40),
    ],
    ids=["light", "slow", "long tail", "fast phases", "sticky phases", "huge batch", "geometric batch"],
)
def test_extremes_match_the_plain_chain(arrivals, service, capacity):
    result, chain = solve(arrivals, service, capacity), chain_of(arrivals, service, capacity).solve()
    assert result.loss_ratio == close(chain.loss_ratio)
    assert_matches(result, chain)


@pytest.mark.parametrize(
    ("load", "capacity"), [(0.5, 990), (1e-3, 99), (1e-40, 7), (0.99, 60_000), (1, 5000)]
)
def test_tiny_losses_keep_their_digits(load, capacity):
    weights = load ** np.arange(capacity + 1.0)
    result = solve(bq.BMAP.poisson(load), stats.expon(), capacity)
    assert result.loss_ratio == close(weights[-1] / weights.sum(), 1e-6)


@pytest.mark.parametrize("index", [1.5, 9])
def test_pareto_service_in_extended_precision(index):
    capacity, rate = 40, 0.5 * (index - 1) / index
    with mpmath.workdps(60):
        x, b = mpmath.mpf(rate), mpmath.mpf(index)
        a = [b * x**b * mpmath.gammainc(k - b, x) / mpmath.factorial(k) for k in range(capacity)]
        left = [mpmath.mpf(1)]
        for n in range(capacity - 1):
            left.append((left[n] - a[n] - sum(left[i] * a[n + 1 - i] for i in range(1, n + 1))) / a[0])
        loss = float(1 - 1 / (1 / sum(left) + x * b / (b - 1)))
    result = solve(bq.BMAP.poisson(rate), stats.pareto(index), capacity)
    assert result.loss_ratio == close(loss)
    assert (result.waiting.var() == math.inf) == (index < 2)


def test_a_long_buffer_in_overload():
    result = solve(bq.BMAP.poisson(2), bq.PhaseType.exponential(1), 100_000)
    ahead = 99_999 - np.arange(60)
    shares = 0.5 ** np.arange(1, 61)
    assert (result.waiting.mean(), result.waiting.var()) == close((99_998, 100_000))
    times = np.array([99_000, 100_000, 101_400])
    assert_allclose(result.waiting.sf(times), stats.gamma.sf(times[:, None], ahead) @ shares, rtol=1e-4)


def test_thousands_of_arrivals_in_one_service():
    result = solve(bq.BMAP.poisson(5000), 1, 20_000)
    assert result.loss_ratio == close(1 - 1 / 5000)
    assert result.waiting.mean() == close(19_999 - 1 / 5000)
    assert result.waiting.std() == close(1 / 5000, 1e-6)
    assert result.waiting.sf(19_999 - 1 / 5000) == close(1 - math.exp(-1), 1e-6)


@pytest.mark.parametrize("load", [0.3, 0.9, 0.9995])
def test_erlangs_waiting_time_for_constant_service(load):
    times = [0.5, 1, 1.001, 2, 4.5]
    with mpmath.workdps(50):
        terms = [[mpmath.mpf(load) * (k - t) for k in range(int(t) + 1)] for t in times]
        sums = [sum(x**k * mpmath.exp(-x) / mpmath.factorial(k) for k, x in enumerate(row)) for row in terms]
        wanted = [float(1 - (1 - load) * total) for total in sums]
    assert_allclose(solve(bq.BMAP.poisson(load), 1).waiting.sf(times), wanted, rtol=3e-5)


@pytest.mark.parametrize("load", [1e-6, 0.1, 0.8, 0.9999])
def test_unbounded_mm1(load):
    result = solve(bq.BMAP.poisson(load), bq.PhaseType.exponential(1))
    assert result.loss_ratio == 0
    assert result.content.var() == close(load / (1 - load) ** 2)
    assert result.content.sf(5) == close(load**6)
    assert result.waiting.mean() == close(load / (1 - load))
    assert result.delay.isf([0.5, 1e-6]) == close(np.log([2, 1e6]) / (1 - load), 1e-5)
    if load >= 0.1:
        assert result.content.tail == close((load, load))


@pytest.mark.parametrize(
    ("service", "capacity"),
    [(0.4, 900), (COXIAN, 1500), (0.72, 16_000), (bq.PhaseType([0.99, 0.01], [[-20, 0], [0, -0.04]]), 2600)],
)
def test_no_capacity_is_the_limit_of_a_large_one(service, capacity):
    arrivals = rescaled(BURSTY, 1.37 / BURSTY.rate)
    free, bounded = solve(arrivals, service), solve(arrivals, service, capacity)
    assert bounded.loss_ratio < 1e-13
    assert_allclose(free.content.pmf(np.arange(40)), bounded.content.pmf(np.arange(40)), rtol=1e-8)
    for name in ("content", "waiting", "delay"):
        first, second = getattr(free, name), getattr(bounded, name)
        assert (first.mean(), first.var(), first.moment(3)) == close(
            (second.mean(), second.var(), second.moment(3))
        )
        assert first.sf([0, 2, 30]) == close(second.sf([0, 2, 30]), 1e-4)


@pytest.mark.parametrize("rates", [[1e-4, 1e-3], [0.1, 0.8]])
def test_sticky_phases_cost_a_long_tail_no_digits(rates):
    arrivals, service = bq.BMAP.mmpp([[-1e-6, 1e-6], [1e-6, -1e-6]], rates), stats.pareto(12, scale=0.8)
    free, bounded = solve(arrivals, service), solve(arrivals, service, 300)
    assert (free.waiting.var(), free.content.var()) == close((bounded.waiting.var(), bounded.content.var()))


def test_infinite_moments_are_infinite():
    result = solve(bq.BMAP.poisson(0.1), stats.pareto(1.5))
    assert result.waiting.mean() == result.content.mean() == result.delay.var() == math.inf
    # The tail is that of the rest of a service, times load / (1 - load).
    assert result.waiting.sf(1e9) == close(3 / 7 * 2 / 3 / 1e9**0.5, 1e-4)
    assert "inf" in repr(result)
    lighter = solve(BURSTY, stats.pareto(2.5, scale=0.2))
    assert math.isfinite(lighter.content.mean())
    assert lighter.content.var() == lighter.waiting.var() == math.inf


@pytest.mark.parametrize("capacity", [12, None])
@pytest.mark.parametrize(
    "service", [0.5, {0.1: 0.6, 0.3: 0.1, 1.2: 0.3}, stats.uniform(0.2, 0.5), stats.pareto(2.5, scale=0.2)]
)
def test_against_simulation(service, capacity):
    queue = bq.ContinuousQueue(BURSTY, service=service, capacity=capacity)
    result, packets = queue.solve(), 200_000
    services = iter(queue.service.rvs(packets, seed=2).tolist())
    waits = continuous_simulation.run(BURSTY.sample(packets, seed=1).tolist(), services, capacity)
    assert np.isnan(waits).mean() == close(result.loss_ratio, 0.05)
    times = np.array([0, 0.3, 0.5, 1, 2.4, 4])
    assert_allclose(
        result.waiting.sf(times), (waits[~np.isnan(waits), None] > times + 1e-9).mean(axis=0), atol=0.015
    )


def test_atoms_and_the_quantiles_on_them():
    waiting = solve(bq.BMAP.poisson(1e-9, batch=4), 0.1, 10).waiting
    assert waiting.pmf([0, 0.1, 0.3, 0.35]) == close([0.25, 0.25, 0.25, 0])
    assert waiting.ppf([0, 0.2, 0.4, 0.9, 1]) == close([0, 0, 0.1, 0.3, 0.9], 1e-14)


@given(bmaps(), st.sampled_from([0.3, 1, {0.2: 0.5, 2.1: 0.5}, COXIAN]), st.integers(1, 30))
def test_conservation_little_and_monotony(arrivals, service, capacity):
    queue = bq.ContinuousQueue(arrivals, service=service, capacity=capacity)
    result = queue.solve()
    accepted = arrivals.rate * (1 - result.loss_ratio)
    assert result.utilization == close(accepted * queue.service.mean())
    assert result.content.mean() == close(accepted * result.delay.mean())
    assert solve(arrivals, service, capacity + 1).loss_ratio <= result.loss_ratio * (1 + 1e-12)


@pytest.mark.parametrize("capacity", [20, None])
@pytest.mark.parametrize("factor", [1e-9, 3e12])
def test_the_unit_of_time_does_not_matter(factor, capacity):
    usual = solve(BURSTY, stats.lognorm(0.8, scale=0.3), capacity)
    other = solve(rescaled(BURSTY, factor), stats.lognorm(0.8, scale=0.3 / factor), capacity)
    assert (other.loss_ratio, other.content.var()) == close((usual.loss_ratio, usual.content.var()))
    assert other.delay.ppf(0.99) * factor == close(usual.delay.ppf(0.99))


@pytest.mark.parametrize("service", [0.5, stats.pareto(2.5, scale=0.2)])
def test_a_result_pickles_and_prints(service):
    result = solve(BURSTY, service)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert pickle.loads(pickle.dumps(result.waiting)).sf(1) == result.waiting.sf(1)
    assert list(result.to_dict()) == [
        "content",
        "waiting",
        "delay",
        "loss_ratio",
        "utilization",
        "diagnostics",
    ]


def test_refusals():
    with pytest.raises(bq.UnstableQueueError, match=r"load is 1\.5") as raised:
        solve(bq.BMAP.poisson(3), 0.5)
    assert raised.value.load == 1.5
    with pytest.raises(bq.ModelError, match="capacity is 0"):
        solve(BURSTY, 1, 0)
    with pytest.raises(bq.LimitError, match="GiB"):
        solve(BURSTY, 1, 10**12)
    with pytest.raises(bq.LimitError, match="resolved down to"):
        solve(BURSTY, COXIAN, 9).waiting.isf(1e-12)
