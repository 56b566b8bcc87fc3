"""The batch Markovian arrival process, in continuous time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._arrivals.instants import as_times
from burstq._blocks import StateOrder
from burstq._convert import (
    Floats,
    Seed,
    as_float,
    as_floats,
    as_int,
    as_ints,
    as_seed,
    read_only,
    shaped_like,
)
from burstq._errors import ModelError
from burstq._laws import LawLike, as_law
from burstq._value import Arguments, Value


class BMAP(Value):
    """Batches of packets in continuous time, driven by a Markov chain of phases (Lucantoni, 1991).

    `blocks[k][i][j]` is the rate of moves from phase i to phase j that bring k packets. Give the sequence
    D0, D1, ..., or a dict by k. The rows of the blocks' sum add up to 0; a rounded one is repaired on the
    diagonal of D0.

    >>> BMAP.poisson(0.5, batch={1: 0.5, 7: 0.5}).rate
    2.0
    """

    def __init__(self, blocks: Any) -> None:
        phases = StateOrder()
        if isinstance(blocks, Mapping):
            by_size = {
                as_int(k, "A batch size"): phases.matrix(block, f"D{k}") for k, block in blocks.items()
            }
        else:
            by_size = dict(enumerate(phases.blocks(blocks, "blocks")))
        self._core = _core.continuous.Bmap(by_size)

    @classmethod
    def poisson(cls, rate: float, *, batch: LawLike = 1) -> Self:
        """Poisson batches. `rate` counts the batches, and `batch` is the law of their size."""
        return cls._of(_core.continuous.Bmap.poisson(as_float(rate, "rate"), as_law(batch, "batch")._core))

    @classmethod
    def mmpp(cls, generator: ArrayLike, rates: ArrayLike) -> Self:
        """Single packets, at `rates[i]` while a chain with this generator is in phase i."""
        phases = StateOrder()
        changes, by_phase = phases.matrix(generator, "generator"), phases.vector(rates, "rates")
        if by_phase.ndim > 1:
            raise ModelError(f"rates has shape {by_phase.shape}. Give a flat list: one rate for each phase.")
        return cls._of(_core.continuous.Bmap.mmpp(changes, by_phase.ravel()))

    @classmethod
    def fit(cls, times: ArrayLike, *, phases: int, seed: Seed = 0) -> Self:
        """Fit so many phases to arrival times, by EM from several starts. Equal times form a batch.

        The times may come in any order, but gaps between arrivals are refused.
        Rates are in their unit, or by the second for dates and durations.
        The model has the trace's mean gap and batch sizes. The same `seed` gives the same model.
        """
        return cls._of(_core.em.fit_bmap(as_times(times), as_int(phases, "phases"), as_seed(seed)).model)

    def copies(self, n: int) -> Self:
        """n independent copies together. A phase is the number of copies in each of this source's phases."""
        return self._of(self._core.copies(as_int(n, "n")))

    @property
    def blocks(self) -> dict[int, Floats]:
        """The repaired blocks by batch size, without those that are zero."""
        return {size: read_only(block) for size, block in self._core.blocks().items()}

    @property
    def phases(self) -> int:
        """The number of phases."""
        return self._core.phases

    @property
    def stationary(self) -> Floats:
        """The share of the time spent in each phase."""
        return read_only(np.array(self._core.stationary))

    @property
    def rate(self) -> float:
        """The packets in a unit of time."""
        return self._core.rate

    @property
    def batch_rate(self) -> float:
        """The batches in a unit of time."""
        return self._core.batch_rate

    @property
    def mean_batch(self) -> float:
        """The mean size of a batch."""
        return self._core.mean_batch

    @property
    def interarrival_var(self) -> float:
        """The variance of the gap between batches."""
        return self._core.interarrival_var()

    def acf(self, lags: ArrayLike) -> Any:
        """The autocorrelation of the gaps between batches, at these lags."""
        steps = as_ints(lags, "lags")
        return shaped_like(self._core.acf(steps), steps)

    def idc(self, t: ArrayLike) -> Any:
        """The index of dispersion: the variance of the packets in a time t over their mean, up to t = inf."""
        windows = as_floats(t, "t")
        return shaped_like(self._core.idc(windows), windows)

    def counting_probabilities(self, t: float, n: int) -> Floats:
        """P(k packets in a time t, and phase j then | phase i now), indexed [k, i, j] for k = 0, ..., n."""
        return np.array(self._core.counting_probabilities(as_float(t, "t"), as_int(n, "n")))

    def sample(self, n: int, *, seed: Seed = None) -> Floats:
        """The arrival times of n packets, in the steady state from time 0. A batch repeats its time."""
        return self._core.sample(as_int(n, "n"), as_seed(seed))

    @classmethod
    def _superpose(cls, sources: Iterable[BMAP]) -> Self:
        """Equal sources are lumped first, which saves most of their phases."""
        parts = [source._core.copies(count) for source, count in Counter(sources).items()]
        return cls._of(_core.continuous.Bmap.superpose(parts))

    @classmethod
    def _of(cls, core: _core.continuous.Bmap) -> Self:
        process = cls.__new__(cls)
        process._core = core
        return process

    def _arguments(self) -> Arguments:
        return (self.blocks,), {}
