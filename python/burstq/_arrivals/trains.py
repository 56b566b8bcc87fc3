"""Sessions that send a packet in every slot for as long as they last."""

from __future__ import annotations

from burstq import _core
from burstq._arrivals.coerce import as_arrivals
from burstq._arrivals.dar import DAR
from burstq._arrivals.slotted import SlottedArrivals
from burstq._errors import ModelError
from burstq._laws import Law, LawLike, as_law
from burstq._value import Arguments, brief


class Trains(SlottedArrivals):
    """In each slot `sessions` new trains start, and each sends one packet a slot for `length` slots.

    `sessions` is a law, for independent numbers, or a DAR(1). `length` is a law on 1, 2, ... with a finite
    mean. A train sends from the slot in which it starts. Poisson sessions give M/G/infinity traffic.

    >>> Trains({0: 0.9, 1: 0.1}, length=4).acf([1, 2, 3, 4]).round(6).tolist()
    [0.75, 0.5, 0.25, 0.0]
    """

    def __init__(self, sessions: DAR | LawLike, length: LawLike) -> None:
        starts = as_arrivals(sessions, "sessions")
        if not isinstance(starts, DAR):
            raise ModelError(
                f"sessions is {brief(sessions)}. Give a law of new trains per slot, or a DAR(1)."
            )
        self._sessions, self._length = starts, as_law(length, "length")
        self._core = _core.arrivals.trains(starts._core, self._length._core)

    @property
    def sessions(self) -> DAR:
        """The numbers of trains that start in each slot. Independent ones have a `beta` of 0."""
        return self._sessions

    @property
    def length(self) -> Law:
        """The law of the slots for which a train sends."""
        return self._length

    def _arguments(self) -> Arguments:
        sessions = self._sessions if self._sessions.beta else self._sessions.marginal
        return (sessions,), {"length": self._length}
