"""A measured trace, and its counts by slot."""

from __future__ import annotations

from datetime import timedelta
from typing import Literal, TypeAlias, get_args

import numpy as np

from burstq._convert import Floats, Ints, read_only
from burstq._errors import LimitError, TraceError
from burstq._units import SECOND, parse_duration
from burstq._value import Immutable, brief

Kind: TypeAlias = Literal["times", "gaps", "counts"]
KINDS = get_args(Kind)

MOST_SLOTS = 10**8  # 800 MB of counts


def rises(values: Floats | Ints) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def time_order(instants: Ints) -> slice | Ints:
    """The index that sorts the arrivals, and keeps equal times as they are."""
    return slice(None) if rises(instants) else np.argsort(instants, kind="stable")


class Trace(Immutable):
    """The arrivals that `read_trace` found in a file."""

    def __init__(
        self,
        values: Ints,
        *,
        source: str,
        kind: Kind,
        column: str | int,
        unit: str | None = None,
        sizes: Ints | TraceError | None = None,
    ) -> None:
        """`values` are the counts, or else the sorted nanoseconds from the first arrival."""
        self._values = values
        self._source = source
        self._kind = kind
        self._column = column
        self._unit = unit
        self._sizes = sizes

    @property
    def kind(self) -> Kind:
        """What the column held: "times", "gaps" or "counts"."""
        return self._kind

    @property
    def column(self) -> str | int:
        """The name of the column that was read, or its position from 0 where it has no name."""
        return self._column

    @property
    def unit(self) -> str | None:
        """The unit in which bare numbers were read; None for dates and for counts."""
        return self._unit

    @property
    def times(self) -> Floats:
        """Seconds from the first arrival, in rising order."""
        if self._kind == "counts":
            raise TraceError(f"{self._source} holds counts, so it has no arrival times. Use counts().")
        seconds = self._values / SECOND
        seconds.flags.writeable = False
        return seconds

    @property
    def sizes(self) -> Ints | None:
        """The size of each arrival, in the order of `times`; None where the file gives no sizes."""
        if isinstance(self._sizes, TraceError):
            raise TraceError(str(self._sizes))
        return None if self._sizes is None else read_only(self._sizes)

    def counts(self, slot: float | str | timedelta | None = None) -> Ints:
        """The arrivals in each slot. `slot` is in seconds, or text such as "50ms".

        Slots start at the first arrival, an arrival on an edge opens the next slot, and the last slot is
        kept. A file of counts has its slots already, and takes no `slot`.
        """
        if self._kind == "counts":
            if slot is not None:
                raise TraceError(
                    f"{self._source} holds counts, so its slots cannot be changed to {brief(slot)}. "
                    "Leave out slot."
                )
            return self._values.copy()
        if slot is None:
            raise TraceError(
                f'{self._source} holds {self._kind}. Give a slot to count them in, as in counts("1s").'
            )
        length = parse_duration(slot, "slot")
        span = int(self._values[-1])
        if (slots := span // length + 1) > MOST_SLOTS:
            raise LimitError(
                f"slot is {brief(slot)}, which cuts the {span / SECOND:g} s of {self._source} into {slots:,} "
                f"slots, past the limit of {MOST_SLOTS:,}. Give a longer slot."
            )
        return np.bincount(self._values // length).astype(np.int64, copy=False)

    def __repr__(self) -> str:
        if self._kind == "counts":
            extent = f"{len(self._values):,} slots"
        else:
            extent = f"{len(self._values):,} arrivals in {self._values[-1] / SECOND:g} s"
        unit = f" in {self._unit}" if self._unit else ""
        return f"<Trace of {extent}: {self._kind}{unit} from column {self._column!r} of {self._source}>"
