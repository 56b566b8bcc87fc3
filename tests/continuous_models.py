"""Models that the tests of the continuous queue share."""

import numpy as np
from hypothesis import strategies as st

import burstq as bq
from oracles.continuous_chain import Chain

BURSTY = bq.BMAP(
    {
        0: [[-0.35, 0.05], [0.1, -1.2]],
        1: [[0.2, 0.02], [0.1, 0.4]],
        3: [[0.05, 0.03], [0.0, 0.5]],
        7: [[0.0, 0.0], [0.05, 0.05]],
    }
)
COXIAN = bq.PhaseType([0.7, 0.3], [[-4.0, 1.0], [0.5, -1.25]])


def chain_of(arrivals, service, capacity):
    return Chain(arrivals.blocks, service.alpha, service.T, capacity)


def rescaled(process, factor):
    """The same arrivals in a unit of time that is `factor` times as long."""
    return bq.BMAP({size: block * factor for size, block in process.blocks.items()})


@st.composite
def bmaps(draw):
    """Up to three phases and three batch sizes, at a rate of 1."""
    phases = draw(st.integers(1, 3))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = draw(st.sets(st.integers(1, 6), min_size=1, max_size=3))
    blocks = {size: 10 ** rng.uniform(-2, 0.5, (phases, phases)) for size in [0, *sizes]}
    blocks[0] -= np.diag(sum(blocks.values()).sum(axis=1))
    process = bq.BMAP(blocks)
    return rescaled(process, 1 / process.rate)


@st.composite
def phase_types(draw, least=0.2, most=2.0):
    """Up to three phases, with a mean in the given range."""
    phases = draw(st.integers(1, 3))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    T = 10 ** rng.uniform(-1.5, 0.5, (phases, phases))
    T -= np.diag(T.sum(axis=1) + 10 ** rng.uniform(-1, 1, phases))
    alpha = rng.dirichlet(np.ones(phases))
    return bq.PhaseType(alpha, T * np.linalg.solve(-T.T, alpha).sum() / draw(st.floats(least, most)))
