"""Random models with extreme loads, correlations, scales and sparsity."""

import numpy as np

import burstq as bq
from oracles.block_chains import plain_stationary


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def rarities(rng, shape):
    """Weights of one size, or spread over up to twelve decades."""
    return 10 ** -rng.uniform(0, pick(rng, 1, 1, 4, 12), shape)


def stable_load(rng):
    return pick(rng, rng.uniform(0.05, 0.95), 10 ** -rng.uniform(1, 9), 1 - 10 ** -rng.uniform(1, 3.5))


def beta(rng, nines=3):
    return pick(rng, 0, rng.random(), 10 ** -rng.uniform(1, 12), 1 - 10 ** -rng.uniform(1, nines))


def table(rng, least, most, size=5):
    values = np.unique(rng.integers(least, most + 1, rng.integers(1, size + 1)))
    weights = rarities(rng, values.size)
    return dict(zip(values.tolist(), (weights / weights.sum()).tolist(), strict=True))


def mean(law):
    return sum(value * share for value, share in law.items())


def thinned(law, rate):
    """The law, with enough zeros that its mean is at most the rate."""
    kept = min(1, rate / mean(law))
    return {0: 1 - kept, **{value: kept * share for value, share in law.items()}} if kept < 1 else law


def dbmap_blocks(rng, *, phases=None, most=6, rate=None, nines=8):
    """Irreducible, and perhaps sparse, sticky or periodic. With `rate`, thinned to at most that."""
    m, counts = phases or rng.integers(1, 5), rng.integers(2, most + 2)
    blocks = rarities(rng, (counts, m, m)) * (rng.random((counts, m, m)) < pick(rng, 0.15, 0.5, 1))
    blocks[0] += rarities(rng, m) * np.roll(np.eye(m), 1, axis=1)
    blocks[-1, -1, rng.integers(m)] += 0.1
    blocks /= blocks.sum(axis=(0, 2))[:, None]
    moves = blocks.sum(axis=0)
    # Stickiness is set by the slowest way out of a phase, so that `nines` bounds the time scale.
    leaving = pick(rng, 1, 1, 10 ** -rng.uniform(0, nines))
    blocks = leaving * blocks + (1 - leaving) * blocks.sum(axis=2, keepdims=True) * np.eye(m)
    if nines < 8 and ((moves > 0) & (moves < 10.0**-nines)).any():
        blocks[0] += 10.0**-nines * np.roll(np.eye(m), 1, axis=1)
        blocks /= blocks.sum(axis=(0, 2))[:, None]
    if rate is not None:
        kept = min(1, rate / (np.arange(counts) @ blocks.sum(axis=2) @ plain_stationary(blocks.sum(axis=0))))
        blocks[0] += (1 - kept) * blocks[1:].sum(axis=0)
        blocks[1:] *= kept
    return blocks


def regenerative_source(rng, rate):
    length, size = table(rng, 1, 5, 3), table(rng, 1, 3, 3)
    return pick(
        rng,
        lambda: bq.DAR(thinned(size, rate), beta(rng, 2)),
        lambda: bq.Trains(bq.DAR(thinned({1: 1.0}, rate / mean(length)), beta(rng, 2)), length),
        lambda: bq.OnOff(max(mean(length) * (mean(size) / rate - 1), 1), length, size),
    )()


def bmap(rng, rate, spread=None, most=None):
    m, spread = rng.integers(1, 4), spread or pick(rng, 1, 3, 7)
    sizes = np.unique(rng.integers(1, most or pick(rng, 2, 4, 20), 3)).tolist()
    blocks = {k: 10 ** -rng.uniform(0, spread, (m, m)) * (rng.random((m, m)) < 0.6) for k in [0, *sizes]}
    blocks[0] += 10 ** -rng.uniform(0, spread, m) * np.roll(np.eye(m), 1, axis=1)
    blocks[sizes[0]][0, 0] += 0.1
    np.fill_diagonal(blocks[0], 0)
    blocks[0] -= np.diag(sum(blocks.values()).sum(axis=1))
    factor = rate / bq.BMAP(blocks).rate
    return bq.BMAP({k: block * factor for k, block in blocks.items()})


def phase_type(rng, time, phases=None):
    m = phases or rng.integers(1, 4)
    T = 10 ** -rng.uniform(0, 3, (m, m)) * (rng.random((m, m)) < 0.5) * (1 - np.eye(m))
    T -= np.diag(T.sum(axis=1) + 10 ** -rng.uniform(0, pick(rng, 1, 3), m))
    alpha = rng.dirichlet(np.ones(m))
    return bq.PhaseType(alpha, T * np.linalg.solve(-T.T, alpha).sum() / time)
