"""Sizing many servers: against Erlang's formulas, against a scan, and by simulation."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import burstq as bq

EXPONENTIAL = bq.PhaseType.exponential
BURSTS = bq.BMAP.mmpp([[-0.2, 0.2], [0.8, -0.8]], rates=[5.0, 14.0])
BATCHES = bq.BMAP.poisson(2.0, batch={1: 0.5, 4: 0.5})
VOICE = bq.DBMAP.on_off(0.5, 6, 18)


def poisson_pool(offered, **options):
    return bq.ContinuousQueue(bq.BMAP.poisson(offered), **{"service": EXPONENTIAL(1.0)} | options)


def erlang_b(servers, offered):
    return math.exp(stats.poisson.logpmf(servers, offered) - stats.poisson.logcdf(servers, offered))


def erlang_c_late(servers, offered, wait):
    blocked = erlang_b(servers, offered)
    return servers * blocked / (servers - offered * (1 - blocked)) * math.exp((offered - servers) * wait)


def erlang_a_abandon(servers, offered, patience):
    content = np.arange(1, int(offered + 40 * math.sqrt(offered) + offered * patience) + 200)
    waiting = np.maximum(content - servers, 0)
    logs = np.cumsum(np.log(offered / (np.minimum(content, servers) + waiting / patience)))
    return special.softmax(np.append(0, logs))[1:] @ waiting / patience / offered


@pytest.mark.parametrize("offered", [0.3, 5.0, 97.5, 1000.0, 90_000.0])
def test_erlang_b_and_c(offered):
    for wait, quantile in ((0, 0.5), (1 / 9, 0.8), (0.01, 0.9999)):
        servers = bq.min_servers(poisson_pool(offered), waiting=wait, quantile=quantile)
        assert type(servers) is int
        assert erlang_c_late(servers, offered, wait) <= 1 - quantile
        assert servers - 1 <= offered or erlang_c_late(servers - 1, offered, wait) > 1 - quantile
    for loss in (0.01, 1e-9):
        servers = bq.min_servers(poisson_pool(offered), loss=loss, waiting_room=0)
        assert erlang_b(servers, offered) <= loss < erlang_b(servers - 1, offered)


@pytest.mark.parametrize("offered", [4.0, 1000.0])
@pytest.mark.parametrize("patience", [0.2, 3.0])
@pytest.mark.parametrize("abandon", [0.2, 0.02, 1e-6])
def test_erlang_a(offered, patience, abandon):
    servers = bq.min_servers(poisson_pool(offered, patience=EXPONENTIAL(patience)), abandon=abandon * 1.01)
    shares = [erlang_a_abandon(n, offered, patience) for n in (servers, servers - 1)]
    assert shares[0] <= abandon * 1.01 < shares[1]


def meets(queue, loss=1, abandon=1, waiting=None, quantile=0.99):
    try:
        result = queue.solve()
    except bq.UnstableQueueError:
        return False
    in_time = waiting is None or result.waiting.ppf(quantile) <= waiting
    return in_time and result.loss_ratio <= loss and getattr(result, "abandon_ratio", 0) <= abandon


@pytest.mark.parametrize(
    ("queue", "targets"),
    [
        (bq.ContinuousQueue(BURSTS, service=EXPONENTIAL(1.0)), {"waiting": 0.5}),
        (bq.ContinuousQueue(BATCHES, service=1.0), {"waiting": 1.0, "quantile": 0.9}),
        (bq.ContinuousQueue(BURSTS, service=bq.PhaseType.erlang(2, 1.0)), {"waiting": 0.2}),
        (bq.ContinuousQueue(BURSTS, service=bq.PhaseType.erlang(2, 1.0), capacity=25), {"loss": 1e-2}),
        (bq.ContinuousQueue(BATCHES, service=EXPONENTIAL(1.0), patience=EXPONENTIAL(2.0)), {"waiting": 1.0}),
        (bq.SlottedQueue(VOICE.copies(8), service=4), {"waiting": 3}),
        (bq.SlottedQueue(VOICE.copies(8), service=bq.Geometric(5, start=1), capacity=30), {"loss": 1e-4}),
    ],
)
def test_the_servers_of_each_kind_of_pool_agree_with_a_scan(queue, targets):
    first = next(n for n in itertools.count(1) if meets(queue.replace(servers=n), **targets))
    assert bq.min_servers(queue, **targets) == first > 1


def answer_or_none(size, queue, targets):
    try:
        return size(queue, **targets)
    except bq.ModelError:
        return None


# With both a capacity and a patience, the figures do not all move one way with the size.
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    offered=st.sampled_from([0.7, 3.0, 9.0]),
    patience=st.sampled_from([0.05, 0.5, 4.0]),
    loss=st.sampled_from([0.61, 0.11, 1e-2, 1e-4]),
    abandon=st.sampled_from([1, 0.31, 0.05, 1e-3]),
    waiting=st.sampled_from([None, 0.1, 2.0]),
)
def test_a_capacity_with_a_patience_agrees_with_a_scan(offered, patience, loss, abandon, waiting):
    queue = poisson_pool(offered, servers=4, capacity=12, patience=EXPONENTIAL(patience))
    targets = {"loss": loss, "abandon": abandon, "waiting": waiting}
    servers = [n for n in range(1, 13) if meets(queue.replace(servers=n), **targets)]
    assert answer_or_none(bq.min_servers, queue, targets) == min(servers, default=None)
    places = (n for n in range(4, 70) if meets(queue.replace(capacity=n), **targets))
    assert answer_or_none(bq.min_capacity, queue, targets) == next(places, None)
    # The servers and the patience together remove only so many packets, and the rest are lost.
    source, most = bq.BMAP.poisson(offered), int((4 + 8 / patience) / (1 - loss) / offered) + 1
    sources = (n for n in range(most, 0, -1) if meets(queue.replace(arrivals=source.copies(n)), **targets))
    assert answer_or_none(bq.max_sources, queue, targets) == next(sources, None)


def test_the_most_callers_that_a_pool_can_take():
    caller, patience = 1e-3, 2.0
    callers = bq.max_sources(poisson_pool(caller, servers=200), waiting=0.1, quantile=0.8)
    assert erlang_c_late(200, callers * caller, 0.1) <= 0.2 < erlang_c_late(200, (callers + 1) * caller, 0.1)
    callers = bq.max_sources(poisson_pool(caller, servers=200, patience=EXPONENTIAL(patience)), abandon=0.03)
    shares = [erlang_a_abandon(200, n * caller, patience) for n in (callers, callers + 1)]
    assert shares[0] <= 0.03 < shares[1]


IMPATIENT = poisson_pool(5.0, servers=6, patience=EXPONENTIAL(1.0))


def test_what_the_pool_settles_without_a_solve():
    assert bq.min_capacity(IMPATIENT, abandon=0) == 6
    assert bq.min_servers(IMPATIENT, loss=1e-9) == 1
    assert bq.min_servers(IMPATIENT.replace(capacity=40), abandon=0) == 40
    assert bq.min_servers(IMPATIENT.replace(patience=2.0), waiting=2.0) == 1


@pytest.mark.parametrize(
    ("size", "queue", "targets", "why"),
    [
        (bq.min_servers, IMPATIENT, {"abandon": 0}, "any number, a wait can outlast the patience"),
        (bq.min_servers, poisson_pool(5.0, servers=6, capacity=6), {"loss": 0.01}, "give waiting_room="),
        (bq.min_servers, IMPATIENT, {"loss": 0, "waiting_room": 3}, "can overflow"),
        (bq.min_servers, IMPATIENT, {"loss": 0.1, "waiting_room": -1}, "waiting_room is -1"),
        (bq.min_capacity, IMPATIENT, {"loss": 1e-6, "abandon": 0.01}, "the abandon ratio is"),
        (bq.max_sources, IMPATIENT, {"loss": 0.1}, "the excess abandons"),
        (bq.max_sources, IMPATIENT.replace(capacity=9), {"abandon": 0.1}, "Give a loss"),
    ],
)
def test_an_unreachable_target_says_why(size, queue, targets, why):
    with pytest.raises(bq.ModelError, match=why):
        size(queue, **targets)


def test_a_fitted_law_gives_a_size_that_says_so():
    servers = bq.min_servers(
        poisson_pool(20.0, service=stats.lognorm(0.8, scale=0.7)), waiting=0.1, quantile=0.8
    )
    assert isinstance(servers, bq.EstimatedSize)
    assert servers.interval is None
    assert "approximate" in servers.notes
    assert repr(servers) == f"{servers} (approximate)"
    run = bq.min_servers(
        poisson_pool(20.0, service=stats.lognorm(0.8, scale=0.7)),
        waiting=0.1,
        quantile=0.8,
        simulate=True,
        seed=1,
    )
    assert run.interval[0] <= servers <= run.interval[1]


def test_simulation_is_not_used_where_an_exact_method_fits():
    servers = bq.min_servers(IMPATIENT, abandon=0.01, simulate=True)
    assert type(servers) is int
    assert servers == bq.min_servers(IMPATIENT, abandon=0.01)


def abandon_with_constant_patience(servers, offered, patience):
    """M/M/c+D, from the density of the wait that a packet would have if it stayed (Barrer)."""
    spare = servers - offered
    free = 1 / erlang_b(servers - 1, offered)
    within, beyond = -math.expm1(-spare * patience) / spare, math.exp(-spare * patience) / servers
    return offered * beyond / (free + offered * (within + beyond))


@pytest.mark.filterwarnings("ignore::burstq.AccuracyWarning")
def test_the_interval_of_a_simulated_size_holds_the_true_one():
    queue = poisson_pool(50.5, patience=0.3)
    true = next(n for n in itertools.count(30) if abandon_with_constant_patience(n, 50.5, 0.3) <= 0.01)
    short = [bq.min_servers(queue, abandon=0.01, simulate=20_000, seed=seed) for seed in range(20)]
    assert all(size.interval[0] <= size <= size.interval[1] for size in short)
    assert sum(size.interval[0] <= true <= size.interval[1] for size in short) >= 18
    assert any(size != true for size in short)
    long = bq.min_servers(queue, abandon=0.01, simulate=10**6, seed=0)
    assert long.interval[0] <= true <= long.interval[1] <= long.interval[0] + 1


def test_a_capacity_and_sources_by_simulation():
    queue = bq.SlottedQueue(VOICE.copies(8), servers=4, service={1: 0.5, 5: 0.5})
    places = bq.min_capacity(queue, loss=0.01, simulate=200_000, seed=3)
    losses = [queue.replace(capacity=n).simulate(200_000, seed=3).loss_ratio for n in (places, places - 1)]
    assert losses[0] <= 0.01 < losses[1]
    sources = bq.max_sources(queue.replace(arrivals=VOICE), waiting=10, simulate=200_000, seed=3)
    runs = [queue.replace(arrivals=VOICE.copies(n)).simulate(200_000, seed=3) for n in (sources, sources + 1)]
    assert runs[0].waiting.ppf(0.99) <= 10 < runs[1].waiting.ppf(0.99)
    for size in (places, sources):
        assert size.interval[0] <= size <= size.interval[1] < size.interval[0] + 5
        assert "simulations of length 200000" in size.notes


def test_a_run_too_short_for_its_target_is_refused():
    with pytest.raises(bq.LimitError, match="too short to see a share of 1e-09"):
        bq.min_servers(poisson_pool(5.0, patience=0.3), abandon=1e-9, simulate=True)


def test_an_estimated_size_is_an_int_wherever_one_is_needed():
    size = bq.min_servers(poisson_pool(5.0, patience=0.3), abandon=0.02, simulate=100_000, seed=1)
    assert poisson_pool(5.0, servers=size).servers == size
    assert f"{size}" == str(size) == json.dumps(size) == repr(size + 0)
    assert "simulated" in repr(size)
    copy = pickle.loads(pickle.dumps(size))
    assert (copy, copy.interval, copy.notes) == (size, size.interval, size.notes)
