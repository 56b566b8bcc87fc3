"""The far tails of an unbounded DAR(1)/D/s queue, summed from the far end so that nothing is taken from 1."""

import numpy as np
from scipy import linalg, signal


def backlog_sf(marginal, beta, servers, levels):
    """P(backlog > n) for n below `levels`, which must reach far past the values that are read.

    Fresh counts are drawn whatever the backlog, so they see its steady state, and between two of them it
    takes one step of Lindley's walk.
    """
    runs = np.arange(1, 2 + int(np.log(1e-40) / np.log(beta)))
    steps = np.zeros(2 * levels + 1)
    for count, share in marginal.items():
        places = levels + np.clip(runs * (count - servers), -levels, levels)
        np.add.at(steps, places, share * (1 - beta) * beta ** (runs - 1))
    beyond = np.cumsum(steps[:levels:-1])[::-1]
    column, row = -steps[levels:-1], -steps[levels:0:-1]
    column[0] = row[0] = 1 - steps[levels]
    return linalg.solve_toeplitz((column, row), beyond)


def waiting_sf(marginal, beta, servers, backlog_tail, wait):
    """P(waiting > wait), by counting the packets that have too many ahead, in each (backlog, count)."""
    backlog = -np.diff(backlog_tail, prepend=1)
    late = offered = 0.0
    for count, share in marginal.items():
        if count <= 0:
            continue
        drift = count - servers
        feedback = np.zeros(abs(drift) + 1)
        feedback[0] = 1
        feedback[-1] -= beta
        order = slice(None, None, 1 if drift >= 0 else -1)
        joint = signal.lfilter([(1 - beta) * share], feedback, backlog[order])[order]
        late += joint @ np.clip(np.arange(backlog.size) + count - servers * (wait + 1), 0, count)
        offered += share * count
    return late / offered
