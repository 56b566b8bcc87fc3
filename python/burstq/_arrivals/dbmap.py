"""The discrete-time batch Markovian arrival process."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from burstq import _core
from burstq._arrivals.batches import as_batch_blocks
from burstq._arrivals.slotted import SlottedArrivals
from burstq._convert import Floats, Seed, as_counts, as_float, as_int, as_seed, read_only
from burstq._value import Arguments


class DBMAP(SlottedArrivals):
    """Counts driven by a Markov chain of phases.

    `blocks[k][i][j]` is the probability that, in one slot, the phase goes from i to j and k packets arrive.
    Give a sequence, or a dict by k. Rounded rows are repaired. The phases must have one closed class.
    """

    _core: _core.arrivals.Dbmap
    _on_off: tuple[float, ...] = ()

    def __init__(self, blocks: Any) -> None:
        self._core = _core.arrivals.Dbmap(as_batch_blocks(blocks))

    @classmethod
    def fit(cls, counts: ArrayLike, *, phases: int, seed: Seed = 0) -> Self:
        """Fit so many phases to the counts of consecutive slots, by EM from several starts.

        The model has the counts' own marginal, and its phases are in the order of their mean counts. The same
        `seed` gives the same model.
        """
        series = as_counts(counts)
        process = cls.__new__(cls)
        process._core = _core.em.fit_dbmap(series, as_int(phases, "phases"), as_seed(seed)).model
        return process

    @classmethod
    def on_off(cls, rate: float, mean_on: float, mean_off: float) -> Self:
        """A source that sends one packet with probability `rate` in each slot that it spends ON.

        It stays ON (phase 1) and OFF (phase 0) for geometric numbers of slots, with these means.
        """
        parameters = as_float(rate, "rate"), as_float(mean_on, "mean_on"), as_float(mean_off, "mean_off")
        source = cls.__new__(cls)
        source._core = _core.arrivals.Dbmap(_core.arrivals.Dbmap.on_off(*parameters).blocks())
        source._on_off = parameters
        return source

    @cached_property
    def blocks(self) -> Floats:
        """The repaired blocks, indexed [packets, from phase, to phase]."""
        return read_only(self._core.blocks())

    @property
    def phases(self) -> int:
        """The number of phases."""
        return len(self.stationary)

    @cached_property
    def stationary(self) -> Floats:
        """The stationary law of the phase."""
        return read_only(self._core.stationary())

    def __repr__(self) -> str:
        if not self._on_off:
            return super().__repr__()
        return "DBMAP.on_off(rate={!r}, mean_on={!r}, mean_off={!r})".format(*self._on_off)

    def __reduce__(self) -> tuple[Any, ...]:
        return (type(self).on_off, self._on_off) if self._on_off else super().__reduce__()

    def _arguments(self) -> Arguments:
        return (self.blocks,), {}
