"""Slotted queues with several servers and long service as plain Markov chains, with a capacity."""

from collections import defaultdict
from functools import cache
from math import comb
from types import SimpleNamespace

import numpy as np

from oracles.markov_chain import moves_of
from oracles.slotted_chain import pmf_of, stationary, steady_state


def solve_constant(blocks, servers, slots, capacity):
    """The chain of (the slots that each packet present will still stay, phase)."""
    moves = moves_of(blocks)

    @cache
    def join(stays, count):
        """A packet starts when the one `servers` places ahead of it leaves."""
        for _ in range(min(count, capacity - len(stays))):
            stays += ((stays[-servers] if len(stays) >= servers else 0) + slots,)
        return stays

    def successors(state):
        _, stays, phase = state
        for count, following, p in moves[phase]:
            left = tuple(stay - 1 for stay in join(stays, count) if stay > 1)
            yield (len(left), left, following), p

    backlog, content, work, waiting = (defaultdict(float) for _ in range(4))
    for (found, stays, phase), probability in steady_state((0, (), 0), successors, light=True).items():
        backlog[found] += probability
        for count, _, share in moves[phase]:
            present, weight = join(stays, count), probability * share
            content[len(present)] += weight
            work[sum(min(stay, slots) for stay in present)] += weight
            for stay in present[found:]:
                waiting[stay - slots] += weight
    content, work, waiting = pmf_of(content), pmf_of(work), pmf_of(waiting)
    return SimpleNamespace(
        backlog=pmf_of(backlog),
        content=content,
        mean_work=work @ np.arange(len(work)),
        waiting=waiting,
        delay=np.append(np.zeros(slots), waiting),
        loss_ratio=0.0,
        utilization=content @ np.minimum(np.arange(len(content)) / servers, 1),
    )


def departures(servers, p, capacity):
    """From the content to the next backlog."""
    moves = np.zeros((capacity + 1, capacity + 1))
    for n in range(capacity + 1):
        busy = min(n, servers)
        for ended in range(busy + 1):
            moves[n, n - ended] = comb(busy, ended) * p**ended * (1 - p) ** (busy - ended)
    return moves


def slots_until(packets, moves, left):
    """The law of the slots until no more than `left` of the packets are there."""
    packets, law, spent = packets.copy(), [], 1e-30 * packets[left + 1 :].sum()
    while not law or packets.sum() > spent:
        law.append(packets[: left + 1].sum())
        packets[: left + 1] = 0
        packets = packets @ moves
    return np.array(law)


def solve_geometric(blocks, servers, mean, capacity):
    """The chain of (backlog, phase)."""
    moves, leaving = moves_of(blocks), departures(servers, 1 / mean, capacity)
    chain = np.zeros((capacity + 1, len(moves), capacity + 1, len(moves)))
    for found, phase in np.ndindex(chain.shape[:2]):
        for count, following, p in moves[phase]:
            chain[found, phase, :, following] += p * leaving[min(found + count, capacity)]
    states = stationary(chain.reshape(-1, (capacity + 1) * len(moves))).reshape(chain.shape[:2])

    backlog, content, ahead = np.zeros((3, capacity + 1))
    lost = 0.0
    for (found, phase), probability in np.ndenumerate(states):
        backlog[found] += probability
        for count, _, share in moves[phase]:
            present, weight = min(found + count, capacity), probability * share
            content[present] += weight
            ahead[found:present] += weight
            lost += weight * (found + count - present)
    waiting = slots_until(ahead / ahead.sum(), leaving, servers - 1)
    alone = departures(1, 1 / mean, capacity)
    return SimpleNamespace(
        backlog=backlog,
        content=content,
        work=slots_until(content, alone, 0),
        waiting=waiting,
        delay=np.convolve(waiting, slots_until(np.eye(capacity + 1)[1], alone, 0)),
        loss_ratio=lost / (lost + ahead.sum()),
        utilization=content @ np.minimum(np.arange(capacity + 1) / servers, 1),
    )
