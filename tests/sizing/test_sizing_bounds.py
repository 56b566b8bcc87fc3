"""The bounds that stand in for a solve hold, and settle what no solver reaches."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from burstq._sizing.bounds import late_share_of_a_dar, share_beyond

TRAINS = bq.Trains({0: 0.98, 1: 0.02}, bq.Geometric(3, start=1))


@settings(max_examples=60)
@given(st.lists(st.integers(1, 30), min_size=3, max_size=9), st.floats(0, 0.98), st.integers(0, 4))
def test_the_bound_on_a_dar_holds(weights, beta, spare):
    source = bq.DAR([weight / sum(weights) for weight in weights], beta)
    queue = bq.SlottedQueue(source, servers=int(source.rate + 0.1) + 1 + spare)
    assert queue.solve().waiting.sf(0) <= late_share_of_a_dar(queue) * (1 + 1e-9)


@pytest.mark.parametrize(("servers", "service"), [(1, 1), (3, 1), (1, 2), (1, {1: 0.5, 3: 0.5})])
@pytest.mark.parametrize("source", [bq.DBMAP.on_off(0.002, 5, 50), bq.DBMAP.on_off(0.2, 2, 3000)])
def test_the_bound_on_many_sources_holds(source, servers, service):
    queue = bq.SlottedQueue(source.copies(60), servers=servers, service=service, capacity=8)
    assert 0 < queue.solve().loss_ratio < share_beyond(queue, 8) < 0.1


def test_runs_too_long_for_the_solver_are_sized():
    source = bq.DAR(bq.Geometric(2), 0.9999)
    assert bq.min_servers(bq.SlottedQueue(source), waiting=5) == 16
    # With such runs, the late packets are nearly those of the slots that pass the servers.
    passing = [sum(x * source.marginal.pmf(x) for x in range(s + 1, 200)) / 2 for s in (15, 16)]
    assert passing[0] > 0.012 > 0.0098 > passing[1]


@pytest.mark.parametrize("options", [{"servers": 3}, {"service": 2}])
@pytest.mark.parametrize("source", [bq.DBMAP.on_off(1e-9, 5, 50), bq.DBMAP.on_off(1, 2, 1e8)])
def test_sources_past_a_limit_are_refused_without_large_solves(source, options, monkeypatch):
    solve = bq.SlottedQueue.solve

    def watched(queue):
        assert not 60 < queue.arrivals.rate / source.rate < 2048
        return solve(queue)

    monkeypatch.setattr(bq.SlottedQueue, "solve", watched)
    with pytest.raises(bq.LimitError, match="it is met"):
        bq.max_sources(bq.SlottedQueue(source, capacity=100, **options), loss=1e-6)


def test_copies_of_trains_are_sized_as_one_source():
    assert bq.max_sources(bq.SlottedQueue(TRAINS), waiting=20) == 9
    for n in (9, 10):
        waiting = bq.SlottedQueue(bq.Trains(stats.binom(n, 0.02), TRAINS.length)).solve().waiting
        assert waiting.var() == pytest.approx(
            bq.SlottedQueue(TRAINS.copies(n)).solve().waiting.var(), rel=1e-8
        )
        assert (waiting.ppf(0.99) <= 20) == (n == 9)
