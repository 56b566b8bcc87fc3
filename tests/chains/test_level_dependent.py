"""The level-dependent QBD against the whole matrix."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from burstq.chains import QBD, LevelDependentQBD
from oracles.continuous_chain import gth


@given(st.lists(st.sampled_from([1, 2, 3, 20, 40]), min_size=1, max_size=6), st.booleans(), st.integers(0))
def test_levels_of_any_sizes_match_the_whole_matrix(sizes, rates, seed):
    levels = np.repeat(np.arange(len(sizes)), sizes)
    whole = 10 ** np.random.default_rng(seed).uniform(-6, 0, (len(levels), len(levels)))
    whole *= abs(levels[:, None] - levels) <= 1
    whole = whole - np.diag(whole.sum(axis=1)) if rates else whole / whole.sum(axis=1, keepdims=True)

    def blocks(step):
        pairs = [(n, n + step) for n in range(len(sizes)) if 0 <= n + step < len(sizes)]
        return [whole[np.ix_(levels == n, levels == k)] for n, k in pairs]

    solution = LevelDependentQBD(blocks(-1), blocks(0), blocks(1)).solve()
    expected = gth(whole)
    assert_allclose(np.concatenate(solution.pi), expected, rtol=1e-11)
    assert_allclose(solution.level.pmf(range(len(sizes))), np.bincount(levels, expected), rtol=1e-11)
    assert_allclose(solution.level.mean(), levels @ expected, rtol=1e-11)
    assert solution.diagnostics.residual < 1e-12


def test_a_repeating_level_gives_the_plain_qbd():
    down, local, up = np.array([[2, 0], [0, 0]]), np.array([[-3.1, 0.1], [0.5, -1.5]]), np.eye(2)
    plain = QBD(down, local, up).solve()
    solution = LevelDependentQBD([down] * 3, [down + local, *[local] * 3], [up] * 4, repeats=True).solve()
    for level in 0, 3, 4, 500:
        assert_allclose(solution.pi_at(level), plain.pi_at(level), rtol=1e-9)
        assert_allclose(solution.level.sf(level), plain.level.sf(level), rtol=1e-9)
    assert_allclose(solution.level.var(), plain.level.var(), rtol=1e-12)
    assert_allclose(solution.level.tail, plain.level.tail, rtol=1e-10)


def test_levels_whose_ratio_is_past_any_double():
    down, up = np.arange(1.0, 5001), np.full(5000, 2000.0)
    solution = LevelDependentQBD(down, -np.append(0, down) - np.append(up, 0), up).solve()
    levels = [0, 700, 2000, 3500, 5000]
    assert_allclose(solution.level.pmf(levels), stats.poisson.pmf(levels, 2000), rtol=1e-9)


def test_a_chain_is_a_value():
    chain = LevelDependentQBD([0.5], [0.66667, 0.5], [0.33334])
    assert_allclose(chain.local[0] + chain.up[0], 1, rtol=1e-15)
    assert pickle.loads(pickle.dumps(chain)) == chain
    assert pickle.loads(pickle.dumps(chain.solve())).level.mean() == chain.solve().level.mean()
    assert (
        repr(LevelDependentQBD([2], [-1, -2], [1]))
        == "LevelDependentQBD([[[2.0]]], [[[-1.0]], [[-2.0]]], [[[1.0]]])"
    )


@pytest.mark.parametrize(
    ("down", "local", "up", "repeats", "words"),
    [
        ([], [], [], False, "local has 0 blocks"),
        (1, [-1, -1], [1], False, "down is 1"),
        ([0, 1], [-1, -1], [1], False, "down has 2 blocks"),
        ([1], [-1, -1], [1, 1], False, "up has 2 blocks"),
        ([1], [-1, -1], [[[1, 0]]], False, r"up\[0\] is 1 by 2"),
        ([1], [-1, -3], [1], False, r"local\[1\] \+ down\[0\] sums to -2"),
        ([-1], [-1, -1], [1], False, r"down\[0\]\[0\]\[0\] is -1"),
        ([1, 1], [-1, -1, -1], [1, 0], False, "End the chain at level 1"),
        ([[[1], [1]]], [-1, -2 * np.eye(2)], [[[1, 0]], np.eye(2)], True, "cannot repeat"),
        ([1], [-2, -3], [2, 2], True, "a load of 2"),
    ],
)
def test_bad_input(down, local, up, repeats, words):
    with pytest.raises(bq.ModelError, match=words):
        LevelDependentQBD(down, local, up, repeats=repeats).solve()
