"""The short cut for phase-type service, the fitted laws, and every method for pools against simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

import burstq as bq
from continuous_models import BURSTY, COXIAN, rescaled
from oracles.pool_chain import TwoPhasePool

exponential = bq.PhaseType.exponential
LONG_JOBS = bq.PhaseType([0.95, 0.05], [[-1.9, 0], [0, -0.1]])


def swinging(rate, swing=0.2, stay=1.0):
    return bq.BMAP.mmpp(np.array([[-1, 1], [1, -1]]) / stay, rates=[(1 - swing) * rate, (1 + swing) * rate])


def lognormal(cv):
    return stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=1 / np.sqrt(1 + cv**2))


def compared_with_chain(queue, top):
    impatience = 1 / queue.patience.mean() if queue.patience else 0
    service, result = queue.service, queue.solve()
    chain = TwoPhasePool(queue.arrivals.blocks, service.alpha, service.T, queue.servers, top, impatience)
    assert_allclose(result.content.pmf(np.arange(top + 1)), chain.content, rtol=1e-8, atol=1e-12)
    assert_allclose(result.loss_ratio, chain.loss_ratio, rtol=1e-6, atol=1e-13)
    if impatience:
        assert_allclose(result.abandon_ratio, impatience * chain.line / queue.arrivals.rate, rtol=1e-8)
        return result
    assert_allclose(
        result.waiting.mean() * queue.arrivals.rate * (1 - chain.loss_ratio), chain.line, rtol=1e-8
    )
    if queue.arrivals.mean_batch == 1 and top > queue.servers:
        times = [0, 0.05, 0.4]
        assert_allclose(result.waiting.sf(times), [chain.waiting_sf(t) for t in times], rtol=1e-6)
    return result


@pytest.mark.parametrize(
    ("arrivals", "options", "top"),
    [
        (swinging(80), {}, 260),
        (swinging(130), {"capacity": 125}, 125),
        (swinging(130), {"capacity": 100}, 100),
        (swinging(130), {"patience": exponential(0.3)}, 215),
        (bq.BMAP.poisson(30, batch={1: 0.5, 4: 0.5}), {}, 260),
    ],
)
def test_the_short_cut_matches_the_whole_chain(arrivals, options, top):
    result = compared_with_chain(bq.ContinuousQueue(arrivals, service=COXIAN, servers=100, **options), top)
    assert "to degree" in result.diagnostics.notes


def test_the_whole_chain_takes_over_where_the_short_cut_fails():
    queue = bq.ContinuousQueue(swinging(75, 1, stay=5), service=LONG_JOBS, servers=90, capacity=110)
    assert "did not settle" in compared_with_chain(queue, 110).diagnostics.notes


def test_a_pool_that_neither_takes_is_refused():
    queue = bq.ContinuousQueue(swinging(1600, 1, stay=5), service=LONG_JOBS, servers=2000)
    with pytest.raises(bq.LimitError, match=r"does not settle.*phase-fit.*simulate"):
        queue.solve()


def test_a_large_loss_system_feels_only_the_mean_service():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(950), service=LONG_JOBS, servers=1000, capacity=1000)
    assert_allclose(queue.solve(method="phase-type").loss_ratio, 0.003649293688942, rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({"service": exponential(1), "patience": exponential(2), "capacity": 14}, "birth-death"),
        ({"service": 1.0}, "crommelin"),
        ({"service": COXIAN}, "phase-type"),
        ({"service": COXIAN, "patience": exponential(0.5), "capacity": 12}, "phase-type"),
    ],
)
def test_simulation_agrees(options, method):
    queue = bq.ContinuousQueue(rescaled(BURSTY, 4 / BURSTY.rate), servers=6, **options)
    result, run = queue.solve(), queue.simulate(3 * 10**6, seed=3)
    assert result.diagnostics.method == method
    figures = {f"{name}.mean": getattr(result, name).mean() for name in ("content", "waiting", "delay")}
    figures |= {"waiting.p99": result.waiting.ppf(0.99), "utilization": result.utilization}
    if queue.patience:
        figures |= {"loss_ratio": result.loss_ratio, "abandon_ratio": result.abandon_ratio}
    for name, exact in figures.items():
        low, high = run.interval(name)
        assert abs(exact - (low + high) / 2) <= high - low < 0.06 * exact, name


@pytest.mark.parametrize(
    "service", [lognormal(0.5), lognormal(2), lognormal(1).rvs(2000, random_state=1), stats.uniform(0, 2)]
)
def test_a_fitted_law_is_near_simulation_and_says_that_it_is_approximate(service):
    queue = bq.ContinuousQueue(swinging(40), service=service, servers=50)
    result, run = queue.solve(), queue.simulate(4 * 10**6, seed=1)
    assert result.diagnostics.method == "phase-fit"
    assert "approximate" in result.diagnostics.notes
    assert "approximate" in repr(result)
    assert "approximate" in result._repr_html_()
    assert_allclose(result.utilization, queue.load, rtol=1e-6)
    assert_allclose(result.waiting.mean(), run.waiting.mean(), rtol=0.08)
    assert_allclose(result.waiting.sf(0), run.waiting.sf(0), rtol=0.04)
    assert_allclose(result.delay.sf([0.6, 2]), run.delay.sf([0.6, 2]), rtol=0.04)


def test_a_service_of_infinite_variance_warns():
    with pytest.warns(bq.AccuracyWarning, match="infinite variance"):
        bq.ContinuousQueue(swinging(4), service=stats.lomax(1.8, scale=0.8), servers=6).solve()


@pytest.mark.parametrize("load", [0.001, 0.6])
def test_the_short_cut_from_an_empty_pool(load):
    arrivals = bq.BMAP.poisson(load * 60 / 2, batch={1: 0.5, 3: 0.5})
    queue = bq.ContinuousQueue(arrivals, service=bq.PhaseType.erlang(3, 1), servers=60)
    result = queue.solve()
    assert "to degree" in result.diagnostics.notes
    assert_allclose(result.utilization, load, rtol=1e-10)
    # With servers to spare, the pool is empty once the longest service of every batch is over.
    longest = quad(lambda t: 1 - (queue.service.cdf(t) + queue.service.cdf(t) ** 3) / 2, 0, 20, epsabs=1e-12)[
        0
    ]
    assert_allclose(result.content.pmf(0), np.exp(-arrivals.batch_rate * longest), rtol=1e-8, atol=1e-10)


def test_a_pool_that_is_never_full_has_poisson_contents():
    result = bq.ContinuousQueue(bq.BMAP.poisson(50), service=lognormal(3), servers=400).solve()
    assert_allclose(result.content.pmf([30, 50, 70]), stats.poisson.pmf([30, 50, 70], 50), rtol=1e-6)
    assert result.waiting.sf(0) < 1e-100


def test_the_delay_of_a_sample_is_its_wait_plus_each_value():
    sample = lognormal(1).rvs(3000, random_state=2)
    result = bq.ContinuousQueue(swinging(8), service=sample, servers=10).solve()
    for t in 0.2, 1.0, sample[0], 9.0:
        assert_allclose(result.delay.sf(t), result.waiting.sf(t - sample).mean(), rtol=3e-5)


def test_batches_without_a_largest_size():
    arrivals = bq.BMAP.poisson(0.5, batch=bq.Geometric(2, start=1))
    queue = bq.ContinuousQueue(arrivals, service=COXIAN, servers=3)
    whole, bounded = queue.solve(), queue.replace(capacity=150).solve()
    assert_allclose(whole.waiting.sf([0, 1, 5]), bounded.waiting.sf([0, 1, 5]), rtol=1e-9)
