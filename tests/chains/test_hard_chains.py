"""Extreme loads, sticky phases, lattices and long blocks, against closed forms and extended precision."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from burstq.chains import QBD, GM1Chain, MG1Chain
from oracles.block_chains import precise_qbd, random_blocks, truncated_mg1


def modulated(switching, rises):
    """A generator in which each phase is an M/M/1 queue with service rate 1."""
    m = len(rises)
    moves = switching * (np.roll(np.eye(m), 1, axis=1) + 0.5 * np.roll(np.eye(m), -1, axis=1))
    return np.eye(m), moves - np.diag(moves.sum(axis=1) + 1 + rises), np.diag(rises)


@pytest.mark.parametrize("load", [1e-100, 1e-20, 0.5, 0.999, 0.999999])
def test_mm1(load):
    level = QBD(1, -1 - load, load).solve().level
    assert_allclose([level.mean(), level.var()], [load / (1 - load), load / (1 - load) ** 2], rtol=1e-9)
    assert_allclose(level.tail, [load, load], rtol=1e-8)
    far = int(-600 / np.log(load))
    assert_allclose(level.sf(far - 1), load**far, rtol=1e-6)


@pytest.mark.parametrize("switching", [1, 1e-3, 1e-6])
@pytest.mark.parametrize("rises", [[0.1, 0.4, 1.9], [0.2, 0.3, 0.5, 1.4, 1.5, 1.3], [1e-20, 0, 3e-20]])
def test_sticky_phases_keep_every_entry(switching, rises):
    blocks = modulated(switching, np.array(rises))
    G, mean = precise_qbd(*blocks)
    solution = QBD(*blocks).solve()
    assert_allclose(solution.G, G, rtol=1e-12)
    assert_allclose(solution.level.mean(), mean, rtol=1e-8)


@pytest.mark.parametrize("stay", [0, 0.99, 0.9999])
@pytest.mark.parametrize("load", [0.9, 0.999])
def test_iteration_agrees_with_the_same_chain_in_groups_of_levels(stay, load):
    A = random_blocks(5, 6, 26, load, stay=stay)
    group = len(A) - 2
    band = np.zeros((group, 6, 3 * group, 6))
    for level in range(group):
        band[level, :, group + level - 1 : group + level - 1 + len(A)] = A.transpose(1, 0, 2)
    down, local, up = np.hsplit(band.reshape(6 * group, -1), 3)
    lowest = local.copy()
    lowest[:6, :6] += A[0]
    grouped = QBD(down, local, up, boundary=lowest).solve()
    solution = MG1Chain(A, [A[0] + A[1], *A[2:]]).solve()
    assert_allclose(solution.G, grouped.G[:6, -6:], rtol=1e-9)
    assert_allclose(solution.pi_at(0), grouped.pi_at(0)[:6], rtol=1e-8)


def test_lost_digits_are_announced():
    with pytest.warns(bq.AccuracyWarning, match="correct digits"):
        level = QBD(1, -2, 1 - 1e-11).solve().level
    assert_allclose(level.mean(), 1e11, rtol=1e-4)


def test_thousands_of_blocks():
    arrivals = 0.999 * stats.geom(1 / 60).pmf(np.arange(3000)) / 60
    arrivals[0] = 1 - arrivals.sum()
    phase_moves = np.array([[0.9, 0.1], [0.3, 0.7]])
    level = MG1Chain(arrivals[:, None, None] * phase_moves).solve().level
    load, factorial = arrivals @ np.arange(3000), arrivals @ (np.arange(3000) * np.arange(-1, 2999))
    assert_allclose([level.pmf(0), level.mean()], [1 - load, load + factorial / (2 * (1 - load))], rtol=1e-9)


def test_dm1_with_more_blocks_than_could_be_grouped():
    served = stats.poisson(1.25).pmf(np.arange(6000))
    root = GM1Chain(served).solve().R.item()
    assert root < 0.9
    assert_allclose(root, np.exp(-1.25 * (1 - root)), rtol=1e-14)


def test_a_level_with_a_period_goes_on_geometrically_but_has_no_single_constant():
    # Phase 0 climbs two levels at a time, and phase 1 falls to level 0.
    A = np.zeros((4, 2, 2))
    A[3, 0, 0], A[1, 0, 1], A[0, 1, 1] = 0.9, 0.1, 1
    B = [[[0, 0], [1, 0]], [[1, 0], [0, 0]]]
    solution = MG1Chain(A, B).solve()
    assert_allclose(solution.pi[:100], truncated_mg1(A, np.array(B), 800)[:100], rtol=1e-12)
    assert_allclose(solution.level.sf(4001) / solution.level.sf(3001), 0.9**500, rtol=1e-10)
    assert solution.level.tail is None


def test_a_bounded_level_has_no_tail():
    solution = QBD([[0, 0], [0, 1]], [[0, 1], [0, 0]], np.zeros((2, 2))).solve()
    assert solution.level.support() == (0, 0)
    solution = MG1Chain([1], [0.5, 0, 0, 0.5]).solve()
    assert_allclose(solution.pi.ravel(), [0.4, 0.2, 0.2, 0.2])
    assert solution.level.tail is None
    assert not solution.pi_at(10).any()


def test_phases_that_meet_only_at_level_0():
    A = np.array([np.diag([0.5, 0.8]), np.diag([0.1, 0.1]), np.diag([0.4, 0.1])])
    B = np.array([np.full((2, 2), 0.25)] * 2)
    solution = MG1Chain(A, B).solve()
    assert_allclose(solution.pi[:40], truncated_mg1(A, B, 250)[:40], rtol=1e-11, atol=1e-20)
    assert_allclose(solution.level.tail.ratio, 0.8, rtol=1e-13)


def test_two_equal_decay_rates_in_a_row_are_not_passed_off_as_one():
    # Phase 0 climbs with ratio 1/2, and feeds phase 1, whose own ratio is 1/2.
    down, local, up = np.diag([0, 0.5]), np.array([[0.5, 0.25], [0, 0.25]]), np.diag([0.25, 0.25])
    lowest = np.array([[0.75, 0], [0.75, 0]])
    level = QBD(down, local, up, boundary=lowest).solve().level
    assert level.tail is None
    expected = truncated_mg1([down, local, up], [lowest, up], 150).sum(axis=1)
    assert_allclose(level.sf(60), expected[61:].sum(), rtol=1e-10)


def test_the_tail_is_found_even_where_it_settles_below_underflow():
    solution = QBD(*modulated(1e-3, np.array([0.009, 0.01]))).solve()
    ratios, left = np.linalg.eig(solution.R.T)
    weights = np.linalg.solve(left, solution.pi[0]) * left.sum(axis=0) * ratios / (1 - ratios)
    assert_allclose(solution.level.tail, [weights[ratios.argmax()], ratios.max()], rtol=1e-8)
