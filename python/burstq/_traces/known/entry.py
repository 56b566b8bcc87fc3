"""What an entry says of a known format.

Names of columns are regular expressions, in any case. Of several, the first that is filled in is read.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from burstq._traces.cells.table import Column, Mask, Table
from burstq._traces.options import Reading

# From the text, its name, and whether the user asked for this format. None if it is another.
Reader: TypeAlias = Callable[[bytes, str, bool], Table | None]


@dataclass(frozen=True)
class Format:
    title: str
    signs: tuple[str, ...]  # any one is enough: columns joined by " & ", each perhaps with "=" and a cell
    read: Reader | None = None  # for the form that is neither CSV nor JSON records
    starts: tuple[str, ...] = ()
    ends: tuple[str, ...] = ()
    times: tuple[str, ...] = ()  # that may be either, or that label slots
    durations: tuple[str, ...] = ()
    less: tuple[str, ...] = ()  # timers that are taken off the duration
    sizes: tuple[str, ...] = ()
    counts: tuple[str, ...] = ()
    counted: Reading | None = None  # what the counts are, where that is sure
    may_be_rates: bool = False
    units: Mapping[str, str] = field(default_factory=dict)
    only: Mapping[str, str] = field(default_factory=dict)  # the cells of a row that is a request
    keep: Callable[[Mapping[str, Column]], Mask] | None = None  # finds the requests by the columns `keys`
    keys: Mapping[str, str] = field(default_factory=dict)
    others: str = "are no requests"  # what is said of the rows that are not kept
    has_thousands: bool = False
    remark: str = ""  # for the notes
    without_times: str = ""  # what to do about a file of this program that has none
