"""Arrivals with phases that are far faster than the rest."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import close
from continuous_models import COXIAN, chain_of, phase_types


def bursts(rate):
    """Poisson events, half of which set off a geometric burst at this rate."""
    return bq.BMAP([[[-1, 0], [0, -rate]], [[0.5, 0.5], [0.4 * rate, 0.6 * rate]]])


def flicker(rate):
    return bq.BMAP.mmpp([[-rate, rate], [3 * rate, -3 * rate]], [1, 6])


# What those two become as their rate grows. Neither has a fast phase, so they are solved another way.
BATCHES = bq.BMAP.poisson(1, batch=[0, 0.5, *(0.2 * 0.6 ** np.arange(400))])
LIMITS = {bursts: BATCHES, flicker: bq.BMAP.poisson(2.25)}
SERVICES = {
    "constant": 0.25,
    "table": {0.1: 0.7, 0.6: 0.3},
    "table off any lattice": {0.1: 0.1, 0.1 * np.e: 0.7, 0.1 * np.pi: 0.2},
    "sample": np.random.default_rng(1).gamma(2, 0.12, 1500),
    "uniform": stats.uniform(0.1, 0.3),
    "gamma with a pole": stats.gamma(0.5, scale=0.5),
    "lognormal": stats.lognorm(0.8, scale=0.18),
    "pareto": stats.pareto(3.5, scale=0.18),
}


@st.composite
def stiff_bmaps(draw):
    """Up to four phases at a rate of 1, each with a time scale of its own."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    phases = draw(st.integers(2, 4))
    speeds = 10 ** np.array([0, draw(st.floats(4, 11)), *rng.uniform(0, 7, phases - 2)])
    sizes = draw(st.sets(st.integers(1, 4), min_size=1, max_size=2))
    blocks = {size: speeds[:, None] * 10 ** rng.uniform(-1.5, 0, (phases, phases)) for size in [0, *sizes]}
    np.fill_diagonal(blocks[0], 0)
    blocks[0] -= np.diag(sum(blocks.values()).sum(axis=1))
    rate = bq.BMAP(blocks).rate
    return bq.BMAP({size: block / rate for size, block in blocks.items()})


@settings(max_examples=15)
@given(stiff_bmaps(), phase_types(0.05, 1.5), st.integers(1, 25))
def test_a_buffer_follows_the_plain_chain(arrivals, service, capacity):
    result = bq.ContinuousQueue(arrivals, service=service, capacity=capacity).solve()
    chain = chain_of(arrivals, service, capacity).solve()
    assert result.loss_ratio == close(chain.loss_ratio)
    assert_allclose(result.content.pmf(range(capacity + 1)), chain.content, rtol=1e-8)
    for own, law in enumerate([result.waiting, result.delay]):
        assert_allclose([law.moment(p) for p in (1, 2, 3)], [chain.moment(p, own) for p in (1, 2, 3)], 1e-8)
        times = service.mean() * np.array([0.01, 1, 5])
        assert_allclose(law.sf(times), chain.sf(times, own), rtol=1e-5, atol=1e-10)


@pytest.mark.parametrize(("source", "capacity"), [(bursts, 400), (flicker, 150)])
def test_a_tiny_loss_keeps_its_digits(source, capacity):
    service = bq.PhaseType.exponential(0.02)
    expected = chain_of(source(1e7), service, capacity).solve().loss_ratio
    assert expected < 1e-80
    found = bq.ContinuousQueue(source(1e7), service=service, capacity=capacity).solve().loss_ratio
    assert found == close(expected, 1e-7)


@pytest.mark.parametrize("capacity", [None, 30])
@pytest.mark.parametrize("name", SERVICES)
@pytest.mark.parametrize("source", LIMITS)
def test_the_steady_state_tends_to_that_of_the_limit(source, name, capacity):
    fast, limit = (
        bq.ContinuousQueue(arrivals, service=SERVICES[name], capacity=capacity).solve()
        for arrivals in (source(1e11), LIMITS[source])
    )
    assert fast.loss_ratio == close(limit.loss_ratio)
    for field in ("content", "waiting"):
        found, expected = getattr(fast, field), getattr(limit, field)
        assert (found.mean(), found.var()) == close((expected.mean(), expected.var()))
    assert_allclose(fast.content.pmf(range(12)), limit.content.pmf(range(12)), rtol=1e-8)
    assert_allclose(fast.waiting.sf([0.137, 0.93]), limit.waiting.sf([0.137, 0.93]), rtol=1e-4)


@pytest.mark.parametrize("capacity", [None, 30])
@pytest.mark.parametrize("name", ["constant", "table"])
def test_the_wait_all_but_jumps_where_a_burst_finds_the_server_idle(name, capacity):
    fast, limit = (
        bq.ContinuousQueue(arrivals, service=SERVICES[name], capacity=capacity).solve()
        for arrivals in (bursts(1e9), BATCHES)
    )
    times = [0.5 - 1e-6, 0.5, 1.0]
    assert limit.waiting.pmf(0.5) > 1e-3
    assert_allclose(fast.waiting.sf(times), limit.waiting.sf(times), rtol=1e-4)
    assert_allclose(fast.delay.sf(times), limit.delay.sf(times), rtol=1e-4)


def exact_losses(chain, time):
    """The expected losses and their intensity, with digits to spare for the squaring."""
    grown = np.block([[chain.Q, chain.loss[:, None]], [np.zeros(len(chain.Q) + 1)]])
    with mpmath.workdps(40):
        rates = mpmath.matrix(grown.tolist())
        for i in range(len(chain.Q)):
            rates[i, i] -= mpmath.fsum(rates[i, : len(chain.Q)])
        moved = np.array(mpmath.expm(rates * time).tolist(), float)[:-1]
    return [chain._from_fresh_service(each) for each in (moved[:, -1], moved[:, :-1] @ chain.loss)]


@pytest.mark.parametrize("time", [3e-8, 0.4, 30])
def test_losses_over_time_with_phase_type_service(time):
    found = bq.ContinuousQueue(bursts(1e8), service=COXIAN, capacity=3).transient_loss(time)
    assert found.diagnostics.method == "squaring"
    assert_allclose(
        [found.expected, found.intensity], exact_losses(chain_of(bursts(1e8), COXIAN, 3), time), 1e-9
    )


@pytest.mark.parametrize("name", ["constant", "table", "lognormal"])
@pytest.mark.parametrize("source", LIMITS)
def test_losses_over_time_tend_to_those_of_the_limit(source, name):
    times = [0.77, 20.01] if name == "lognormal" else [1e-3, 0.03, 0.77, 20.01]
    fast, limit = (
        bq.ContinuousQueue(arrivals, service=SERVICES[name], capacity=12).transient_loss(times)
        for arrivals in (source(1e11), LIMITS[source])
    )
    assert_allclose(fast.expected[..., 0], limit.expected[..., 0], rtol=1e-6)
    assert_allclose(fast.intensity[..., 0], limit.intensity[..., 0], rtol=1e-6)


def test_the_counts_within_a_burst():
    arrivals, n = bursts(1e8), 6
    rates = np.kron(np.eye(n + 1), arrivals.blocks[0]) + np.kron(np.eye(n + 1, k=1), arrivals.blocks[1])
    with mpmath.workdps(40):
        expected = np.array(mpmath.expm(mpmath.matrix(rates.tolist()) * 2).tolist(), float)[:2]
    assert_allclose(np.hstack(arrivals.counting_probabilities(2, n)), expected, rtol=1e-12, atol=1e-300)


@pytest.mark.parametrize("name", ["constant", "table", "sample", "uniform", "gamma with a pole"])
@pytest.mark.parametrize("capacity", [15, 120])
def test_a_tiny_loss_tends_to_that_of_the_limit(name, capacity):
    light = bq.BMAP.mmpp([[-1e13, 1e13], [1e13, -1e13]], [0.02, 0.18])
    fast, limit = (
        bq.ContinuousQueue(arrivals, service=SERVICES[name], capacity=capacity).solve().loss_ratio
        for arrivals in (light, bq.BMAP.poisson(0.1))
    )
    assert 1e-290 < limit < 10 ** (-1.2 * capacity)
    assert fast == close(limit, 1e-7)
