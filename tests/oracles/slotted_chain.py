"""A slotted queue with one-slot service as one plain Markov chain, with every packet counted one by one."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np


def stationary(moves):
    """Grassmann, Taksar and Heyman's elimination, for a chain whose state 0 is recurrent."""
    moves = np.array(moves, dtype=float)
    for n in range(len(moves) - 1, 0, -1):
        rows, columns = np.flatnonzero(moves[:n, n]), np.flatnonzero(moves[n, :n])
        moves[rows, n] /= moves[n, :n].sum()
        moves[np.ix_(rows, columns)] += np.outer(moves[rows, n], moves[n, columns])
    weights = np.zeros(len(moves))
    weights[0] = 1
    for n in range(1, len(moves)):
        weights[n] = weights[:n] @ moves[:n, n]
    return weights / weights.sum()


def steady_state(start, successors, *, light=False):
    """{state: probability} from `start`, where `successors(state)` gives pairs of state and probability.

    With `light`, the others are weighed against the least state, since the last may be too rare for a float.
    """

    def reach(state):
        order, seen = [state], {state}
        for each in order:
            for following, probability in successors(each):
                if probability > 0 and following not in seen:
                    seen.add(following)
                    order.append(following)
        return order

    # A state is recurrent when nothing that it reaches can reach less than it does.
    states = reach(start)
    while len(fewer := reach(states[-1])) < len(states):
        states = fewer
    states = sorted(states) if light else [states[-1], *sorted(states[:-1])]
    place = {state: i for i, state in enumerate(states)}
    moves = np.zeros((len(states), len(states)))
    for state in states:
        for following, probability in successors(state):
            if probability > 0:
                moves[place[state], place[following]] += probability
    return dict(zip(states, stationary(moves), strict=True))


def pmf_of(weights):
    """An array of probabilities from {value: weight}."""
    pmf = np.zeros(max(weights, default=0) + 1)
    for value, weight in weights.items():
        pmf[value] += weight
    return pmf / pmf.sum() if pmf.any() else np.ones(1)


@dataclass
class Answer:
    backlog: np.ndarray
    content: np.ndarray
    waiting: np.ndarray
    loss_ratio: float
    removal_ratio: float
    utilization: float
    joint: dict


def measure(joint, servers, capacity, max_removed):
    """Everything that follows from {(backlog, count): probability}."""
    backlog, content, waiting = defaultdict(float), defaultdict(float), defaultdict(float)
    offered = lost = removed = busy = 0.0
    for (n, count), probability in joint.items():
        held = content_after(n, count, capacity, max_removed)
        backlog[n] += probability
        content[held] += probability
        offered += probability * max(count, 0)
        lost += probability * max(n + count - capacity, 0)
        removed += probability * max(n - held, 0)
        busy += probability * min(held, servers)
        for ahead in range(n, held):
            waiting[ahead // servers] += probability
    ratios = (lost / offered, removed / offered) if offered else (0.0, 0.0)
    return Answer(pmf_of(backlog), pmf_of(content), pmf_of(waiting), *ratios, busy / servers, joint)


def content_after(backlog, count, capacity, max_removed):
    capped = count if max_removed is None else max(count, -max_removed)
    return min(max(backlog + capped, 0), capacity)


def solve_dar(marginal, beta, servers, capacity, max_removed=None):
    """The chain of (backlog, count), for a marginal given as a dict."""

    def successors(state):
        left = max(content_after(*state, capacity, max_removed) - servers, 0)
        return [
            ((left, count), (1 - beta) * share + beta * (count == state[1]))
            for count, share in marginal.items()
        ]

    return measure(steady_state((0, min(marginal)), successors), servers, capacity, max_removed)
