"""The family of a pool's model: Poisson arrivals whose rate steps up and down a short ladder.

The rungs have fixed, falling shares p_i of the time, so the top ones are the rare bursts. Rung i has the rate
r_i, in proportion to exp(a (x_1 + ... + x_i)), and steps down at the rate d g^i. Detailed balance gives the
steps up. Whatever the parameters, the mean rate and the mean duration are those of the log.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from burstq._arrivals import BMAP
from burstq._convert import Floats
from burstq._laws import PhaseType
from burstq._laws.service_time import ServiceLike
from burstq._planning.requests import Requests
from burstq._planning.results import Pool
from burstq._queues import ContinuousQueue

SHARES = np.array([0.55, 0.32, 0.1, 0.025, 0.005])
_DURATIONS_IN_A_WINDOW, _REQUESTS_IN_A_WINDOW, _MOST_WINDOWS = 4, 20, 4000
_LEAST_STEP, _GREATEST_STEP = 0.01, 3.0
_HIGHEST_LOG_RATE = 12


@dataclass(frozen=True)
class Ladder:
    """`logs` are those of the x_i, of d in durations, and of g.

    With `stages` there are no bursts, and the gaps have Erlang's law of so many stages.
    """

    rate: float
    duration: float
    service: ServiceLike
    patience: PhaseType | None
    logs: Floats
    amplitude: float = 1
    stages: int | None = None

    @classmethod
    def guessed(cls, requests: Requests) -> Self:
        """From the work in windows of a few durations. A run of long requests then counts as a burst."""
        log = requests.log
        duration = log.total_work / log.size / log.ticks_per_unit
        windows = min(
            requests.seconds / (_DURATIONS_IN_A_WINDOW * duration), log.size / _REQUESTS_IN_A_WINDOW
        )
        work = requests.work_in(int(np.clip(windows, 4, _MOST_WINDOWS)))
        levels = np.quantile(work, np.cumsum(SHARES) - SHARES / 2) + 0.05 * work.mean()
        steps = np.clip(np.diff(np.log(levels)), 5 * _LEAST_STEP, _GREATEST_STEP)
        stay = requests.seconds / work.size * _correlation_length(work) / duration
        patience = float(log.patience.mean()) / log.ticks_per_unit if requests.has_patience else None
        return cls(
            log.size / requests.seconds,
            duration,
            PhaseType.exponential(duration),
            None if patience is None else PhaseType.exponential(patience),
            np.log([*steps, 0.5 / stay, 1.5]),
        )

    def moved(self, logs: Floats) -> Self:
        lowest = np.log([*[_LEAST_STEP] * (SHARES.size - 1), 1e-5, 0.3])
        highest = np.log([*[_GREATEST_STEP] * (SHARES.size - 1), 30, 10])
        return replace(self, logs=np.clip(logs, lowest, highest))

    def louder(self, factor: float) -> Self:
        """With bursts that are higher."""
        return replace(self, amplitude=self.amplitude * factor)

    def slower(self, factor: float) -> Self:
        """With bursts that are longer."""
        return replace(self, logs=self.logs - np.log(factor) * (np.arange(self.logs.size) == SHARES.size - 1))

    def arrivals(self, scale: float = 1) -> BMAP:
        rate = self.rate / scale
        if self.stages is not None:
            ticks = rate * self.stages
            last = np.eye(self.stages, k=1 - self.stages)
            return BMAP({0: ticks * (np.eye(self.stages, k=1) - np.eye(self.stages)), 1: ticks * last})
        *steps, down, quickening = np.exp(self.logs)
        rates = np.exp(np.minimum(self.amplitude * np.cumsum([0, *steps]), _HIGHEST_LOG_RATE))
        downs = down / self.duration * quickening ** np.arange(len(steps))
        changes = np.diag(downs, -1) + np.diag(downs * SHARES[1:] / SHARES[:-1], 1)
        return BMAP.mmpp(changes - np.diag(changes.sum(1)), rates * rate / (SHARES @ rates))

    def queue(self, sizes: Pool, arrivals: BMAP | None = None) -> ContinuousQueue:
        return ContinuousQueue(
            arrivals or self.arrivals(), service=self.service, patience=self.patience, **sizes._asdict()
        )

    def __str__(self) -> str:
        durations = "constant" if isinstance(self.service, float) else "exponential"
        arrivals = "Arrivals at five changing rates" if self.stages is None else "Poisson arrivals"
        return f"{'Even arrivals' if (self.stages or 0) > 1 else arrivals} with {durations} durations"


def _correlation_length(series: Floats) -> float:
    """In windows, as if the correlation fell geometrically."""
    centred = series - series.mean()
    first = centred[1:] @ centred[:-1] / (centred @ centred) if centred.any() else 0
    return float(1 / (1 - np.clip(first, 0, 0.99)))
