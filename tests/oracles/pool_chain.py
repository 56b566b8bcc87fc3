"""Pools as plain Markov chains, written out state by state."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply, splu

from oracles.continuous_chain import gth


class PoolChain:
    """BMAP/PH/c/N+M on (packets waiting, the sorted phases of the busy servers, arrival phase)."""

    def __init__(self, blocks, alpha, T, servers, capacity, impatience=0.0):
        self.alpha, self.T = np.asarray(alpha, float), np.asarray(T, float)
        self.exits = np.maximum(-self.T.sum(axis=1), 0)
        self.servers, self.capacity, self.impatience = servers, capacity, impatience
        self.states = [
            (max(n - servers, 0), busy)
            for n in range(capacity + 1)
            for busy in combinations_with_replacement(range(len(T)), min(n, servers))
        ]
        index = {state: i for i, state in enumerate(self.states)}
        m = len(blocks[0])
        Q = np.zeros((len(index), m, len(index), m))
        for state, i in index.items():
            for rate, after in self._without_arrivals(state):
                Q[i, :, index[after]] += rate * np.eye(m)
            for size, block in blocks.items():
                for after, chance in self._joined_by(state, size).items():
                    Q[i, :, index[after]] += chance * block
        # The state that the elimination keeps must be a recurrent one, and an empty pool is.
        pi = gth(Q.reshape(len(index) * m, -1)).reshape(-1, m)
        sizes = np.array([waiting + len(busy) for waiting, busy in self.states])
        self.content = np.bincount(sizes, pi.sum(axis=1))
        self.utilization = self.content @ np.minimum(np.arange(capacity + 1), servers) / servers
        self._follow_packets(blocks, pi)

    def _started(self, waiting, busy):
        return [(p, (waiting, tuple(sorted((*busy, j))))) for j, p in enumerate(self.alpha) if p > 0]

    def _joined_by(self, state, count):
        law = {state: 1.0}
        for _ in range(count):
            law, before = {}, law
            for (waiting, busy), chance in before.items():
                if len(busy) < self.servers:
                    moves = self._started(0, busy)
                else:
                    moves = [(1, (min(waiting + 1, self.capacity - self.servers), busy))]
                for share, after in moves:
                    law[after] = law.get(after, 0) + chance * share
        return law

    def _without_arrivals(self, state):
        waiting, busy = state
        for place, phase in enumerate(busy):
            others = busy[:place] + busy[place + 1 :]
            for j in range(len(self.T)):
                if j != phase:
                    yield self.T[phase, j], (waiting, tuple(sorted((*others, j))))
            for share, after in self._started(waiting - 1, others) if waiting else [(1, (0, others))]:
                yield self.exits[phase] * share, after
        if waiting:
            yield waiting * self.impatience, (waiting - 1, busy)

    def _follow_packets(self, blocks, pi):
        """A waiting packet moves as the pool would with nobody behind it, but may itself leave."""
        index = {state: i for i, state in enumerate(state for state in self.states if state[0] > 0)}
        self._joining, self._serving = np.zeros(len(index)), np.zeros(len(index))
        offered = lost = self._at_once = 0.0
        for state, phases in zip(self.states, pi, strict=True):
            for size, block in blocks.items():
                rate = phases @ block.sum(axis=1)
                offered += size * rate
                for place in range(1, size + 1):
                    content = state[0] + len(state[1]) + place
                    if content > self.capacity:
                        lost += rate
                    elif content <= self.servers:
                        self._at_once += rate
                    else:
                        for after, chance in self._joined_by(state, place).items():
                            self._joining[index[after]] += rate * chance
        self._moves = np.zeros((len(index), len(index)))
        for (waiting, busy), i in index.items():
            for rate, after in self._without_arrivals((waiting, busy)):
                self._moves[i, i] -= rate
                if after in index:
                    self._moves[i, index[after]] += rate
                else:
                    self._serving[i] += rate
            if waiting > 1:
                self._moves[i, index[waiting - 1, busy]] -= self.impatience
            else:
                self._serving[i] -= self.impatience
        self._chances = np.linalg.solve(-self._moves, self._serving)
        self._served = self._at_once + self._joining @ self._chances
        self.loss_ratio = lost / offered
        self.abandon_ratio = self.impatience * np.linalg.solve(-self._moves.T, self._joining).sum() / offered

    def waiting_sf(self, t):
        return self._joining @ expm(self._moves * t) @ self._chances / self._served

    def waiting_moment(self, order):
        column = self._chances
        for k in range(1, order + 1):
            column = k * np.linalg.solve(-self._moves, column)
        return self._joining @ column / self._served

    def delay_sf(self, t):
        waits, phases = len(self._moves), len(self.T)
        moves = np.block(
            [[self._moves, np.outer(self._serving, self.alpha)], [np.zeros((phases, waits)), self.T]]
        )
        start = np.concatenate([self._joining, self._at_once * self.alpha])
        return start @ expm(moves * t) @ np.concatenate([self._chances, np.ones(phases)]) / self._served


def counts_within(blocks, t, most):
    """[k]: the chance of k arrivals in a time t and of each phase then. The last count takes the rest."""
    m = len(blocks[0])
    Q = np.zeros((most + 1, m, most + 1, m))
    for n in range(most + 1):
        for size, block in blocks.items():
            Q[n, :, min(n + size, most)] += block
    return expm(Q.reshape(m * (most + 1), -1) * t)[:m].reshape(m, most + 1, m).transpose(1, 0, 2)


def constant_service_content(blocks, duration, servers, top):
    """The law of the content of BMAP/D/c, watched once in each service time and cut at `top`."""
    counts, m = counts_within(blocks, duration, top), len(blocks[0])
    P = np.zeros((top + 1, m, top + 1, m))
    for n in range(top + 1):
        for k, block in enumerate(counts):
            P[n, :, min(max(n - servers, 0) + k, top)] += np.maximum(block, 0)
    return gth(P.reshape(m * (top + 1), -1)).reshape(-1, m).sum(axis=1)


def every_nth_packet(blocks, n):
    """The blocks of the arrivals that one of n servers gets, if they take the packets in turn."""
    m = len(blocks[0])
    shared = {}
    for size, block in blocks.items():
        for turn in range(n):
            own, after = divmod(turn + size, n)
            shared.setdefault(own, np.zeros((n, m, n, m)))[turn, :, after] += block
    return {size: block.reshape(n * m, -1) for size, block in shared.items()}


class TwoPhasePool:
    """A larger pool, on (content, busy servers in the second phase, arrival phase), by a sparse solve."""

    def __init__(self, blocks, alpha, T, servers, capacity, impatience=0.0):
        states = [(n, k) for n in range(capacity + 1) for k in range(min(n, servers) + 1)]
        index = {state: i for i, state in enumerate(states)}
        exits = -np.sum(T, axis=1)
        serving, arriving = (sparse.lil_array((len(states), len(states))) for _ in range(2))
        for (n, k), i in index.items():
            first = min(n, servers) - k
            moves = [(first * T[0][1], (n, k + 1)), (k * T[1][0], (n, k - 1))]
            for rate, left in (first * exits[0], k), (k * exits[1], k - 1):
                starts = enumerate(alpha) if n > servers else [(0, 1)]
                moves += [(rate * share, (n - 1, left + phase)) for phase, share in starts]
            for rate, after in [*moves, (max(n - servers, 0) * impatience, (n - 1, k))]:
                if rate > 0:
                    serving[i, index[after]] += rate
                    serving[i, i] -= rate
            for phase, share in enumerate(alpha) if n < servers else [(0, 1)]:
                arriving[i, index[min(n + 1, capacity), k + phase]] += share
        m = len(blocks[0])
        Q, climbed = sparse.kron(serving, np.eye(m)), sparse.eye_array(len(states))
        for size in range(max(blocks) + 1):
            Q += sparse.kron(climbed, blocks.get(size, np.zeros((m, m))))
            climbed = climbed @ arriving.tocsr()
        # Inverse iteration, since no one state is known to be likely enough to be held at 1.
        solve = splu((1e-12 * sparse.eye_array(Q.shape[0]) - Q.T).tocsc()).solve
        pi = solve(solve(np.ones(Q.shape[0]))).reshape(-1, m)
        pi /= pi.sum()
        contents = np.array([n for n, _ in states])
        self.content = np.bincount(contents, pi.sum(axis=1))
        offered = lost = 0
        for size, block in blocks.items():
            offered += size * (pi @ block).sum()
            lost += np.maximum(contents + size - capacity, 0) @ (pi @ block).sum(axis=1)
        self.loss_ratio = lost / offered
        self.line = self.content @ np.maximum(np.arange(capacity + 1) - servers, 0)
        # A single packet waits as the pool would empty down to its servers without arrivals.
        waiting = contents > servers
        self._joining = (
            arriving.T @ ((pi @ blocks.get(1, 0 * blocks[0])).sum(axis=1) * (contents < capacity))
        )[waiting] / (offered - lost)
        self._moves = serving.tocsr()[waiting][:, waiting]

    def waiting_sf(self, t):
        """For single arrivals without patience."""
        return expm_multiply(self._moves.T * t, self._joining).sum()
