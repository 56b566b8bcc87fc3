"""Stamps that are too coarse for the question, such as whole seconds for requests of 100 ms.

Taken as they stand, they would bring each tick's requests all at once. Given their number, the times of a
Poisson process in a tick are uniform, so they are spread at random: even spacing would hide their bunching.
"""

from __future__ import annotations

import numpy as np

from burstq._convert import Ints
from burstq._errors import ModelError
from burstq._traces import Trace
from burstq._traces.trace import clock_tick
from burstq._units import SECOND, show_time
from burstq._value import brief
from burstq._wording import either

# Round numbers that are no dates may be exact, so they take more evidence.
_FEWEST_UNDATED, _UNDATED_COARSENESS = 100, 4
_WORTH_A_NOTE = 0.1


def refined_stamps(
    trace: Trace, scale: float, spread: bool | None, *, only_dates: bool = False
) -> tuple[Ints, list[str]]:
    """The stamps in nanoseconds, with the notes on them. A tick is coarse if it exceeds `scale` seconds."""
    if spread is not None and not isinstance(spread, bool | np.bool_):
        raise ModelError(f"spread is {brief(spread)}. Give True, False, or None to let burstq decide.")
    stamps = trace._nanoseconds
    if not stamps[-1] or not (tied := np.count_nonzero(stamps[1:] == stamps[:-1])):
        return stamps, []
    tick = trace._origin.tick if trace._origin.source else clock_tick(stamps)
    if spread is None and trace.start is not None:
        spread = tick > scale
    elif spread is None:
        spread = not only_dates and len(stamps) >= _FEWEST_UNDATED and tick > _UNDATED_COARSENESS * scale
    steps = f"The stamps go in steps of {show_time(tick)}"
    if spread:
        # The raw bits of a seeded generator are the same in every version of NumPy.
        offsets = np.random.PCG64(0).random_raw(len(stamps)) % np.uint64(round(tick * SECOND))
        how = "so the arrivals of each step were spread within it at random, the same way every time"
        return np.sort(stamps + offsets.view(np.int64)), [f"{steps}, {how}. Shorter bursts cannot be seen."]
    if tick > _WORTH_A_NOTE * scale and tied > _WORTH_A_NOTE * len(stamps):
        remedy = f"If the stamps are rounded, give {either(python='spread=True', shell='--spread')}."
        return stamps, [f"{steps}, and arrivals with one stamp were taken to come together. {remedy}"]
    return stamps, []
