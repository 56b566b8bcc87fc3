"""Traffic that repeats itself is stable at load 1."""

import numpy as np
import pytest

import burstq as bq


def cycle(*counts):
    step = np.roll(np.eye(len(counts)), 1, axis=1)
    return bq.DBMAP([step * (np.array(counts) == k)[:, None] for k in range(max(counts) + 1)])


@pytest.mark.parametrize(
    "arrivals", [4, bq.DAR(4, 0.9), bq.superpose(1, 3), bq.DAR(2, 0).copies(2), bq.Trains(2, 2), cycle(4)]
)
def test_constant_traffic_needs_no_spare_server(arrivals):
    queue = bq.SlottedQueue(arrivals, servers=4)
    result = queue.solve()
    assert (result.waiting.sf(0), result.content.mean(), result.loss_ratio, result.utilization) == (
        0,
        4,
        0,
        1,
    )
    assert bq.min_servers(queue, waiting=0) == 4
    assert queue.simulate(10**4, seed=1).waiting.mean() == 0


def test_constant_sources_can_fill_the_servers():
    assert bq.max_sources(bq.SlottedQueue(2, servers=6), waiting=0) == 3


@pytest.mark.parametrize(
    ("counts", "options", "waits"),
    [
        ((0, 2), {}, [0, 1]),
        ((6, 0, 1, 1), {"servers": 2}, [0, 0, 1, 1, 2, 2, 1, 0]),
        ((2, 0, 0, 0, 0, 0), {"service": 3}, [0, 3]),
    ],
)
def test_periodic_traffic_waits_as_in_its_first_period(counts, options, waits):
    result = bq.SlottedQueue(cycle(*counts), **options).solve()
    assert result.waiting.pmf(range(5)) == pytest.approx(np.bincount(waits, minlength=5) / len(waits))
    assert result.loss_ratio == 0


@pytest.mark.parametrize(
    "queue",
    [
        bq.SlottedQueue(5, servers=4),
        bq.SlottedQueue({3: 1e-9, 4: 1 - 2e-9, 5: 1e-9}, servers=4),
        bq.SlottedQueue(cycle(1, 0), service={1: 0.5, 3: 0.5}),
        bq.SlottedQueue(bq.DBMAP([[[0.5, 0.5], [0, 0]], np.zeros((2, 2)), [[0, 0], [0.5, 0.5]]])),
    ],
)
def test_any_chance_at_load_1_is_unstable(queue):
    with pytest.raises(bq.UnstableQueueError):
        queue.solve()
