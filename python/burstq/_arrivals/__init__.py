"""Arrival processes."""

from burstq._arrivals.bmap import BMAP
from burstq._arrivals.coerce import as_arrivals
from burstq._arrivals.dar import DAR
from burstq._arrivals.dbmap import DBMAP
from burstq._arrivals.slotted import SlottedArrivals
from burstq._arrivals.superposition import superpose

__all__ = ["BMAP", "DAR", "DBMAP", "SlottedArrivals", "as_arrivals", "superpose"]
