"""Trains and on-off sources as plain chains of the slots left to send, and their queue by brute force."""

from collections import defaultdict
from itertools import product
from math import comb, prod

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def blocks_of(start, moves):
    """The D-BMAP that `moves(state)`, triples of count, next state and probability, leads to."""
    states, place, found = [start], {start: 0}, defaultdict(float)
    for state in states:
        for count, following, probability in moves(state):
            if probability > 0:
                if place.setdefault(following, len(states)) == len(states):
                    states.append(following)
                found[count, place[state], place[following]] += probability
    blocks = np.zeros((max(count for count, _, _ in found) + 1, len(states), len(states)))
    for index, probability in found.items():
        blocks[index] = probability
    return blocks


def train_blocks(sessions, beta, length):
    """The state is the last number of sessions, and what each train has left. Laws are dicts."""

    def moves(state):
        last, left = state
        for started in {*sessions, last}:
            chance = (1 - beta) * sessions.get(started, 0) + beta * (started == last)
            for lengths in product(length, repeat=started):
                sending = left + lengths
                following = started if beta else 0, tuple(sorted(n - 1 for n in sending if n > 1))
                yield len(sending), following, chance * prod(length[n] for n in lengths)

    return blocks_of((0, ()), moves)


def geometric_train_blocks(sessions, beta, mean, most):
    """The state is the last number of sessions, and the trains that go on: `most` of them at most."""

    def moves(state):
        last, left = state
        for started, share in sessions.items():
            chance, sending = (1 - beta) * share + beta * (started == last), min(left + started, most)
            for n in range(sending + 1):
                going_on = comb(sending, n) * (1 - 1 / mean) ** n * mean ** (n - sending)
                yield sending, (started if beta else 0, n), chance * going_on

    return blocks_of((0, 0), moves)


def burst_blocks(bursts, mean_off):
    """The state is the counts left in the burst. `bursts` are pairs of counts and probability."""

    def moves(left):
        if left:
            return [(left[0], left[1:], 1)]
        return [(0, (), 1 - 1 / mean_off), *((0, tuple(burst), p / mean_off) for burst, p in bursts)]

    return blocks_of((), moves)


def on_off_blocks(mean_off, length, size):
    """The state is the number of slots left in the burst."""

    def moves(left):
        if left:
            return [(count, left - 1, p) for count, p in size.items()]
        return [(0, 0, 1 - 1 / mean_off), *((0, slots, p / mean_off) for slots, p in length.items())]

    return blocks_of(0, moves)


def queue_moments(blocks):
    """{name: (mean, variance)} at one server, from the chain of backlog and phase, with room to spare."""
    counts, phases = np.arange(len(blocks)), blocks.shape[1]
    for room in 64 * 2 ** np.arange(8):
        levels = np.arange(room)
        steps = (
            sparse.coo_array((np.ones(room), (levels, np.clip(levels + k - 1, 0, room - 1))), (room, room))
            for k in counts
        )
        moves = sum(sparse.kron(step, sparse.csr_array(b)) for step, b in zip(steps, blocks, strict=True))
        balance = (sparse.identity(room * phases) - moves).T.tocsc()
        weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel(), "NATURAL"))
        joint = weights.reshape(room, phases) @ blocks.sum(axis=2).T / weights.sum()
        if joint[room * 3 // 4 :].sum() <= 1e-14 * joint[1:].sum():
            break
    else:
        raise AssertionError("The queue is too long for this oracle.")

    def mean_and_variance(values, shares):
        mean = (values * shares).sum() / shares.sum()
        return mean, ((values - mean) ** 2 * shares).sum() / shares.sum()

    # A packet with j of its own slot ahead of it needs a count above j.
    ahead = np.cumsum(joint[:, :0:-1], axis=1)[:, ::-1]
    return {
        "backlog": mean_and_variance(levels[:, None], joint.sum(axis=1, keepdims=True)),
        "content": mean_and_variance(levels[:, None] + counts, joint),
        "waiting": mean_and_variance(levels[:, None] + counts[:-1], ahead),
        "delay": mean_and_variance(levels[:, None] + counts[1:], ahead),
    }
