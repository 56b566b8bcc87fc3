"""The length of a slot: given, or chosen for a trace; and waits in real time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from burstq._cli.options import Parsed
from burstq._convert import Floats
from burstq._traces import Trace
from burstq._units import NANOSECONDS, SECOND, parse_duration, show_time

# A chosen slot holds a few arrivals, and leaves enough slots to fit but not so many that it drags.
_ARRIVALS_IN_A_SLOT, _FEWEST_SLOTS, _MOST_SLOTS = 2, 20, 100_000
_ROUND_LENGTHS = [
    *(digit * 10**power for power in range(9) for digit in (1, 2, 5)),
    *(count * NANOSECONDS[unit] for unit in ("s", "min") for count in (1, 2, 5, 10, 30)),
    *(hours * NANOSECONDS["h"] for hours in (1, 2, 6, 12, 24, 7 * 24, 30 * 24, 360 * 24)),
]


@dataclass(frozen=True)
class Slot:
    nanoseconds: int

    @classmethod
    def parse(cls, text: str) -> Slot:
        return cls(parse_duration(text, "slot"))

    @property
    def seconds(self) -> float:
        return self.nanoseconds / SECOND

    def __str__(self) -> str:
        """Exact, and as --slot takes it."""
        unit = next(unit for unit in reversed(NANOSECONDS) if self.nanoseconds % NANOSECONDS[unit] == 0)
        return f"{self.nanoseconds // NANOSECONDS[unit]}{unit}"

    def real_time(self, slots: float) -> str:
        """To three digits, in a unit that suits it."""
        return show_time(slots * self.seconds)


SLOT = Parsed("time", Slot.parse)


def chosen_slot(times: Floats) -> Slot:
    span = float(times[-1]) * SECOND
    wanted = max(_ARRIVALS_IN_A_SLOT * span / times.size, span / _MOST_SLOTS)
    longer = next((length for length in _ROUND_LENGTHS if length >= wanted), _ROUND_LENGTHS[-1])
    length = max((each for each in _ROUND_LENGTHS if each <= min(longer, span / _FEWEST_SLOTS)), default=1)
    if tick := _usual_tick(times):
        # The clock is coarse. Slots that cut across its ticks would show bursts that are not there.
        length = tick * math.ceil(length / tick)
    return Slot(length)


def coarser_clock(trace: Trace, slot: Slot) -> Slot | None:
    """The tick of a clock that is too coarse for the slot. Batches at random times show none."""
    times, written = trace.times, round(trace._origin.tick * SECOND)
    if (tick := _usual_tick(times)) < 1.1 * slot.nanoseconds:
        return Slot(written) if written > slot.nanoseconds else None
    gaps = np.diff(times) * SECOND
    return Slot(tick) if np.mean(np.abs(gaps[gaps > 0] / tick - 1) < 0.05) > 0.5 or written >= tick else None


def _usual_tick(times: Floats) -> int:
    """The nanoseconds between different times, where most arrivals share a time with the last; else 0."""
    gaps = np.diff(times)
    if 0 < (ticks := gaps[gaps > 0]).size < gaps.size / 2:
        return max(round(float(f"{np.median(ticks) * SECOND:.2g}")), 1)
    return 0
