"""Trains and on-off sources: descriptors, samples, reductions and input."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import assert_follows, close
from oracles.markov_chain import solve_one_slot
from oracles.regenerative_chain import geometric_train_blocks, on_off_blocks
from oracles.regenerative_models import listed_bursts, on_offs, trains

LAGS = [0, 1, -2, 3, 7, 40, 10**12]
WINDOWS = [1, 2, 5, 100, 10**9, math.inf]
SOURCES = [
    bq.Trains(bq.DAR([0.8, 0.1, 0.1], 0.8), {1: 0.5, 6: 0.5}),
    bq.Trains(bq.DAR(bq.Geometric(0.2), 0.5), bq.Geometric(6, start=2)),
    bq.OnOff(5, {1: 0.7, 12: 0.3}, bq.Geometric(2, start=1)),
    bq.OnOff.from_bursts([[1, 2, 5, 1, 1, 1], [3]], 4),
]


def any_source(rate):
    return st.one_of(trains(rate), on_offs(rate), listed_bursts(rate))


def assert_same_process(source, other):
    assert source.rate == close(other.rate)
    assert source.marginal.var() == close(other.marginal.var())
    assert_allclose(source.marginal.pmf(range(12)), other.marginal.pmf(range(12)), rtol=1e-8, atol=1e-15)
    assert_allclose(source.acf(LAGS), other.acf(LAGS), rtol=1e-8, atol=1e-13)
    assert_allclose(source.idc(WINDOWS), other.idc(WINDOWS), rtol=1e-8)


@given(any_source(0.7))
def test_descriptors_and_reduction_follow_the_chain(model):
    source, blocks = model
    assert_same_process(source, bq.DBMAP(blocks))
    assert_same_process(source.to_dbmap(), bq.DBMAP(blocks))


@pytest.mark.parametrize("beta", [0, 0.9])
def test_geometric_trains_follow_their_chain(beta):
    sessions = {0: 0.8, 1: 0.15, 2: 0.05}
    source = bq.Trains(bq.DAR(sessions, beta), bq.Geometric(3, start=1))
    assert_same_process(source, bq.DBMAP(geometric_train_blocks(sessions, beta, 3, 32)))


def test_long_bursts_follow_their_chain():
    length, size = {1: 0.5, 40: 0.3, 75: 0.2}, {1: 0.5, 4: 0.5}
    assert_same_process(bq.OnOff(30, length, size), bq.DBMAP(on_off_blocks(30, length, size)))


def test_geometric_bursts_have_two_phases():
    for length in (bq.Geometric(50, start=1), stats.geom(0.02)):
        assert bq.OnOff(200, length, 1).to_dbmap().phases == 2
        assert_same_process(bq.OnOff(200, length, 1), bq.DBMAP.on_off(1, 50, 200))


def test_heavy_tails_are_correlated_for_long():
    length, lags = stats.zipf(2.5), np.array([1, 10, 1000])
    source = bq.Trains(stats.poisson(0.5), length)
    assert_allclose(source.marginal.pmf(range(6)), stats.poisson(source.rate).pmf(range(6)), rtol=1e-8)
    # In M/G/infinity the correlation is the tail of the residual length.
    assert_allclose(
        source.acf(lags), 1 - np.cumsum(length.sf(range(1000)))[lags - 1] / length.mean(), rtol=1e-7
    )
    bursts = bq.OnOff(5, source.length, 1)
    assert source.idc(math.inf) == bursts.idc(math.inf) == math.inf
    # The longer list goes by FFT.
    assert_allclose(bursts.acf([*lags, 100_000])[:3], bursts.acf(lags), rtol=1e-9)
    assert bursts.acf(100_000) / bursts.acf(25_000) == close(0.5, 0.01)

    firsts = np.array([source.sample(60, seed=seed)[[0, -1]] for seed in range(3000)])
    assert_allclose(firsts.mean(axis=0), source.rate, rtol=0.07)
    assert np.corrcoef(firsts.T)[0, 1] == pytest.approx(source.acf(59), abs=0.06)


@pytest.mark.parametrize("source", SOURCES, ids=repr)
def test_samples_are_steady_from_the_first_slot(source):
    starts = np.array([source.sample(4, seed=seed) for seed in range(10_000)])
    assert_allclose(starts.mean(axis=0), source.rate, atol=4 * source.marginal.std() / 100)
    assert_allclose(np.corrcoef(starts.T)[0], source.acf(range(4)), atol=0.05)
    counts = source.sample(400_000, seed=1)
    assert_allclose(np.bincount(counts)[:3] / counts.size, source.marginal.pmf(range(3)), atol=0.01)
    assert np.corrcoef(counts[:-5], counts[5:])[0, 1] == pytest.approx(source.acf(5), abs=0.02)
    assert source.copies(3).sample(100_000, seed=2).mean() == close(3 * source.rate, 0.05)


@settings(max_examples=20)
@given(any_source(0.7), st.integers(1, 2), st.integers(2, 5))
def test_finite_queues_follow_the_chain(model, servers, capacity):
    source, blocks = model
    result = bq.SlottedQueue(source, servers=servers, capacity=capacity).solve()
    expected = solve_one_slot(blocks, servers, capacity)
    assert_follows(result.content, expected.content)
    assert result.loss_ratio == close(expected.loss_ratio, 1e-6)


@pytest.mark.parametrize(("servers", "capacity"), [(1, 3), (2, 10), (12, 14)])
def test_geometric_trains_outlast_a_small_buffer(servers, capacity):
    sessions = {0: 0.8, 1: 0.15, 2: 0.05}
    source = bq.Trains(sessions, bq.Geometric(3, start=1))
    result = bq.SlottedQueue(source, servers=servers, capacity=capacity).solve()
    expected = solve_one_slot(geometric_train_blocks(sessions, 0, 3, 28), servers, capacity)
    assert_follows(result.content, expected.content)
    assert result.loss_ratio == close(expected.loss_ratio, 1e-6)


def test_degenerate_trains():
    assert bq.Trains(0, 5).sample(3, seed=1).tolist() == [0, 0, 0]
    steady = bq.Trains(2, 3)
    assert steady.sample(3, seed=1).tolist() == [6, 6, 6]
    assert (steady.marginal.pmf(6), steady.acf(1), steady.idc(5)) == (1, 0, 0)


@pytest.mark.parametrize("source", SOURCES, ids=repr)
def test_sources_are_values(source):
    assert pickle.loads(pickle.dumps(source)) == source == eval(repr(source), vars(bq).copy())
    assert bq.superpose(source, source).parts == ((source, 2),)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bq.Trains([0.9, 0.1], bq.Geometric(2)), "length can be 0 .* start=1"),
        (lambda: bq.Trains([0.9, 0.1], stats.yulesimon(0.9)), "length has an infinite mean"),
        (lambda: bq.Trains({-1: 0.5, 1: 0.5}, 2), "sessions can be -1"),
        (lambda: bq.Trains(bq.MittagLeffler(0.5, 1), 2), "sessions has an infinite mean"),
        (lambda: bq.Trains(bq.DAR([0.9, 0.1], 0.5, lags=[0.5, 0.5]), 2), r"DAR\(2\)"),
        (lambda: bq.Trains(bq.DBMAP.on_off(1, 2, 3), 2), "sessions is DBMAP"),
        (lambda: bq.OnOff(0.5, 2, 1), "mean_off is 0.5"),
        (lambda: bq.OnOff(math.nan, 2, 1), "mean_off is nan"),
        (lambda: bq.OnOff(5, 2, [0.5, 0.5]), "size can be 0"),
        (lambda: bq.OnOff.from_bursts([], 5), "bursts is empty"),
        (lambda: bq.OnOff.from_bursts(3, 5), "bursts is 3"),
        (lambda: bq.OnOff.from_bursts([1, 2], 5), r"bursts\[0\] is 1"),
        (lambda: bq.OnOff.from_bursts([[1], []], 5), r"bursts\[1\] is empty"),
        (lambda: bq.OnOff.from_bursts([[1], [2, 0, 1]], 5), r"bursts\[1\]\[1\] is 0"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(bq.ModelError, match=message):
        build()


@pytest.mark.parametrize(
    "job",
    [
        lambda: bq.Trains([0.9, 0.1], 10**12),
        lambda: bq.Trains([0.9, 0.1], 30).to_dbmap(),
        lambda: bq.Trains(10**9, 2).sample(1),
        lambda: bq.OnOff(5, 10**6, 1).to_dbmap(),
    ],
)
def test_a_job_too_large_is_refused(job):
    with pytest.raises(bq.LimitError):
        job()
