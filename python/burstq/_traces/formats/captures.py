"""From the packets that the core found in a capture to a trace."""

from __future__ import annotations

from burstq._convert import Ints
from burstq._errors import TraceError, warn
from burstq._traces.trace import Trace, time_order
from burstq._units import LONGEST

_COLUMN = "time"


def check_capture_options(source: str, column: str | int | None, kind: str | None, unit: str | None) -> None:
    unfit = {
        "column": None if str(column).strip().casefold() in (_COLUMN, "0") else column,
        "kind": None if kind == "times" else kind,
        "unit": unit,
    }
    for option, value in unfit.items():
        if value is not None:
            raise TraceError(
                f"{source}: {option} is {value!r}, but a capture holds the times of its packets, "
                f"in a unit that it states. Leave out {option}."
            )


def trace_of_packets(instants: Ints, sizes: Ints, warnings: list[str], source: str) -> Trace:
    if not instants.size:
        raise TraceError(
            " ".join([f"{source} has no packet with a time.", *warnings, "Give another capture."])
        )
    if int(instants.max()) - int(instants.min()) > LONGEST:
        raise TraceError(f"{source} has packets over 292 years apart. Correct the clocks of its interfaces.")
    for warning in warnings:
        warn(f"{source}: {warning}")
    order = time_order(instants)
    return Trace(
        instants[order] - instants.min(), source=source, kind="times", column=_COLUMN, sizes=sizes[order]
    )
