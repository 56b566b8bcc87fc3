"""BMAP/PH/1/N as one plain Markov chain on (content, service phase, arrival phase)."""

import numpy as np
from scipy.linalg import expm


def gth(Q):
    """The stationary vector of an irreducible generator, with no subtraction."""
    Q = np.array(Q, float)
    for k in range(len(Q) - 1, 0, -1):
        Q[:k, k] /= Q[k, :k].sum()
        Q[:k, :k] += np.outer(Q[:k, k], Q[k, :k])
    x = np.ones(len(Q))
    for k in range(1, len(Q)):
        x[k] = x[:k] @ Q[:k, k]
    return x / x.sum()


class Chain:
    """An empty queue holds the phase in which its next service will start."""

    def __init__(self, blocks, alpha, T, capacity):
        self.blocks, self.alpha, self.T = blocks, np.asarray(alpha, float), np.asarray(T, float)
        self.shape = N1, p, m = capacity + 1, len(self.T), len(blocks[0])
        self.restart = np.outer(-self.T.sum(axis=1), self.alpha)
        Q, loss = np.zeros((N1, p * m, N1, p * m)), np.zeros(self.shape)
        for n in range(N1):
            for size, block in blocks.items():
                Q[n, :, min(n + size, capacity)] += np.kron(np.eye(p), block)
                loss[n] += max(n + size - capacity, 0) * block.sum(axis=1)
            if n > 0:
                Q[n, :, n] += np.kron(self.T, np.eye(m))
                Q[n, :, n - 1] += np.kron(self.restart, np.eye(m))
        self.Q, self.loss = Q.reshape(loss.size, -1), loss.ravel()

    def solve(self):
        """Sets `content`, `loss_ratio`, and the law of what an accepted packet finds ahead of it."""
        N1, p, _ = self.shape
        # Phases in which no service starts are never held by an empty queue, and must not come first.
        order = np.arange(len(self.Q))[::-1]
        pi = gth(self.Q[np.ix_(order, order)])[order].reshape(self.shape)
        self.content = pi.sum(axis=(1, 2))
        self.ahead = np.zeros((N1, p))
        for size, block in self.blocks.items():
            for n in range(N1):
                self.ahead[n : min(n + size, N1 - 1)] += pi[n] @ block.sum(axis=1)
        lost = pi.ravel() @ self.loss
        self.loss_ratio = lost / (lost + self.ahead.sum())
        self.ahead /= self.ahead.sum()
        return self

    def _passage(self, own):
        """Waiting (own = 0) or delay (own = 1), as a phase-type law."""
        levels = self.shape[0]
        start = np.roll(self.ahead, own, axis=0)[1:].ravel()
        return start, np.kron(np.eye(levels - 1), self.T) + np.kron(np.eye(levels - 1, k=-1), self.restart)

    def sf(self, times, own):
        start, rates = self._passage(own)
        return np.array([(start @ expm(rates * t)).sum() for t in times])

    def moment(self, order, own):
        start, rates = self._passage(own)
        for k in range(1, order + 1):
            start = k * np.linalg.solve(-rates.T, start)
        return start.sum()

    def _from_fresh_service(self, values):
        return np.einsum("npm,p->nm", values.reshape(self.shape), self.alpha)

    def transient(self, times):
        """The expected losses and their intensity, by time, content and phase."""
        grown = np.block([[self.Q, self.loss[:, None]], [np.zeros(len(self.Q) + 1)]])
        moved = [expm(grown * t)[:-1] for t in times]
        expected = [self._from_fresh_service(each[:, -1]) for each in moved]
        intensity = [self._from_fresh_service(each[:, :-1] @ self.loss) for each in moved]
        return np.array(expected), np.array(intensity)

    def transform(self, s):
        return self._from_fresh_service(np.linalg.solve(s * np.eye(len(self.Q)) - self.Q, self.loss)) / s
