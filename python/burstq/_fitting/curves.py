"""The waits of a trace or a model at any number of servers, and the fewest servers that meet a target."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from burstq import _core
from burstq._arrivals import SlottedArrivals
from burstq._convert import Ints
from burstq._queues import SlottedQueue

# A wait w stands for the figure P(wait > w), and MEAN for the mean wait.
MEAN = -1
LONGEST_WAIT = 200
_SIMULATED_PRECISION = 0.002

Figures = Callable[[int], float]


class Curve:
    """The figures at each number of servers, each worked out once.

    Only the servers from `least` up are searched: with fewer, a queue has no steady state. A search
    ends within the share `precision` of its answer.
    """

    def __init__(
        self,
        figures: Callable[[int], Figures],
        rate: float,
        *,
        precision: float = 0,
        is_constant: bool = False,
    ) -> None:
        self._at, self._precision = cache(figures), precision
        self.rate = rate
        # A mean that is whole may have been rounded down. Only a constant count can take a load of 1.
        self.least = max(round(rate) if is_constant else math.floor(rate * (1 + 1e-9)) + 1, 1)

    def figure(self, servers: int, wait: int) -> float:
        return self._at(servers)(wait)

    def servers_for(self, wait: int, level: float, guess: int) -> int:
        """The fewest servers that bring a figure down to `level`.

        It gallops from the guess and then bisects, so a good guess costs few solves.
        """
        servers = _core.sizing.least_size(
            self.least,
            _core.largest_count,
            guess,
            lambda n: not self.figure(n, wait) > level,
            self._precision,
        )
        return _core.largest_count if servers is None else servers


def replayed(counts: Ints, longest: int = LONGEST_WAIT) -> Curve:
    series = np.ascontiguousarray(counts)
    return Curve(
        lambda servers: _summarised(_core.queue_fit.replay_waits(series, servers, longest)),
        float(series.mean()),
        is_constant=bool(series.min() == series.max()),
    )


def approximated(model: SlottedArrivals, longest: int = LONGEST_WAIT) -> Curve:
    """For a DBMAP."""
    return Curve(
        lambda servers: _summarised(_core.queue_fit.approximate_waits(model._core, servers, longest)),
        model.rate,
    )


def solved(model: SlottedArrivals) -> Curve:
    def figures(servers: int) -> Figures:
        waiting = SlottedQueue(model, servers=servers).solve().waiting
        return lambda wait: float(waiting.mean() if wait == MEAN else waiting.sf(wait))

    return Curve(figures, model.rate, is_constant=model.marginal.var() == 0)


def simulated(model: SlottedArrivals, slots: int, longest: int = LONGEST_WAIT) -> Curve:
    sample = model.sample(slots, seed=0)
    is_constant = model.marginal.var() == 0
    return Curve(
        replayed(sample, longest)._at, model.rate, precision=_SIMULATED_PRECISION, is_constant=is_constant
    )


def _summarised(summary: _core.queue_fit.WaitSummary) -> Figures:
    return lambda wait: summary.mean if wait == MEAN else summary.beyond(wait)
