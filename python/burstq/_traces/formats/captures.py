"""From the packets that the core found in a capture to a trace."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.arrays import clock_time
from burstq._traces.cells.notes import note
from burstq._traces.options import Options
from burstq._traces.trace import Origin, Trace, trace_of_arrivals
from burstq._units import LONGEST
from burstq._wording import option

Packets: TypeAlias = tuple[Ints, Ints, list[str]]  # their times, their sizes, and warnings

_COLUMN, _SIZE = "time", "size"


def check_capture_options(source: str, options: Options) -> None:
    fitting = {"column": (_COLUMN, "0"), "kind": ("times",), "size": (_SIZE, "1"), "stamp": ("start",)}
    for name in (*fitting, "unit", "duration", "duration_unit", "where", "format"):
        value = getattr(options, name) or None if name == "where" else getattr(options, name)
        if value is not None and str(value).strip().casefold() not in fitting.get(name, ()):
            raise TraceError(
                f"{source}: {option(name)} is {value!r}, but a capture holds only the times and sizes of "
                f"its packets, in units that it states. Leave out {option(name)}."
            )


def trace_of_packets(captures: Sequence[Packets], source: str) -> Trace:
    instants, sizes, warnings = captures[0]
    if len(captures) > 1:
        instants, sizes = (np.concatenate([capture[part] for capture in captures]) for part in (0, 1))
        warnings = [warning for capture in captures for warning in capture[2]]
    if not instants.size:
        raise TraceError(
            " ".join([f"{source} has no packet with a time.", *warnings, "Give another capture."])
        )
    if int(instants.max()) - int(instants.min()) > LONGEST:
        raise TraceError(f"{source} has packets over 292 years apart. Correct the clocks of its interfaces.")
    for warning in warnings:
        note(warning, warning=True)
    origin = Origin(
        source=source,
        format="capture",
        column=_COLUMN,
        start=clock_time(int(instants.min()), 0),
        size_column=_SIZE,
        size_unit="bytes",
    )
    return trace_of_arrivals(instants, origin, sizes=sizes)
