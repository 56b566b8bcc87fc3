"""A single-server queue, packet by packet."""

from collections import deque

import numpy as np


def run(times, services, capacity=None, *, content=0):
    """The wait of each packet that arrives at `times`, or NaN if it is lost. `services` is an iterator."""
    departures = deque(np.cumsum([next(services) for _ in range(content)]))
    waits = np.full(len(times), np.nan)
    for i, now in enumerate(times):
        while departures and departures[0] <= now:
            departures.popleft()
        if capacity is None or len(departures) < capacity:
            waits[i] = departures[-1] - now if departures else 0
            departures.append(now + waits[i] + next(services))
    return waits


def arrivals(blocks, phase, end, rng):
    """The times of the packets up to `end`, from the given phase."""
    sizes = list(blocks)
    rates = np.clip(np.hstack([blocks[size] for size in sizes]), 0, None).cumsum(axis=1)
    times, now = [], 0.0
    while (now := now + rng.exponential(1 / rates[phase, -1])) < end:
        block, phase = divmod(int(rates[phase].searchsorted(rng.random() * rates[phase, -1])), len(rates))
        times += [now] * sizes[block]
    return times
