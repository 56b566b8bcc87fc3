"""The fewest servers, the smallest buffer and the most sources that meet a target."""

from burstq._sizing.capacity import min_capacity
from burstq._sizing.servers import min_servers
from burstq._sizing.sources import max_sources

__all__ = ["max_sources", "min_capacity", "min_servers"]
