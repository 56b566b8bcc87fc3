"""How far a model's servers are from the replay's, as a smooth function of the model."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from burstq import _core
from burstq._convert import Floats, Ints
from burstq._fitting.curves import MEAN, Curve
from burstq._fitting.hidden_markov import Groups, HiddenMarkovModel

# A wait, the level that its figure must come down to, and the weight of a relative error in the servers. A
# trace's waits have an end and a model's do not, so no model meets all the percentiles: the 99th comes first.
_TARGETS = (
    *((wait, 0.01, 1.0) for wait in (0, 1, 2, 3, 5, 7, 10, 14, 20, 30)),
    *((wait, 0.01, 0.6) for wait in (50, 100)),
    (200, 0.01, 0.25),
    *((wait, 0.1, 0.25) for wait in (0, 2, 10, 50)),
    *((wait, 0.001, 0.15) for wait in (0, 2, 10, 50)),
    *((MEAN, level, 0.25) for level in (0.1, 0.5, 2, 10)),
)
_WEIGHT_OF_TOO_FEW = 1.5
_FEW_SERVERS = 12
_LONGEST_STEP = 50
# A percentile is a target only where this many packets lie beyond it.
_FEWEST_BEYOND = 5
# The backlog that the approximation resolves, as a multiple of the longest that the trace can build.
_REACH_MARGIN = 5
_SOFTNESS = 5
# Servers are rounded up, so a crossing this near a whole number starts to pay for a whole server.
_CLEARANCE = 0.12
_RAMP = 0.25


class Objective:
    """The weighted errors log(model's servers / replay's servers), with servers taken as a real number."""

    def __init__(self, counts: Ints, trace: Curve, groups: Groups) -> None:
        packets = trace.rate * counts.size
        targets = [row for row in _TARGETS if row[1] >= 0.01 or row[1] * packets >= _FEWEST_BEYOND]
        targets += [(wait, 0.01, 0.5) for wait in _waits_at_steps(trace) if (wait, 0.01, 1.0) not in targets]
        waits = [wait for wait, _, _ in targets]
        self._levels, self._weights = np.array(targets)[:, 1:].T
        self._rate = trace.rate
        needed = [int(groups.values[-1])]
        for wait, level, _ in targets:
            needed.append(trace.servers_for(wait, level, needed[-1]))
        servers = np.array(needed[1:])
        self._wanted = np.log(
            [_crossing(trace, *row[:2], int(s)) for row, s in zip(targets, servers, strict=True)]
        )
        # Where the fewest stable servers are enough, a model cannot ask for too few.
        self._is_floor = servers == trace.least
        self._servers = servers

        grid = _spaced_servers(trace, servers[self._levels == 0.01].tolist(), int(groups.values[-1]))
        spread = float(counts.var())
        reaches = [_REACH_MARGIN * max(_longest_backlog(counts, s), spread / (s - trace.rate)) for s in grid]
        self._grid = _core.queue_fit.WaitGrid(groups.values.tolist(), groups.laws, grid, reaches, waits)
        # Every target fails at the mean count, and is met at the largest.
        self._log_servers = np.log(
            [max(trace.rate, grid[0] - 1, 0.5), *grid, max(groups.values[-1], grid[-1] + 1)]
        )

    def __call__(self, model: HiddenMarkovModel) -> tuple[Floats, Callable[[], Floats]]:
        """The errors, and a function that gives their gradients by the parameters."""
        solution = self._grid.solve(model.flows, model.mixes)
        scales = self._levels * self._rate
        ratios = solution.figures() / scales
        ends = np.ones_like(scales)
        heights = _soft_log(np.vstack([100 * ends, ratios, 0 * ends]))
        each = np.arange(scales.size)
        last = len(heights) - 1 - np.argmax(heights[::-1] > 0, axis=0)
        above, below = heights[last, each], heights[last + 1, each]
        width = np.diff(self._log_servers)[last]
        errors, steepness = self._errors(self._log_servers[last] + width * above / (above - below))
        weights = self._weights * np.where(errors > 0, 1, _WEIGHT_OF_TOO_FEW * ~self._is_floor)

        def gradients() -> Floats:
            by_heights = np.zeros_like(heights)
            by_heights[last, each], by_heights[last + 1, each] = -below, above
            by_heights *= weights * steepness * width / (above - below) ** 2
            slopes = _SOFTNESS / np.hypot(1, _SOFTNESS * ratios) / scales
            return model.by_parameters(solution.gradients(by_heights[1:-1] * slopes))

        return weights * errors, gradients

    def _errors(self, log_servers: Floats) -> tuple[Floats, Floats]:
        """And their derivatives."""
        asked, needed = np.exp(log_servers), self._servers
        outside = asked - np.clip(asked, needed - 1 + _CLEARANCE, needed - _CLEARANCE)
        missed = np.tanh(outside / _RAMP)
        steepness = 1 + (outside != 0) * (1 - missed**2) * asked / (_RAMP * needed)
        return log_servers - self._wanted + missed / needed, steepness


def _waits_at_steps(trace: Curve) -> list[int]:
    """The longest wait that needs each number of servers, where one server less would be far too few."""
    steps, servers = [], trace.least
    for wait in range(_LONGEST_STEP, -1, -1):
        fewer, servers = servers, trace.servers_for(wait, 0.01, servers)
        if servers > _FEW_SERVERS:
            break
        if servers > fewer and wait < _LONGEST_STEP:
            steps.append(wait)
    return steps


def _soft_log(ratios: Floats) -> Floats:
    """The logarithm near 1 and above, but finite at 0, where a figure is only noise."""
    return np.arcsinh(_SOFTNESS * ratios) - math.asinh(_SOFTNESS)


def _crossing(trace: Curve, wait: int, level: float, servers: int) -> float:
    """Where the figure crosses its level, clear of whole numbers so that a near miss rounds right."""
    if servers == trace.least:
        return servers - _CLEARANCE
    above, below = _soft_log(np.array([trace.figure(s, wait) for s in (servers - 1, servers)]) / level)
    return servers - 1 + float(np.clip(above / max(above - below, 1e-12), _CLEARANCE, 1 - _CLEARANCE))


def _longest_backlog(counts: Ints, servers: int) -> float:
    walk = np.cumsum(counts - servers)
    return float((walk - np.minimum(np.minimum.accumulate(walk), 0)).max())


def _spaced_servers(trace: Curve, needed: list[int], largest: int) -> list[int]:
    """The servers at which a model is solved: beside those that the replay needs, and sparsely between."""
    grid = [max(trace.least, math.ceil(trace.rate * 1.003))]

    def offer(servers: int, gap: float) -> None:
        # The figures change fastest near the mean count.
        spare = np.array([servers, *grid]) - 0.8 * trace.rate
        if servers > grid[0] and np.abs(np.log(spare[1:] / spare[0])).min() > gap:
            grid.append(servers)

    for servers in needed:
        offer(servers, 0.08)
        offer(servers - 1, 0.08)
    for between in np.geomspace(max(largest - 1, 1), grid[0], 100):
        offer(round(between), 0.2 if between < 1.3 * max(needed) else 0.3)
    return sorted(grid)
