"""A D-BMAP queue with a capacity as one plain Markov chain."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from oracles.slotted_chain import measure, pmf_of, steady_state


def moves_of(blocks):
    """For each phase, the (count, next phase, probability) of its moves."""
    blocks = np.asarray(blocks, dtype=float)
    return [
        [(k, j, blocks[k, i, j]) for k, j in np.argwhere(blocks[:, i] > 0).tolist()]
        for i in range(blocks.shape[1])
    ]


def product_blocks(*sources):
    """Independent sources with a phase for every combination: nothing is lumped."""
    blocks = np.zeros(
        (sum(len(source) - 1 for source in sources) + 1, *[np.prod([len(s[0]) for s in sources])] * 2)
    )
    for chosen in product(*map(enumerate, sources)):
        block = np.ones((1, 1))
        for _, factor in chosen:
            block = np.kron(block, factor)
        blocks[sum(count for count, _ in chosen)] += block
    return blocks


def dar_blocks(pmf, beta, lags):
    """DAR(p), with the last p counts as its phase."""
    histories = list(product(range(len(pmf)), repeat=len(lags)))
    blocks = np.zeros((len(pmf), len(histories), len(histories)))
    for i, history in enumerate(histories):
        for count, share in enumerate(pmf):
            repeats = sum(weight for weight, past in zip(lags, history, strict=True) if past == count)
            blocks[count, i, histories.index((count, *history[:-1]))] = (1 - beta) * share + beta * repeats
    return blocks


def solve_one_slot(blocks, servers, capacity):
    """The chain of (backlog, phase)."""
    moves = moves_of(blocks)

    def successors(state):
        return [((max(min(state[0] + k, capacity) - servers, 0), j), p) for k, j, p in moves[state[1]]]

    joint = defaultdict(float)
    for (backlog, phase), probability in steady_state((0, 0), successors).items():
        for count, _, share in moves[phase]:
            joint[backlog, count] += probability * share
    return measure(joint, servers, capacity, None)


@dataclass
class Answer:
    backlog: np.ndarray
    content: np.ndarray
    work: np.ndarray
    waiting: np.ndarray
    delay: np.ndarray
    loss_ratio: float
    utilization: float


def solve_one_server(blocks, service, capacity):
    """The chain of (backlog, slots left of the service under way or 0, phase). `service` is a dict."""
    moves, one = moves_of(blocks), pmf_of(service)

    def successors(state):
        backlog, left, phase = state
        for count, following, p in moves[phase]:
            content = min(backlog + count, capacity)
            for slots, q in service.items() if content and not left else [(left, 1)]:
                yield (content - (slots == 1), max(slots - 1, 0), following), p * q

    @cache
    def services(n):
        return np.convolve(services(n - 1), one) if n else np.ones(1)

    def time_for(packets, left):
        return np.append(np.zeros(left), services(packets - 1)) if left else services(packets)

    backlogs, contents = defaultdict(float), defaultdict(float)
    work, waiting = np.zeros((2, capacity * max(service) + 1))
    offered = lost = 0.0
    for (backlog, left, phase), probability in steady_state((0, 0, 0), successors).items():
        backlogs[backlog] += probability
        for count, _, share in moves[phase]:
            content, weight = min(backlog + count, capacity), probability * share
            contents[content] += weight
            offered, lost = offered + weight * count, lost + weight * (backlog + count - content)
            for law, packets in [(work, content), *((waiting, ahead) for ahead in range(backlog, content))]:
                time = time_for(packets, left)
                law[: len(time)] += weight * time
    waiting /= waiting.sum()
    content = pmf_of(contents)
    return Answer(
        pmf_of(backlogs), content, work, waiting, np.convolve(waiting, one), lost / offered, content[1:].sum()
    )
