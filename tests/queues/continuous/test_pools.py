"""Pools with exponential and phase-type service, against closed forms and a plain chain."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from continuous_models import BURSTY, COXIAN, bmaps, phase_types, rescaled
from oracles.pool_chain import PoolChain

exponential = bq.PhaseType.exponential
MMPP = bq.BMAP.mmpp([[-0.2, 0.2], [0.8, -0.8]], rates=[5.0, 14.0])
ON_OFF = bq.BMAP.mmpp([[-0.5, 0.5], [1.0, -1.0]], rates=[0.0, 3.0])


def erlang_b(offered, servers):
    blocking = Fraction(1)
    for n in range(1, servers + 1):
        blocking = offered * blocking / (n + offered * blocking)
    return blocking


def assert_matches_chain(queue, top=None, method="auto"):
    impatience = 1 / queue.patience.mean() if queue.patience else 0
    service = queue.service
    chain = PoolChain(
        queue.arrivals.blocks, service.alpha, service.T, queue.servers, top or queue.capacity, impatience
    )
    result = queue.solve(method=method)
    contents = np.arange(len(chain.content) // (2 if top else 1))
    assert_allclose(result.content.pmf(contents), chain.content[contents], rtol=1e-8)
    mean = chain.content @ np.arange(len(chain.content))
    assert_allclose(result.content.mean(), mean, rtol=1e-9)
    assert_allclose(result.content.var(), chain.content @ (np.arange(len(chain.content)) - mean) ** 2, 1e-8)
    assert_allclose(result.utilization, chain.utilization, rtol=1e-9)
    assert_allclose(result.loss_ratio, 0 if top else chain.loss_ratio, rtol=1e-8)
    assert_allclose(result.abandon_ratio, chain.abandon_ratio, rtol=1e-8)
    first, second, third = (chain.waiting_moment(order) for order in (1, 2, 3))
    assert_allclose([result.waiting.mean(), result.waiting.moment(3)], [first, third], rtol=1e-8)
    assert_allclose(result.waiting.var(), second - first**2, rtol=1e-8)
    assert_allclose(result.waiting.pmf(0), 1 - chain.waiting_sf(0), rtol=1e-8, atol=1e-13)
    for t in service.mean() * np.array([0, 0.05, 0.7, 4]):
        assert_allclose(result.waiting.sf(t), chain.waiting_sf(t), rtol=1e-7, atol=1e-18)
        assert_allclose(result.delay.sf(t), chain.delay_sf(t), rtol=1e-7, atol=1e-18)
    assert_allclose(result.delay.mean(), first + service.mean(), rtol=1e-9)


@pytest.mark.parametrize(("offered", "servers"), [(1, 2), (30, 25), (950, 1000), (3, 150)])
def test_erlang_b_holds_for_any_law_of_service(offered, servers):
    for service in exponential(2.0), 2.0, stats.uniform(1, 2), bq.PhaseType.erlang(40, 2.0):
        queue = bq.ContinuousQueue(
            bq.BMAP.poisson(offered / 2), service=service, servers=servers, capacity=servers
        )
        result = queue.solve()
        assert_allclose(result.loss_ratio, float(erlang_b(offered, servers)), rtol=1e-9)
        assert result.waiting.support() == (0, 0)
        assert_allclose(result.delay.sf([1.5, 2.5]), queue.service.sf([1.5, 2.5]), rtol=1e-10)


@pytest.mark.parametrize(("offered", "servers"), [(1, 2), (97, 100), (972, 1000), (20, 120)])
def test_erlang_c(offered, servers):
    blocking = erlang_b(offered, servers)
    waits = float(servers * blocking / (servers - offered * (1 - blocking)))
    result = bq.ContinuousQueue(bq.BMAP.poisson(offered), service=exponential(1), servers=servers).solve()
    slack = servers - offered
    times = np.array([0, 0.1, 3, 40, 400]) / slack
    assert_allclose(result.waiting.sf(times), waits * np.exp(-slack * times), rtol=1e-9)
    assert_allclose(result.waiting.isf(waits / 100), np.log(100) / slack, rtol=1e-9)
    assert_allclose(result.waiting.moment(2), 2 * waits / slack**2, rtol=1e-9)
    assert_allclose(result.content.mean(), offered * (1 + waits / slack), rtol=1e-12)
    assert_allclose(result.content.tail.ratio, offered / servers, rtol=1e-12)


def test_erlang_c_at_a_load_next_to_one():
    load = 1 - 1e-6
    result = bq.ContinuousQueue(bq.BMAP.poisson(2 * load), service=exponential(1), servers=2).solve()
    waits, slack = 2 * load**2 / (1 + load), 2 * (1 - load)
    assert_allclose(result.waiting.sf(3 / slack), waits * np.exp(-3), rtol=1e-8)
    assert_allclose(result.delay.sf(3 / slack), waits * np.exp(-3) / (1 - slack), rtol=1e-8)


@pytest.mark.parametrize(("offered", "servers"), [(5, 1), (120, 100), (99_000, 100_000)])
def test_patience_as_long_as_a_service_gives_poisson_contents(offered, servers):
    law = exponential(1)
    result = bq.ContinuousQueue(bq.BMAP.poisson(offered), service=law, servers=servers, patience=law).solve()
    contents = stats.poisson.ppf([1e-12, 0.01, 0.5, 0.99, 1 - 1e-12], offered)
    assert_allclose(result.content.pmf(contents), stats.poisson.pmf(contents, offered), rtol=1e-8)
    waiting = stats.poisson.sf(np.arange(servers, servers + 5000), offered).sum()
    assert_allclose(result.abandon_ratio, waiting / offered, rtol=1e-8)


@given(bmaps(), phase_types(), st.integers(1, 4), st.integers(0, 7), st.floats(0.3, 2), st.booleans())
def test_a_pool_with_a_capacity_matches_its_chain(arrivals, service, servers, room, load, patient):
    queue = bq.ContinuousQueue(
        rescaled(arrivals, load * servers / service.mean()),
        service=service,
        servers=servers,
        capacity=servers + room,
        patience=None if patient else exponential(1.3),
    )
    assert_matches_chain(queue, method="phase-type")


@pytest.mark.parametrize("service", [exponential(0.8), COXIAN, bq.PhaseType.erlang(2, 0.8)])
@pytest.mark.parametrize("arrivals", [ON_OFF, rescaled(BURSTY, 0.3)])
def test_a_pool_without_a_capacity_matches_a_long_chain(arrivals, service):
    assert_matches_chain(bq.ContinuousQueue(arrivals, service=service, servers=3), top=110)


@pytest.mark.parametrize("service", [exponential(0.8), COXIAN])
def test_patience_makes_an_overload_stable(service):
    queue = bq.ContinuousQueue(rescaled(BURSTY, 3), service=service, servers=2, patience=exponential(0.5))
    assert queue.load > 1
    assert_matches_chain(queue, top=100)


def test_phases_that_no_service_visits_are_ignored():
    padded = bq.PhaseType([0.7, 0, 0.3], [[-4.0, 0, 1.0], [1, -9, 1], [0.5, 0, -1.25]])
    plain, other = (bq.ContinuousQueue(MMPP, service=law, servers=60).solve() for law in (COXIAN, padded))
    assert_allclose(other.waiting.mean(), plain.waiting.mean(), rtol=1e-12)


def test_far_more_servers_or_room_than_is_ever_used():
    result = bq.ContinuousQueue(MMPP, service=exponential(1), servers=10**15).solve()
    assert_allclose([result.content.mean(), result.utilization], [6.8, 6.8e-15], rtol=1e-12)
    assert result.waiting.sf(0) == result.loss_ratio == 0
    queue = bq.ContinuousQueue(MMPP, service=exponential(1), servers=10)
    roomy = queue.replace(capacity=10**15).solve()
    assert roomy.loss_ratio == 0
    assert_allclose(roomy.waiting.sf([0, 9]), queue.solve().waiting.sf([0, 9]), rtol=1e-10)


def test_draws_follow_the_laws():
    queue = bq.ContinuousQueue(MMPP, service=exponential(1), servers=6, patience=exponential(3))
    result = queue.solve()
    for law in result.waiting, result.delay:
        draws = law.rvs(20_000, seed=1)
        assert abs(draws.mean() - law.mean()) < 4 * law.std() / np.sqrt(len(draws))
        assert abs(np.mean(draws > 2) - law.sf(2)) < 0.012


def test_a_result_prints_and_pickles():
    queue = bq.ContinuousQueue(MMPP, service=COXIAN, servers=6, capacity=20, patience=exponential(3))
    result = queue.solve()
    assert "abandon_ratio" in repr(result)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert queue.replace(patience=None).solve().abandon_ratio == 0


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"servers": 0}, bq.ModelError, "servers is 0"),
        ({"servers": 8, "capacity": 5}, bq.ModelError, "give 8 for no waiting room"),
        ({"servers": 8, "patience": "long"}, bq.ModelError, "patience"),
        ({"servers": 6}, bq.UnstableQueueError, "Add servers"),
        ({"servers": 8, "patience": 2.0}, bq.UnsupportedModelError, "bare number is a constant.*simulate"),
        ({"servers": 8, "service": 1.0, "capacity": 20}, bq.UnsupportedModelError, "simulate"),
        ({"servers": 8, "service": 1.0, "patience": exponential(1)}, bq.UnsupportedModelError, "simulate"),
        ({"servers": 2, "capacity": 10**12}, bq.LimitError, "GiB.*simulate"),
        ({"servers": 2, "patience": exponential(1e12)}, bq.LimitError, "GiB.*simulate"),
        ({"servers": 9, "service": bq.PhaseType.erlang(200, 1)}, bq.LimitError, "fewer phases"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        bq.ContinuousQueue(MMPP, **{"service": exponential(1)} | options).solve()


@pytest.mark.parametrize("options", [{"servers": 2}, {"patience": 1.0}])
def test_losses_over_time_take_one_patient_server(options):
    queue = bq.ContinuousQueue(MMPP, service=0.1, capacity=5, **options)
    for ask in queue.transient_loss, queue.loss_transform:
        with pytest.raises(bq.UnsupportedModelError, match="one server without patience"):
            ask(1.0)
