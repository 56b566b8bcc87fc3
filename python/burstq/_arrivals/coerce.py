"""Every way of giving slotted arrivals."""

from __future__ import annotations

from burstq._arrivals.dar import DAR
from burstq._arrivals.slotted import SlottedArrivals
from burstq._laws import LawLike, as_law


def as_arrivals(arrivals: SlottedArrivals | LawLike, name: str) -> SlottedArrivals:
    """A plain law stands for independent counts."""
    return arrivals if isinstance(arrivals, SlottedArrivals) else DAR(as_law(arrivals, name), 0)
