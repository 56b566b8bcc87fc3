"""The waits of a trace or a model at any number of servers, and the fewest servers that meet a target."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

from burstq._arrivals import SlottedArrivals
from burstq._convert import Ints
from burstq._queues import SlottedQueue, replay


class Waits(Protocol):
    def sf(self, slots: Any, /) -> Any: ...
    def mean(self) -> float: ...


class Curve:
    """The waits at each number of servers above the mean count, each worked out once."""

    def __init__(self, waits: Callable[[int], Waits], rate: float) -> None:
        self.at = cache(waits)
        # A mean that is whole may have been rounded down.
        self.least = max(math.floor(rate * (1 + 1e-9)) + 1, 1)

    def fewest(self, is_met: Callable[[Waits], bool], guess: int) -> int:
        """Gallops from the guess and then bisects, so a good guess costs two solves and no heavy load."""
        failing, enough = self.least - 1, max(guess, self.least)
        stride = max(enough // 64, 1)
        while not is_met(self.at(enough)):
            failing, enough, stride = enough, enough + stride, 2 * stride
        while enough - failing > 1:
            servers = max(enough - stride, (failing + enough) // 2)
            stride *= 2
            if is_met(self.at(servers)):
                enough = servers
            else:
                failing = servers
        return enough

    def servers_for(self, waiting: int, share: float, guess: int) -> int:
        """The fewest servers with which at most this share of the packets waits longer than `waiting`."""
        return self.fewest(lambda waits: waits.sf(waiting) <= share, guess)


def replayed(counts: Ints) -> Curve:
    return Curve(lambda servers: replay(counts, servers=servers).waiting, float(counts.mean()))


def solved(model: SlottedArrivals) -> Curve:
    return Curve(lambda servers: SlottedQueue(model, servers=servers).solve().waiting, model.rate)
