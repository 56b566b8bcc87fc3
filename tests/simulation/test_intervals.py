"""Coverage over many seeds, and the warnings."""

import itertools
import math
import warnings
from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

import burstq as bq

MMPP = bq.BMAP.mmpp([[-0.05, 0.05], [0.2, -0.2]], rates=[0.3, 2.0])
DAR = bq.DAR(bq.Geometric(2), 0.6)
FIGURES = ["content.mean", "waiting.mean", "waiting.std", "waiting.p99", "loss_ratio", "utilization"]


def figure_of(result, name):
    field, _, column = name.partition(".")
    return result.to_dict()[field][column] if column else getattr(result, field)


@pytest.mark.parametrize(
    ("queue", "n"),
    [
        (bq.SlottedQueue(DAR, servers=3, capacity=120), 100_000),
        (bq.SlottedQueue(bq.DBMAP.on_off(0.9, 10, 40).copies(3), capacity=60), 100_000),
        (bq.ContinuousQueue(MMPP, service=1.0, capacity=45), 50_000),
    ],
)
def test_intervals_cover_and_adequate_runs_are_silent(queue, n):
    exact = queue.solve()
    truths = np.array([figure_of(exact, name) for name in FIGURES])
    runs = [queue.simulate(n, seed=seed) for seed in range(150)]
    lows, highs = np.array([[run.interval(name) for name in FIGURES] for run in runs]).T
    covered = ((truths >= lows.T) & (truths <= highs.T)).mean(axis=0)
    # 0.9 is about three standard errors below 0.95.
    assert covered.min() >= 0.9, covered
    assert covered.mean() >= 0.935, covered
    # An interval could cover by being wide, but the ideal one has 3.92 standard deviations.
    assert np.median(highs[1] - lows[1]) < 5 * np.std([run.waiting.mean() for run in runs])


@pytest.mark.parametrize(
    "queue",
    [
        bq.SlottedQueue(DAR, servers=3, capacity=210),
        # The buffer shows nothing of how long an overflow lasts.
        bq.SlottedQueue(bq.DBMAP.on_off(1, 50, 600).copies(5), servers=3, capacity=3),
    ],
)
@pytest.mark.filterwarnings("ignore::burstq.AccuracyWarning")
def test_the_bound_on_an_unseen_loss_allows_for_clusters(queue):
    truth, n = queue.solve().loss_ratio, 40_000
    runs = [queue.simulate(n, seed=seed) for seed in range(100)]
    blind = [run for run in runs if run.loss_ratio == 0]
    assert len(blind) >= 10
    # The rule of three for independent losses would fail each time.
    assert truth > 3 / (n * queue.arrivals.rate)
    assert all(
        run.interval("loss_ratio").low == 0 and truth < run.interval("loss_ratio").high for run in blind
    )
    assert sum(low <= truth <= high for low, high in (run.interval("loss_ratio") for run in runs)) >= 95
    assert "none seen" in repr(blind[0])
    assert "No loss was seen" in blind[0].diagnostics.notes


def test_the_bound_allows_for_a_batch_that_never_came():
    sizes = {0: 0.5, 1: 0.5 - 1e-6, 200: 1e-6}
    for queue in (
        bq.SlottedQueue(sizes, capacity=30),
        bq.ContinuousQueue(bq.BMAP.poisson(0.2, batch={1: 1 - 1e-6, 200: 1e-6}), service=1, capacity=30),
    ):
        run, truth = queue.simulate(200_000, seed=2), queue.solve().loss_ratio
        assert run.loss_ratio == 0
        assert truth < run.interval("loss_ratio").high < 3 * truth


def test_what_cannot_happen_is_exactly_zero():
    run = bq.SlottedQueue(DAR, servers=4).simulate(10**5, seed=1)
    assert run.interval("loss_ratio") == run.interval("removal_ratio") == (0, 0)
    rarely_negative = bq.SlottedQueue({-1: 1e-12, 0: 0.5, 1: 0.5}).simulate(10**4, seed=1)
    assert rarely_negative.removal_ratio == 0 < rarely_negative.interval("removal_ratio").high


@pytest.mark.parametrize(
    ("queue", "n"),
    [
        (bq.SlottedQueue(DAR, servers=3), 1),
        (bq.SlottedQueue(DAR, servers=3), 2000),
        (bq.SlottedQueue(bq.DAR(bq.Geometric(2), 0.9999), servers=3, capacity=20), 50_000),
        (bq.SlottedQueue(bq.superpose([0.5, 0.5], bq.DBMAP.on_off(1, 1e5, 1e7)), capacity=9), 50_000),
        (bq.SlottedQueue({0: 0.5, 1: 0.5, 3000: 1e-6}, capacity=9), 10_000),
        (bq.SlottedQueue({0: 1, 1: 1e-9}), 10_000),
        (bq.SlottedQueue({0: 0.4, 2: 0.6}, capacity=10**6), 50_000),
        (bq.ContinuousQueue(bq.BMAP.poisson(0.99), service=1), 50_000),
        (bq.ContinuousQueue(bq.BMAP.poisson(1e9), service=1, capacity=5), 50_000),
        (bq.ContinuousQueue(MMPP, service={0.5: 0.5, 1: 0.5}), 5),
    ],
)
def test_a_short_run_warns(queue, n):
    for seed in range(10):
        with pytest.warns(bq.AccuracyWarning, match=r"too short.*Simulate 10+ or more"):
            run = queue.simulate(n, seed=seed)
        assert "nan" not in repr(run)


@pytest.mark.parametrize(
    "queue",
    [
        bq.SlottedQueue(0),
        bq.SlottedQueue(-1),
        bq.SlottedQueue(2, servers=3),
        bq.SlottedQueue(5, service=3, capacity=4),
        bq.SlottedQueue(bq.OnOff(1, 6, 2), servers=2),
        bq.SlottedQueue(bq.OnOff(1, 1, 2), capacity=50),
        bq.SlottedQueue({0: 0.99, 1: 0.01}),
        bq.SlottedQueue(bq.Geometric(2), capacity=500),
        bq.SlottedQueue(bq.MittagLeffler(0.7, 1), servers=3, capacity=10),
        bq.ContinuousQueue(bq.BMAP.poisson(3), service=1, capacity=200),
    ],
)
def test_periodic_idle_and_full_queues_are_silent(queue):
    with warnings.catch_warnings(action="error"):
        for seed in range(5):
            assert queue.simulate(100_003, seed=seed).diagnostics.iterations == 100_003


def test_counts_of_infinite_mean_lose_everything_in_the_long_run():
    run = bq.SlottedQueue(bq.MittagLeffler(0.9, 1), servers=3, capacity=10).simulate(10**5, seed=1)
    assert run.loss_ratio < run.interval("loss_ratio").high == 1


@pytest.mark.parametrize(
    "queue",
    [
        bq.SlottedQueue([0, 0.5, 0.5]),
        bq.SlottedQueue({-1: 0.2, 2: 0.8}, servers=2, service={1: 0.5, 3: 0.5}),
        bq.ContinuousQueue(bq.BMAP.poisson(1.5), service=1),
        bq.ContinuousQueue(bq.BMAP.poisson(1.5), service=stats.uniform(0.5, 1)),
    ],
)
def test_an_unstable_queue_warns_and_grows_at_its_rate(queue):
    n = 320_000
    with pytest.warns(bq.AccuracyWarning, match="unstable"):
        run = queue.simulate(n, seed=1)
    growth = 0.5 if isinstance(queue, bq.SlottedQueue) and queue.servers == 1 else 0.4
    growth = 1 / 3 if isinstance(queue, bq.ContinuousQueue) else growth
    assert run.content.ppf([0.1, 0.9]) == pytest.approx(
        growth * n * (np.array([0.1, 0.9]) + 1 / 16), rel=0.06
    )
    assert run.utilization == 1
    assert run.interval("waiting.mean").high == run.interval("content.p50").high == math.inf


@pytest.mark.parametrize(
    ("queue", "unbounded"),
    [
        (bq.ContinuousQueue(bq.BMAP.poisson(0.3), service=stats.pareto(1.8)), "waiting.mean"),
        (bq.ContinuousQueue(bq.BMAP.poisson(0.3), service=stats.pareto(2.5)), "waiting.std"),
        (bq.SlottedQueue(bq.MittagLeffler(0.05, 1)), "waiting.p50"),
    ],
)
def test_a_heavy_tail_warns_and_sets_no_bound(queue, unbounded):
    with pytest.warns(bq.AccuracyWarning, match="heavy|unstable|held there"):
        assert queue.simulate(10**4, seed=1).interval(unbounded).high == math.inf


def test_long_memory_warns_at_any_length():
    queue = bq.SlottedQueue(bq.Trains([0.8, 0.2], stats.zipf(2.7)), capacity=10)
    with pytest.warns(bq.AccuracyWarning, match="infinite variance"):
        assert queue.simulate(10**5, seed=1).loss_ratio < 0.1


@pytest.mark.parametrize(
    ("queue", "lengths"),
    [
        (bq.SlottedQueue(DAR, servers=3), [12_000]),
        (bq.SlottedQueue(bq.DAR(bq.Geometric(2), 0.9), servers=6), [15_000, 70_000]),
        (bq.SlottedQueue(bq.DBMAP.on_off(1, 20, 80).copies(6), servers=3), [5000, 14_000]),
    ],
)
def test_runs_that_barely_escape_the_warning_cover(queue, lengths):
    exact = queue.solve().waiting
    silent = []
    for n, seed in itertools.product(lengths, range(200)):
        with warnings.catch_warnings(action="error"), suppress(bq.AccuracyWarning):
            silent.append(queue.simulate(n, seed=seed))
    assert 100 < len(silent) < 200 * len(lengths)
    for name, truth in [("waiting.mean", exact.mean()), ("waiting.p99", exact.ppf(0.99))]:
        assert np.mean([low <= truth <= high for low, high in (run.interval(name) for run in silent)]) >= 0.9
