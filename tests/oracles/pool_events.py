"""A pool of servers with a calendar of events and a list of those who wait, packet by packet."""

import heapq
import itertools
from collections import OrderedDict, defaultdict
from types import SimpleNamespace

import numpy as np

END, QUIT, BATCH = range(3)  # the order at equal times
LOST, ABANDONED = -1.0, -2.0


def run(times, services, patiences, servers, capacity=None, since=0.0):
    """The wait of each packet or its fate, and the time at each content from `since` to the last arrival."""
    calendar = [
        (time, BATCH, tuple(packets))
        for time, packets in itertools.groupby(range(len(times)), times.__getitem__)
    ]
    waits, line, busy = np.full(len(times), LOST), OrderedDict(), 0
    stays, before = defaultdict(float), 0.0
    while calendar:
        now, kind, packets = heapq.heappop(calendar)
        stays[busy + len(line)] += max(min(now, times[-1]) - max(before, since), 0)
        before = now
        if kind == END:
            busy -= 1
        elif kind == QUIT and line.pop(packets[0], None) is not None:
            waits[packets[0]] = ABANDONED
        elif kind == BATCH:
            for packet in packets[: None if capacity is None else capacity - busy - len(line)]:
                line[packet] = now
                heapq.heappush(calendar, (now + patiences[packet], QUIT, (packet,)))
        while line and busy < servers:
            packet = next(iter(line))
            waits[packet] = now - line.pop(packet)
            heapq.heappush(calendar, (now + services[packet], END, (packet,)))
            busy += 1
    content = np.array([stays[n] for n in range(max(stays) + 1)])
    return SimpleNamespace(waits=waits, content=content / content.sum())
