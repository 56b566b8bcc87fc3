"""Block chains beside LINE. Our time is for building and solving the whole chain, even where G is the job."""

import numpy as np
from line_solver.lib.thirdparty.butools.mam.qbd import QBDFundamentalMatrices
from scipy.optimize import brentq

import burstq as bq
from line_peer import mg1_g, mg1_levels
from measure import faster, timed


def dense_blocks(phases, count, load, *, stay=0.0):
    """Random blocks whose sizes fall geometrically, at the rate that gives the load.

    A share `stay` of each row keeps its phase.
    """
    entries = np.random.default_rng(phases).random((count, phases, phases))

    def blocks(ratio):
        A = entries * (ratio ** np.arange(count))[:, None, None]
        A /= A.sum(axis=(0, 2))[:, None]
        return (1 - stay) * A + stay * A.sum(axis=2, keepdims=True) * np.eye(phases)

    def excess(ratio):
        A = blocks(ratio)
        return np.arange(count) @ A.sum(axis=2) @ bq.chains.stationary(A.sum(axis=0)) - load

    return blocks(brentq(excess, 0.01, 2, xtol=1e-14))


def levels_row(phases, target):
    A = dense_blocks(phases, 20, 0.999)
    ours, pi = timed(lambda: bq.chains.MG1Chain(A).solve().pi)
    theirs, expected = timed(lambda: mg1_levels(A))
    np.testing.assert_allclose(pi[: len(expected)], expected, rtol=1e-6)
    job = f"M/G/1 type, {phases} phases, 20 blocks, load 0.999: G and levels"
    return faster(job, ours, "LINE", theirs, target=target)


def g_row(job, A, target):
    ours, G = timed(lambda: bq.chains.MG1Chain(A).solve().G)
    theirs, expected = timed(lambda: mg1_g(A))
    np.testing.assert_allclose(G, expected, atol=1e-11, rtol=0)
    return faster(job, ours, "LINE", theirs, target=target)


def qbd_row(phases, target):
    blocks = dense_blocks(phases, 3, 0.999)
    matrices = [np.matrix(block) for block in blocks]
    ours, G = timed(lambda: bq.chains.QBD(*blocks).solve().G)
    theirs, expected = timed(lambda: QBDFundamentalMatrices(*matrices, matrices="G"))
    np.testing.assert_allclose(G, np.asarray(expected), atol=1e-11, rtol=0)
    return faster(f"QBD, {phases} phases, load 0.999: G", ours, "LINE", theirs, target=target)


def rows():
    yield levels_row(4, 100)
    yield levels_row(16, 100)
    yield levels_row(64, 20)
    yield g_row("M/G/1 type, 256 phases, 20 blocks, load 0.999: G", dense_blocks(256, 20, 0.999), 1.5)
    yield g_row(
        "M/G/1 type, 64 sticky phases, 20 blocks, load 0.9: G", dense_blocks(64, 20, 0.9, stay=0.99), 3
    )
    yield qbd_row(16, 4)
    yield qbd_row(256, 1.1)
