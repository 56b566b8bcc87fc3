import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import burstq as bq
from checks import close
from oracles.markov_chain import product_blocks
from oracles.slotted_chain import stationary
from strategies import dbmap_blocks

SOURCE = bq.DBMAP.on_off(0.5, 6, 18)


def plain_descriptors(blocks, last_lag):
    """The rate and the autocovariances, from their definitions."""
    counts, moves = np.arange(len(blocks)), blocks.sum(axis=0)
    pi, weighted = stationary(moves), np.tensordot(counts, blocks, 1)
    rate = (pi @ weighted).sum()
    later = [(pi @ weighted @ np.linalg.matrix_power(moves, k) @ weighted).sum() for k in range(last_lag)]
    return rate, np.array([(pi @ np.tensordot(counts**2, blocks, 1)).sum(), *later]) - rate**2


def assert_describes(process, blocks):
    rate, covariances = plain_descriptors(blocks, 40)
    assert process.rate == close(rate)
    assert_allclose(process.acf(np.arange(41)[::-1]), covariances[::-1] / covariances[0], atol=1e-11)
    for t in (1, 2, 23, 40):
        k = np.arange(1, t)
        assert process.idc(t) == close((covariances[0] + 2 * (1 - k / t) @ covariances[k]) / rate)


@given(dbmap_blocks())
def test_descriptors_follow_their_definitions(blocks):
    assert_describes(bq.DBMAP(blocks), blocks)


@given(dbmap_blocks(most_count=2), dbmap_blocks(most_phases=2), st.integers(1, 3))
def test_a_sum_is_the_product_of_its_sources_lumped_or_not(first, second, n):
    sources, blocks = (
        bq.superpose(bq.DBMAP(first).copies(n), bq.DBMAP(second)),
        product_blocks(*[first] * n, second),
    )
    assert_describes(sources, blocks)
    assert_describes(sources.to_dbmap(), blocks)
    assert_allclose(
        sources.marginal.pmf(np.arange(len(blocks))),
        blocks.sum(axis=2) @ stationary(blocks.sum(axis=0)),
        rtol=1e-10,
    )


def test_an_on_off_source_far_out():
    fade = 1 - 1 / 6 - 1 / 18
    covariance = 0.25 * 0.25 * 0.75
    assert SOURCE.rate == close(0.125)
    assert SOURCE.acf([1, 300]) == close(covariance * fade ** np.array([1, 300]) / (0.125 * 0.875))
    assert SOURCE.idc([math.inf, 1e17]) == close([0.875 + 2 * covariance * fade / (1 - fade) / 0.125] * 2)
    assert SOURCE.acf(10**15) == 0


def test_equal_sources_are_lumped():
    assert bq.superpose(SOURCE, SOURCE.copies(2).copies(3), bq.DBMAP(SOURCE.blocks)) == SOURCE.copies(8)
    assert SOURCE.copies(1) is bq.superpose(SOURCE) is SOURCE
    assert SOURCE.copies(30).to_dbmap().phases == 31
    assert bq.DAR([0.5, 0.3, 0.2], 0.5).copies(4).to_dbmap().phases == math.comb(6, 2)


def test_a_million_copies_need_no_phases():
    crowd = bq.DBMAP.on_off(8e-6, 100, 900).copies(10**6)
    assert crowd.rate == close(0.8)
    assert crowd.marginal.pmf([0, 30]) == close(stats.binom.pmf([0, 30], 10**6, 8e-7))
    assert crowd.sample(20_000, seed=1).mean() == close(0.8, 0.03)


@pytest.mark.parametrize(
    "process",
    [
        SOURCE,
        SOURCE.copies(3),
        SOURCE.copies(500),
        bq.DBMAP({0: [[0, 0.5], [0.3, 0]], 2: [[0.1, 0], [0.2, 0]], 5: [[0, 0.4], [0, 0.5]]}).copies(20),
        bq.superpose(SOURCE, bq.DAR(bq.Geometric(0.5), 0.8).copies(2), {-1: 0.1, 0: 0.9}),
    ],
    ids=repr,
)
def test_a_sample_has_the_law_and_the_correlation(process):
    counts = process.sample(300_000, seed=4)
    assert_array_equal(counts[:50], process.sample(50, seed=4))
    values = np.unique(counts)
    assert_allclose(
        np.searchsorted(np.sort(counts), values, "right") / counts.size,
        process.marginal.cdf(values),
        atol=0.01,
    )
    assert_allclose(
        [np.corrcoef(counts[k:], counts[:-k])[0, 1] for k in (1, 2, 5)], process.acf([1, 2, 5]), atol=0.015
    )
    firsts = [process.sample(1, seed=seed)[0] for seed in range(2000)]
    assert np.mean(firsts) == pytest.approx(process.rate, abs=4 * process.marginal.std() / math.sqrt(2000))


def test_they_are_values():
    mixed = bq.superpose(SOURCE.copies(4), bq.DBMAP({0: [[0.5]], 2: [[0.5]]}))
    assert repr(mixed) == (
        "superpose(DBMAP.on_off(rate=0.5, mean_on=6.0, mean_off=18.0).copies(4), "
        "DBMAP([[[0.5]], [[0.0]], [[0.5]]]))"
    )
    assert pickle.loads(pickle.dumps(mixed)) == mixed == eval(repr(mixed), vars(bq))
    with pytest.raises(ValueError, match="read-only"):
        SOURCE.blocks[0, 0, 0] = 1


def test_rounded_rows_are_repaired():
    repaired = bq.DBMAP([[[0.33333, 0.33333], [0.5, 0]], [[0, 0.33333], [0, 0.5]]])
    assert repaired.blocks.sum(axis=(0, 2)) == close([1, 1], 1e-15)
    assert bq.DBMAP(repaired.blocks) == repaired


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (lambda: bq.DBMAP([[[0.8, 0.5], [0.1, 0.4]], [[0.1, 0], [0, 0.1]]]), bq.ModelError, "1.4.*ranspos"),
        (lambda: bq.DBMAP([[[0.5, 0.5], [0.5, 0.5]], [[0]]]), bq.ModelError, r"blocks\[1\]"),
        (lambda: bq.DBMAP([[[0.5, 0.5], [1]]]), bq.ModelError, "equal length"),
        (lambda: bq.DBMAP([[[1.1]], [[-0.1]]]), bq.ModelError, "-0.1"),
        (lambda: bq.DBMAP([[[math.nan]]]), bq.ModelError, "nan"),
        (lambda: bq.DBMAP([np.eye(2)]), bq.ModelError, "closed classes"),
        (lambda: bq.DBMAP({}), bq.ModelError, "at least one"),
        (lambda: bq.DBMAP({-1: [[1]]}), bq.ModelError, "-1"),
        (lambda: bq.DBMAP({10**12: [[1]]}), bq.LimitError, "larger units"),
        (lambda: bq.DBMAP.on_off(2, 5, 5), bq.ModelError, "rate is 2"),
        (lambda: bq.DBMAP.on_off(0.5, 0.5, 5), bq.ModelError, "mean_on is 0.5"),
        (lambda: SOURCE.copies(0), bq.ModelError, "copies is 0"),
        (lambda: SOURCE.copies(2.5), bq.ModelError, "2.5"),
        (lambda: SOURCE.copies(10**12), bq.LimitError, "limit"),
        (lambda: bq.superpose(), bq.ModelError, "at least one"),
        (lambda: bq.superpose([SOURCE, SOURCE]), bq.ModelError, r"\*sources"),
        (lambda: bq.superpose(SOURCE, "more"), bq.ModelError, "source 2 is 'more'"),
        (lambda: bq.DAR(bq.Geometric(1), 0.5).to_dbmap(), bq.UnsupportedModelError, "no largest"),
    ],
)
def test_bad_input_names_the_value(attempt, error, message):
    with pytest.raises(error, match=message):
        attempt()
