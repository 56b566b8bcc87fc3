"""Block chains written out as one plain matrix, and solved a state at a time."""

import mpmath
import numpy as np
from scipy.optimize import brentq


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
    A[1] *= 0.05  # so that a load well above 1 can be had
    A *= (0.7 ** np.arange(count))[:, None, None]
    A[1:] *= rng.uniform(0.5, 1.5, phases)[:, None]  # some phases are busier than others

    def weighted(weight):
        blocks = np.concatenate([A[:1], weight * A[1:]])
        blocks /= blocks.sum(axis=(0, 2))[:, None]
        return (1 - stay) * blocks + stay * blocks.sum(axis=2, keepdims=True) * np.eye(phases)

    def excess(log_weight):
        blocks = weighted(np.exp(log_weight))
        return np.arange(count) @ blocks.sum(axis=2) @ plain_stationary(blocks.sum(axis=0)) - load

    return weighted(np.exp(brentq(excess, -100, 20, xtol=1e-14)))


def precise_qbd(down, local, up):
    """G and the mean level of a QBD with the default boundary, by logarithmic reduction in 80 digits."""
    with mpmath.workdps(80):
        down, local, up = (mpmath.matrix(np.asarray(block).tolist()) for block in (down, local, up))
        unit, ones = mpmath.eye(down.rows), mpmath.ones(down.rows, 1)
        local -= mpmath.diag((down + local + up) * ones)  # a generator, whose rows sum to 0 exactly
        G = falls = -(local**-1) * down
        away = rises = -(local**-1) * up
        while mpmath.mnorm(away, 1) > 1e-60:
            stay = (unit - falls * rises - rises * falls) ** -1
            falls, rises = stay * falls**2, stay * rises**2
            G, away = G + away * falls, away * rises
        R = -up * (local + up * G) ** -1
        levels = (unit - R) ** -1
        balance = down + local + R * down
        balance[:, 0] = levels * ones
        mean = (balance**-1)[0, :] * R * levels**2 * ones
        return np.array(G.tolist(), dtype=float), float(mean[0])
