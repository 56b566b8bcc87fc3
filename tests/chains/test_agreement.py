"""Random chains against a truncated one, and against each other."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from burstq.chains import QBD, GM1Chain, MG1Chain, stationary
from oracles.block_chains import random_blocks, truncated_gm1, truncated_mg1

seeds = st.integers(0, 10**6)


def chains(counts=(3, 4, 9, 25), loads=(1e-12, 0.3, 0.9, 0.999)):
    return st.builds(
        random_blocks,
        seeds,
        st.sampled_from([1, 2, 3, 5, 8, 17, 40]),
        st.sampled_from(counts),
        st.sampled_from(loads),
        stay=st.sampled_from([0, 0.9]),
        density=st.sampled_from([0.2, 1]),
    )


def as_generator(A, rate, local=1):
    rates = rate * A
    rates[local] -= rate * np.eye(A.shape[1])
    return rates


def assert_same_levels(solution, expected):
    levels = np.arange(len(expected))
    weights = expected.sum(axis=1)
    assert_allclose([solution.pi_at(n) for n in range(12)], expected[:12], rtol=1e-10, atol=1e-280)
    assert_allclose([solution.level.moment(k) for k in (1, 2, 3)], [weights @ levels**k for k in (1, 2, 3)])
    assert_allclose(solution.level.sf(25), weights[26:].sum(), rtol=1e-8, atol=1e-280)


@settings(max_examples=25)
@given(seeds, st.integers(1, 5), st.integers(3, 6), st.sampled_from([0.05, 0.3]), st.sampled_from([0.3, 1]))
def test_mg1_type_with_its_own_boundary(seed, phases, count, load, density):
    A = random_blocks(seed, phases, count, load, density=density)
    B = random_blocks(seed + 1, phases, 9, 1.5)
    assert_same_levels(MG1Chain(A, B).solve(), truncated_mg1(A, B, 200))


@settings(max_examples=25)
@given(seeds, st.integers(1, 5), st.sampled_from([5, 14]), st.sampled_from([0.3, 1]))
def test_gm1_type_with_its_own_boundary(seed, phases, count, density):
    A = random_blocks(seed, phases, count, 1.8, density=density)
    landing = np.random.default_rng(seed).dirichlet(np.ones(phases), phases)
    B = [A[n + 1 :].sum(axis=0) @ landing for n in range(count - 1)]
    assert_same_levels(GM1Chain(A, B).solve(), truncated_gm1(A, B, 200))


@pytest.mark.parametrize("phases", [4, 24])
def test_a_level_entered_in_few_phases(phases):
    A = random_blocks(3, phases, 4, 0.3)
    A[0] = A[0] @ np.eye(phases)[np.arange(phases) // 2 * 2]
    solution = MG1Chain(A).solve()
    assert not solution.G[:, 1::2].any()
    assert_same_levels(solution, truncated_mg1(A, A, 70))


@given(chains())
def test_g_solves_its_equation_in_every_entry_and_the_phases_keep_their_law(A):
    solution = MG1Chain(A).solve()
    G = solution.G
    assert_allclose(sum(block @ np.linalg.matrix_power(G, k) for k, block in enumerate(A)), G, rtol=1e-11)
    assert_allclose(G.sum(axis=1), 1, rtol=1e-14)
    assert solution.diagnostics.residual < 1e-13
    assert_allclose(solution.pi.sum(axis=0), stationary(A.sum(axis=0)), rtol=1e-9)
    assert_allclose(solution.pi.sum(axis=1) @ np.arange(len(solution.pi)), solution.level.mean(), rtol=1e-9)


@given(chains(counts=(4, 9, 16), loads=(1.001, 1.5)))
def test_r_solves_its_equation_in_every_entry_and_the_phases_keep_their_law(A):
    solution = GM1Chain(A).solve()
    R = solution.R
    assert_allclose(sum(np.linalg.matrix_power(R, k) @ block for k, block in enumerate(A)), R, rtol=1e-11)
    assert_allclose(solution.pi.sum(axis=0), stationary(A.sum(axis=0)), rtol=1e-9)
    if solution.level.tail is not None:
        assert_allclose(solution.level.tail.ratio, abs(np.linalg.eigvals(R)).max(), rtol=1e-10)


@given(chains(counts=[3]))
def test_a_qbd_is_of_both_types(A):
    down, local, up = A
    qbd = QBD(down, local, up).solve()
    mg1 = MG1Chain(A, [down + local, up]).solve()
    gm1 = GM1Chain(A[::-1]).solve()
    assert_allclose(qbd.G, mg1.G, rtol=1e-12)
    assert_allclose(qbd.R, gm1.R, rtol=1e-12)
    assert_allclose(qbd.R @ down, up @ qbd.G, rtol=1e-11)
    for other in (mg1, gm1):
        assert_allclose(other.level.var(), qbd.level.var(), rtol=1e-9)
        assert_allclose(other.pi_at(3), qbd.pi_at(3), rtol=1e-9)


@given(chains(), st.sampled_from([1e-9, 1, 1e12]))
def test_the_unit_of_time_does_not_matter(A, rate):
    slotted = MG1Chain(A, [A[0] + A[1], *A[2:]]).solve()
    continuous = MG1Chain(as_generator(A, rate)).solve()
    assert_allclose(continuous.G, slotted.G, rtol=1e-9)
    assert_allclose(continuous.level.mean(), slotted.level.mean(), rtol=1e-9)
    assert_allclose(continuous.pi_at(2), slotted.pi_at(2), rtol=1e-9)


def test_generators_with_their_own_boundary():
    A, B = random_blocks(1, 3, 3, 0.5), random_blocks(2, 3, 5, 1.2)
    solution = MG1Chain(as_generator(A, 7), as_generator(B, 7, local=0)).solve()
    assert_same_levels(solution, truncated_mg1(A, B, 150))

    down, local, up = as_generator(A, 7)
    lowest = np.roll(A[0] + A[1], 1, axis=1)
    expected = truncated_mg1(A, [lowest, A[2]], 150)
    assert_same_levels(QBD(down, local, up, boundary=7 * (lowest - np.eye(3))).solve(), expected)
    assert_same_levels(GM1Chain([up, local, down], [7 * (lowest - np.eye(3)), down]).solve(), expected)
