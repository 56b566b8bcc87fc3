import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import burstq as bq
from burstq.chains import QBD, GM1Chain, MG1Chain, stationary
from oracles.block_chains import random_blocks

HALF = np.full((2, 2), 0.25)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: stationary([[0.9, 0.5], [0.1, 0.5]]), "Row 0 of P is [0.9, 0.5] and sums to 1.4"),
        (lambda: stationary([[0.9, 0.5], [0.1, 0.5]]), "transpose"),
        (lambda: stationary([[-1, 2], [1, -2]]), "transpose"),
        (lambda: stationary([[0.5, 0.5], [0.3, 0.699]]), "more digits"),
        (lambda: stationary([[-0.1, 1.1], [0.5, 0.5]]), "P[0][0] is -0.1"),
        (lambda: stationary([[1, 0], [np.inf, 0]]), "P[1][0] is inf"),
        (lambda: stationary([[1, 0], [np.nan, 0]]), "P[1][0] is nan"),
        (lambda: stationary([[1, 0], [1]]), "rows of equal length"),
        (lambda: stationary([[0.5, 0.5]]), "P is 1 by 2"),
        (lambda: stationary([]), "P has shape (0,)"),
        (lambda: stationary(np.eye(2)), "2 closed classes: {0}, {1}"),
        (lambda: MG1Chain([]), "A is empty"),
        (lambda: MG1Chain(np.hstack([HALF, HALF])), "hsplit"),
        (lambda: MG1Chain({0: HALF, 1: HALF}), "list of square matrices"),
        (lambda: MG1Chain([HALF, np.eye(3)]), "A[1] is 3 by 3 and A[0] is 2 by 2"),
        (lambda: MG1Chain([HALF, HALF], [np.eye(3)]), "B[0] is 3 by 3"),
        (lambda: MG1Chain([HALF, HALF], [HALF]), "Row 0 of the sum of B is [0.25, 0.25] and sums to 0.5"),
        (lambda: MG1Chain([0.7, 0.4, -0.1]), "A[2][0][0] is -0.1"),
        (lambda: MG1Chain(random_blocks(0, 3, 4, 0.5).transpose(0, 2, 1)), "transpose each block"),
        (lambda: MG1Chain([np.eye(2)]).solve(), "2 closed classes"),
        (lambda: GM1Chain([0.2, 0.3, 0.5], [0.8]), "from level 1 to level 0"),
        (lambda: GM1Chain([0.2, 0.3, 0.5], [0.8, 0.4]), "Row 0 of B[1] is [0.4]"),
        (lambda: QBD(2, -3, 1, boundary=-3), "leave -1 for it"),
        (lambda: QBD(0.5, 0.2, 0.3).solve().pi_at(-1), "level is -1"),
    ],
)
def test_bad_input_is_shown(build, message):
    with pytest.raises(bq.ModelError, match=re.escape(message)):
        build()


@pytest.mark.parametrize(
    ("chain", "drift", "load"),
    [
        (QBD(0.2, 0.5, 0.3), "0.1", 1.5),
        (MG1Chain([0.2, 0.7, 0, 0.1]), "0", 1),
        (GM1Chain([3, -4, 0, 1]), "1", 1.5),
        (MG1Chain([0, 1]), "0", 1),
        (QBD(0, 0, 1), "1", np.inf),
    ],
)
def test_a_drift_of_0_or_more_is_shown(chain, drift, load):
    with pytest.raises(bq.UnstableQueueError, match=f"drifts by {drift} ") as caught:
        chain.solve()
    assert caught.value.load == pytest.approx(load)


def test_rounded_rows_are_repaired():
    exact = random_blocks(1, 3, 3, 0.7)
    assert_allclose(MG1Chain(exact.round(6)).A.sum(axis=(0, 2)), 1, rtol=1e-15)
    chain = QBD(2, -3.0002, 1, boundary=-1.0001)
    assert (chain.local, chain.boundary) == (-3, -1)
    assert_allclose(GM1Chain([0.2, 0.3, 0.5], [0.80001, 0.49999]).B.ravel(), [0.8, 0.5], rtol=1e-15)


@pytest.mark.parametrize(
    "chain",
    [
        MG1Chain(random_blocks(1, 3, 4, 0.7).round(6)),
        GM1Chain([0.2, 0.3, 0.5], [0.80001, 0.49999]),
        QBD(2, -3.0002, 1, boundary=-1.0001),
    ],
)
def test_chains_and_solutions_are_immutable_and_picklable(chain):
    assert pickle.loads(pickle.dumps(chain)) == chain
    solution = chain.solve()
    assert_array_equal(pickle.loads(pickle.dumps(solution)).pi, solution.pi)
    assert type(chain).__name__ in repr(solution)
    with pytest.raises(AttributeError, match="immutable"):
        solution.pi = None
    with pytest.raises(ValueError, match="read-only"):
        solution.pi[0] = 0


def test_each_type_has_only_its_own_matrix():
    assert not hasattr(MG1Chain([0.6, 0.4]).solve(), "R")
    assert not hasattr(GM1Chain([0.4, 0, 0.6]).solve(), "G")


def test_a_pi_too_long_to_hold_is_refused_but_its_rows_are_not():
    blocks = np.array([1, -1.999999, 0.999999])[:, None, None] * np.eye(10)
    blocks[1] += 1 - 10 * np.eye(10)
    solution = QBD(*blocks).solve()
    with pytest.raises(bq.LimitError, match="pi_at"):
        _ = solution.pi
    assert_allclose(solution.pi_at(10**6), 1e-7 * 0.999999**10**6, rtol=1e-8)


def run(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, check=True, text=True).stdout


def test_scipy_is_loaded_only_for_large_blocks():
    program = """
import sys, numpy, burstq
for m in (4, 40):
    burstq.chains.MG1Chain([numpy.full((m, m), share / m) for share in (0.6, 0.2, 0.1, 0.1)]).solve().pi
    print("scipy" in sys.modules)
"""
    assert run(program).split() == ["False", "True"]


def test_eigen_stands_in_where_there_is_no_blas():
    program = """
import sys, numpy, burstq
sys.modules["scipy"] = None
A = numpy.random.default_rng(0).dirichlet(numpy.repeat([3, 1, 1], 40), 40)
print(burstq.chains.QBD(*numpy.hsplit(A, 3)).solve().level.var())
"""
    A = np.random.default_rng(0).dirichlet(np.repeat([3, 1, 1], 40), 40)
    assert_allclose(float(run(program)), QBD(*np.hsplit(A, 3)).solve().level.var(), rtol=1e-13)
