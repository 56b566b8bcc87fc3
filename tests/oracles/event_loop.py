"""Pools and links, one event at a time, in exact fractions."""

from fractions import Fraction
from math import inf
from typing import NamedTuple


class Fates(NamedTuple):
    waits: list
    delays: list
    lost: int
    abandoned: int
    utilization: Fraction


def pool(times, durations, servers, capacity=None, patience=inf):
    coming = sorted(
        zip(map(Fraction, times), map(Fraction, durations), strict=True), key=lambda each: each[0]
    )
    first = now = coming[0][0]
    ends, queue, waits, delays, lost, abandoned = [], [], [], [], 0, 0
    while coming or ends:
        departure = min(ends, default=inf)
        deadline = queue[0][0] + patience if queue else inf
        now = min(departure, deadline, coming[0][0] if coming else inf)
        if departure == now:
            ends.remove(now)
        elif deadline == now:
            queue.pop(0)
            abandoned += 1
        elif capacity is not None and len(ends) + len(queue) >= capacity:
            coming.pop(0)
            lost += 1
        else:
            queue.append(coming.pop(0))
        while queue and len(ends) < servers:
            arrival, duration = queue.pop(0)
            ends.append(now + duration)
            waits.append(now - arrival)
            delays.append(now + duration - arrival)
    busy = sum(delays) - sum(waits)
    return Fates(waits, delays, lost, abandoned, busy and busy / (servers * (now - first)))


def link(times, sizes, rate, buffer=None):
    packets = sorted(zip(map(Fraction, times), sizes, strict=True), key=lambda each: each[0])
    rate, sending, waits, delays, lost = Fraction(rate), [], [], [], 0
    for now, size in packets:
        unsent = sum(rate * (end - max(start, now)) for start, end in sending if end > now)
        if buffer is not None and unsent + size > buffer:
            lost += 1
            continue
        start = max([now, *(end for _, end in sending)])
        sending.append((start, start + size / rate))
        waits.append(start - now)
        delays.append(start + size / rate - now)
    busy = sum(delays) - sum(waits)
    last = max([packets[-1][0], *(end for _, end in sending)])
    return Fates(waits, delays, lost, 0, busy and busy / (last - packets[0][0]))


def quantile(sample, q):
    """The least value with a share q of the sample at or below it."""
    ordered = sorted(sample)
    return next(value for rank, value in enumerate(ordered, 1) if rank >= Fraction(str(q)) * len(ordered))


def scheduled_waits(times, durations, servers_at):
    """Whole times, one by one. A request starts when fewer are at work than that time allows."""
    coming, queue, ends, waits, now = list(zip(times, durations, strict=True)), [], [], [], times[0]
    while coming or queue:
        while coming and coming[0][0] == now:
            queue.append(coming.pop(0))
        while queue and len(ends := [end for end in ends if end > now]) < servers_at(now):
            arrival, duration = queue.pop(0)
            ends.append(now + duration)
            waits.append(now - arrival)
        now += 1
    return waits
