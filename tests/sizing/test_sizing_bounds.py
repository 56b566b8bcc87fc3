"""The bounds that stand in for a solve settle what no solver reaches."""

import pytest
from scipy import stats

import burstq as bq

TRAINS = bq.Trains({0: 0.98, 1: 0.02}, bq.Geometric(3, start=1))


def test_runs_too_long_for_the_solver_are_sized():
    source = bq.DAR(bq.Geometric(2), 0.9999)
    assert bq.min_servers(bq.SlottedQueue(source), waiting=5) == 16
    # With such runs, the late packets are nearly those of the slots that pass the servers.
    passing = [sum(x * source.marginal.pmf(x) for x in range(s + 1, 200)) / 2 for s in (15, 16)]
    assert passing[0] > 0.012 > 0.0098 > passing[1]


@pytest.mark.parametrize("options", [{"servers": 3}, {"service": 2}])
@pytest.mark.parametrize("source", [bq.DBMAP.on_off(1e-9, 5, 50), bq.DBMAP.on_off(1, 2, 1e8)])
def test_sources_past_a_limit_are_refused(source, options):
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
