"""EM with 8 phases on 10^5 points, beside hmmlearn."""

import numpy as np
from hmmlearn.hmm import CategoricalHMM, PoissonHMM
from scipy import stats

import burstq as bq
from burstq import _core
from measure import faster, timed, within

PHASES, POINTS, ITERATIONS = 8, 10**5, 12
MEANS = np.array([0.3, 2, 5, 9, 14, 20, 27, 35])
MOVES = 0.96 * np.eye(PHASES) + 0.04 / PHASES


def peer_fit(counts):
    peer = PoissonHMM(PHASES, implementation="scaling", n_iter=ITERATIONS, tol=-np.inf, init_params="")
    peer.startprob_, peer.transmat_, peer.lambdas_ = np.full(PHASES, 1 / PHASES), MOVES, 1.05 * MEANS[:, None]
    return peer.fit(counts[:, None])


def peer_log_likelihood(model, counts):
    peer = CategoricalHMM(PHASES, implementation="scaling")
    peer.startprob_, peer.transmat_ = model.stationary, model.blocks.sum(axis=0)
    peer.emissionprob_ = model.blocks.sum(axis=2).T
    return peer.score(counts[:, None])


def rows():
    source = bq.DBMAP(stats.poisson.pmf(np.arange(100)[:, None], MEANS)[:, :, None] * MOVES)
    counts = source.sample(POINTS, seed=1)
    peer_took, peer = timed(lambda: peer_fit(counts))
    peer_iteration = peer_took / peer.monitor_.iter

    # Each side's time includes its setting up.
    took, short = timed(lambda: _core.em.fit_dbmap(counts, PHASES, 0, restarts=1, iterations=ITERATIONS))
    scored = peer_log_likelihood(bq.DBMAP(short.model.blocks()), counts)
    np.testing.assert_allclose(short.log_likelihood, scored, rtol=1e-9)
    job = "EM, 8 phases, 10^5 counts, per iteration"
    yield faster(job, took / short.iterations, "hmmlearn", peer_iteration, target=5)

    # The peer starts beside the truth, and we do not.
    took, model = timed(lambda: bq.DBMAP.fit(counts, phases=PHASES))
    means = np.arange(len(model.blocks)) @ model.blocks.sum(axis=2)
    np.testing.assert_allclose(means, peer.lambdas_.ravel(), rtol=0.01)
    np.testing.assert_allclose(model.blocks.sum(axis=0), peer.transmat_, atol=0.002)
    yardstick = "100 iterations of hmmlearn"
    yield within(
        "A whole `DBMAP.fit` of those, with 12 starts", took, yardstick, 100 * peer_iteration, target=1
    )

    source = bq.BMAP.mmpp(MOVES - np.eye(PHASES), MEANS)
    times = source.sample(POINTS, seed=1)
    took, model = timed(lambda: bq.BMAP.fit(times, phases=PHASES))
    np.testing.assert_allclose(model.idc([1, 10]), source.idc([1, 10]), rtol=0.2)
    yield within("A whole `BMAP.fit`, 8 phases, 10^5 times", took, yardstick, 100 * peer_iteration, target=1)
