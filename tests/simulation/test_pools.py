"""The simulation of many servers and of patience, against a calendar of events and closed forms."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import burstq as bq
from oracles import pool_events

EXPONENTIAL = bq.PhaseType.exponential(1.0)
FIGURES = ["content.mean", "waiting.mean", "waiting.sf(0)", "delay.mean", "utilization", "abandon_ratio"]


def quietly(queue, n, seed=1):
    with warnings.catch_warnings(action="ignore", category=bq.AccuracyWarning):
        return queue.simulate(n, seed=seed)


def bursts(rate, size):
    """Single packets in one phase, and batches in the other."""
    moves = {0: [[-1.1, 0.1], [0.3, -1.3]], 1: [[1, 0], [0, 0]], size: [[0, 0], [0.2, 0.8]]}
    return bq.BMAP({k: rate * np.array(block) for k, block in moves.items()})


def assert_same_path(queue, n, seed):
    """With constant times, a run is decided by the arrivals that `sample` gives for its seed."""
    times = queue.arrivals.sample((n + n // 16 + 1) * max(queue.arrivals.blocks), seed=seed)
    instants = np.concatenate([[0], np.unique(times)])
    times, since = times[times <= instants[n + n // 16]], instants[n // 16]
    patience = np.inf if queue.patience is None else queue.patience.mean() + 1e-9
    services, patiences = (np.full(times.size, time) for time in (queue.service.mean(), patience))
    plain = pool_events.run(times.tolist(), services, patiences, queue.servers, queue.capacity, since)
    fates, contents = plain.waits[times > since], np.arange(plain.content.size)
    served = fates[fates >= 0]

    run = quietly(queue, n, seed)
    assert run.loss_ratio == pytest.approx(np.mean(fates == pool_events.LOST))
    assert run.abandon_ratio == pytest.approx(np.mean(fates == pool_events.ABANDONED))
    assert run.utilization == pytest.approx(plain.content @ np.minimum(contents / queue.servers, 1))
    assert run.content.mean() == pytest.approx(plain.content @ contents)
    assert_allclose(run.content.pmf(contents[:30_000]), plain.content[:30_000], atol=1e-8)
    assert_allclose([run.waiting.mean(), run.waiting.std()], [served.mean(), served.std()], atol=1e-8)
    for atom in queue.service.mean() * np.arange(3):
        assert run.waiting.pmf(atom) == pytest.approx(np.mean(np.abs(served - atom) < 1e-9))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    servers=st.integers(2, 12),
    size=st.integers(2, 15),
    load=st.floats(0.1, 2),
    room=st.none() | st.integers(0, 15),
    patience=st.sampled_from([None, 0.03, 0.1, 0.3, 0.77]),
    seed=st.integers(0, 99),
)
def test_a_run_follows_a_calendar_of_events(servers, size, load, room, patience, seed):
    capacity = None if room is None else servers + room
    arrivals = bursts(load * servers / 0.1 / bursts(1, size).rate, size)
    queue = bq.ContinuousQueue(arrivals, service=0.1, servers=servers, capacity=capacity, patience=patience)
    assert_same_path(queue, 1200, seed)


def test_a_line_too_long_to_store_is_worked_out_again():
    arrivals = bq.BMAP({0: [[-1, 0], [0, -1e-4]], 1: [[0, 0], [1e-4, 0]], 80_000: [[0.5, 0.5], [0, 0]]})
    assert_same_path(bq.ContinuousQueue(arrivals, service=0.25, servers=3), 4, seed=3)


def test_an_overload_keeps_its_services_whether_the_line_is_stored_or_not():
    arrivals = bq.BMAP.poisson(9.0)
    unstored, stored = (
        quietly(bq.ContinuousQueue(arrivals, service=EXPONENTIAL, servers=3, patience=patience), 600_000)
        for patience in (None, 1e30)
    )
    assert unstored.content.mean() == pytest.approx(stored.content.mean(), rel=1e-10)
    assert unstored.interval("content.mean").high == np.inf


@pytest.mark.parametrize("service", [0.8, stats.lognorm(1, scale=0.5), {0: 0.2, 0.3: 0.4, 1.7: 0.4}])
def test_endless_patience_repeats_the_run_of_one_server(service):
    plain, patient = (
        quietly(bq.ContinuousQueue(bursts(0.6, 4), service=service, capacity=9, patience=patience), 20_000)
        for patience in (None, 1e30)
    )
    assert patient.loss_ratio == plain.loss_ratio
    for field in ("waiting", "delay"):
        ours, theirs = getattr(patient, field), getattr(plain, field)
        assert_allclose(ours.pmf([0, 0.3, 0.6, 1.6, 2.0]), theirs.pmf([0, 0.3, 0.6, 1.6, 2.0]), rtol=1e-9)
        assert ours.mean() == pytest.approx(theirs.mean(), rel=1e-9)
    assert patient.content.mean() == pytest.approx(plain.content.mean(), rel=1e-3)


def erlang_with_any_patience(rate, servers, patience):
    """M/M/c+G at a mean service of 1, from the density of the offered wait (Baccelli and Hebuterne, 1981)."""
    wait = np.linspace(0, 12, 600_001)
    stays = patience(wait)
    lasted = integrate.cumulative_trapezoid(stays, wait, initial=0)
    below = special.pdtr(servers - 1, rate) / stats.poisson.pmf(servers - 1, rate)
    density = rate * np.exp(rate * lasted - servers * wait)
    total = below + np.trapezoid(density, wait)
    late, waited, stayed = (np.trapezoid(density * f, wait) / total for f in (stays, stays * wait, lasted))
    served = below / total + late
    return [rate * (served + stayed), waited / served, late / served, waited / served + 1,
            rate * served / servers, 1 - served]  # fmt: skip


@pytest.mark.parametrize(
    ("rate", "servers", "patience"),
    [
        (90.0, 100, None),
        (105.0, 100, stats.expon(scale=0.5)),
        (12.0, 10, stats.uniform(0.2, 1)),
        (28.0, 30, stats.lognorm(1.2, scale=0.2)),
        (1.5, 1, stats.gamma(0.5)),
    ],
)
def test_intervals_hold_the_closed_forms(rate, servers, patience):
    queue = bq.ContinuousQueue(bq.BMAP.poisson(rate), service=EXPONENTIAL, servers=servers, patience=patience)
    truths = erlang_with_any_patience(rate, servers, patience.sf if patience else np.ones_like)
    runs = [queue.simulate(100_000 + 4000 * servers, seed=seed) for seed in range(20)]
    for name, truth in zip(FIGURES[: 6 if patience else 5], truths, strict=False):
        lows, highs = np.array([run.interval(name) for run in runs]).T
        assert np.sum((lows <= truth) & (truth <= highs)) >= 16, name
        assert np.median(highs - lows) < 0.6 * truth, name


def test_erlang_b_holds_for_any_law_of_service():
    service = stats.lognorm(1.0, scale=np.exp(-0.5))
    queue = bq.ContinuousQueue(bq.BMAP.poisson(20.0), service=service, servers=22, capacity=22, patience=1.0)
    run = queue.simulate(10**6, seed=1)
    assert run.loss_ratio == pytest.approx(stats.poisson.pmf(22, 20) / stats.poisson.cdf(22, 20), rel=0.03)
    assert run.interval("waiting.mean") == run.interval("abandon_ratio") == (0, 0)


def test_more_servers_than_are_ever_busy_cost_nothing():
    run = bq.ContinuousQueue(bq.BMAP.poisson(5.0), service=2.0, servers=10**12).simulate(10**5, seed=1)
    assert_allclose(run.content.pmf(np.arange(25)), stats.poisson.pmf(np.arange(25), 10), atol=0.005)


def test_a_run_of_few_service_times_warns():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(5000.0), service=EXPONENTIAL, servers=10_000)
    with pytest.warns(bq.AccuracyWarning, match="too short"):
        queue.simulate(500_000, seed=1)


def test_a_run_that_hardly_fills_the_line_warns():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(11.0), service=EXPONENTIAL, servers=10, patience=500.0)
    with pytest.warns(bq.AccuracyWarning, match="too short"):
        queue.simulate(300_000, seed=1)


def test_giving_up_that_was_never_seen_has_a_bound():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(5.0), service=EXPONENTIAL, servers=10, patience=5.0)
    run = pickle.loads(pickle.dumps(queue.simulate(10**5, seed=1)))
    assert run.abandon_ratio == 0 < run.interval("abandon_ratio").high < 1e-3
    assert "give up" in run.diagnostics.notes
    assert "none seen" in repr(run)


def test_too_many_packets_at_once_are_refused():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(1.0, batch={10**7: 1}), service=1.0, patience=1.0)
    with pytest.raises(bq.LimitError, match="give the queue a capacity"):
        queue.simulate(10, seed=1)
