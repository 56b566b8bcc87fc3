import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

import burstq as bq
from burstq.chains import stationary
from oracles.block_chains import plain_stationary


@pytest.mark.parametrize(
    ("P", "expected"),
    [
        pytest.param([[1.0, 1e-17], [0.5e-17, 1.0]], [1 / 3, 2 / 3], id="nearly decomposable"),
        pytest.param([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]], [0.25, 0.5, 0.25], id="periodic"),
        pytest.param([[0.5, 0.5, 0], [0.25, 0.75, 0], [0.1, 0, 0.9]], [1 / 3, 2 / 3, 0], id="transient"),
        pytest.param([[-2, 2], [1, -1]], [1 / 3, 2 / 3], id="generator"),
        pytest.param([[0, 0], [3, -3]], [1, 0], id="absorbing generator"),
        pytest.param([[0.66667, 0.33334], [1, 0]], [1.00001 / 1.33335, 0.33334 / 1.33335], id="rounded"),
        pytest.param([[-2.0001, 2], [1, -1]], [1 / 3, 2 / 3], id="rounded generator"),
        pytest.param(scipy.sparse.csr_array([[0, 1], [1, 0]]), [0.5, 0.5], id="sparse"),
        pytest.param([[1]], [1], id="one state"),
        pytest.param([[0]], [1], id="generator of one state"),
    ],
)
def test_closed_forms(P, expected):
    assert_allclose(stationary(P), expected, rtol=1e-14)


@pytest.mark.parametrize("flip", [False, True])
def test_entries_keep_their_digits_however_far_they_span(flip):
    Q = np.diag(np.full(199, 1e-10), 1) + np.diag(np.ones(199), -1)
    Q -= np.diag(Q.sum(axis=1))
    found = np.flip(stationary(np.flip(Q))) if flip else stationary(Q)
    assert_allclose(found[:31], (1 - 1e-10) * 1e-10 ** np.arange(31), rtol=1e-13)
    assert not found[32:].any()


def test_two_peaks_are_weighed_across_a_valley_below_underflow():
    rises = np.repeat([1e-50, 1], 20)
    Q = np.diag(rises, 1) + np.diag(rises[::-1], -1)
    assert_allclose(stationary(Q - np.diag(Q.sum(axis=1)))[[0, 1, -2, -1]], [0.5, 0.5e-50, 0.5e-50, 0.5])


@given(st.integers(0, 10**6), st.sampled_from([2, 5, 17, 50, 260]), st.sampled_from([0.05, 1]))
def test_agrees_with_plain_elimination(seed, order, density):
    rng = np.random.default_rng(seed)
    P = 10 ** rng.uniform(-12, 0, (order, order)) * (rng.random((order, order)) < density)
    P += 1e-6 * np.roll(np.eye(order), 1, axis=1)
    P /= P.sum(axis=1, keepdims=True)
    assert_allclose(stationary(P), plain_stationary(P), rtol=1e-12)


@given(st.lists(st.integers(0, 7), min_size=8, max_size=8))
def test_the_closed_classes_of_a_map_are_its_cycles(successors):
    P = np.eye(8)[successors]
    late_reach = np.linalg.matrix_power(P, 8) @ np.linalg.matrix_power(np.eye(8) + P, 8)
    cycles = {tuple(np.flatnonzero(row).tolist()) for row in late_reach}
    if len(cycles) == 1:
        assert tuple(np.flatnonzero(stationary(P))) in cycles
        return
    with pytest.raises(bq.ModelError, match=f"{len(cycles)} closed classes") as caught:
        stationary(P)
    assert all("{" + ", ".join(map(str, cycle)) + "}" in str(caught.value) for cycle in cycles)


def test_a_large_sparse_matrix_is_refused_before_it_is_made_dense():
    with pytest.raises(bq.LimitError, match="100000"):
        bq.chains.stationary(sparse.eye(10**5, format="csr"))
