"""Reads measured traffic: decode the file, make a table of it, choose a column, interpret its cells."""

from burstq._traces.reading import read_trace
from burstq._traces.trace import Trace

__all__ = ["Trace", "read_trace"]
