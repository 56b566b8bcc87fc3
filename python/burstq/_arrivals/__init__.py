"""Arrival processes."""

from burstq._arrivals.coerce import as_arrivals
from burstq._arrivals.dar import DAR
from burstq._arrivals.slotted import SlottedArrivals

__all__ = ["DAR", "SlottedArrivals", "as_arrivals"]
