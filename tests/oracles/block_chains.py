"""Block chains written out as one plain matrix, and solved a state at a time."""

import numpy as np


def plain_stationary(P):
    """The stationary vector of probabilities or rates, where every state leads to state 0."""
    P = np.array(P)
    for k in range(len(P) - 1, 0, -1):
        sources, targets = np.flatnonzero(P[:k, k]), np.flatnonzero(P[k, :k])
        P[:k, k] /= P[k, :k].sum()
        P[np.ix_(sources, targets)] += np.outer(P[sources, k], P[k, targets])
    x = np.ones(len(P), dtype=P.dtype)
    for k in range(1, len(P)):
        x[k] = x[:k] @ P[:k, k]
    return x / x.sum()


def truncated(moves, levels):
    """Levels by phases, where moves(n) lists (level, block) and a move past the last level stops there."""
    phases = len(moves(0)[0][1])
    P = np.zeros((levels, phases, levels, phases))
    for n in range(levels):
        for target, block in moves(n):
            P[n, :, min(target, levels - 1)] += block
    return plain_stationary(P.reshape(levels * phases, -1)).reshape(levels, phases)


def truncated_mg1(A, B, levels):
    return truncated(lambda n: list(enumerate(A, n - 1) if n else enumerate(B)), levels)


def truncated_gm1(A, B, levels):
    def moves(n):
        to_zero = [(0, B[n])] if n < len(B) else []
        return to_zero + [(n + 1 - k, block) for k, block in enumerate(A[: n + 1])]

    return truncated(moves, levels)


def random_blocks(seed, phases, count, load, *, stay=0.0, density=1.0):
    """Blocks of M/G/1 type with sum of k A[k] = load, in which a share `stay` of each row keeps its phase."""
    rng = np.random.default_rng(seed)
    A = rng.random((count, phases, phases)) * (rng.random((count, phases, phases)) < density)
    A[0] += 0.1 * np.roll(np.eye(phases), 1, axis=1)  # so that the phases communicate
    A[-1] += 0.1 * np.eye(phases)
    A *= (0.7 ** np.arange(count))[:, None, None]
    A[1:] *= rng.uniform(0.5, 1.5, phases)[:, None]  # some phases are busier than others

    def weighted(weight):
        blocks = np.concatenate([A[:1], weight * A[1:]])
        blocks /= blocks.sum(axis=(0, 2))[:, None]
        return (1 - stay) * blocks + stay * blocks.sum(axis=2, keepdims=True) * np.eye(phases)

    def excess(log_weight):
        blocks = weighted(np.exp(log_weight))
        return np.arange(count) @ blocks.sum(axis=2) @ plain_stationary(blocks.sum(axis=0)) - load

    from scipy.optimize import brentq

    return weighted(np.exp(brentq(excess, -100, 20, xtol=1e-14)))
