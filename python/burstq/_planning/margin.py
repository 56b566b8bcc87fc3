"""A size for the next stretch of traffic, from how much the need varied within this one.

Each quarter of the log has its own need. The next stretch is four more such quarters, and the greatest of
four draws from a Gumbel law with their mean m and deviation s is, with probability c, at most

    m + s sqrt(6) / pi (ln(4 / -ln c) - Euler's constant).

Real traffic also drifts, so an allowance is added. That is measured, not derived: see docs/margin.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from burstq._amounts import show_number, show_share
from burstq._convert import Floats
from burstq._wording import option

PARTS = 4
_ALLOWANCES = {0.75: 0.04, 0.8: 0.07, 0.9: 0.15, 0.95: 0.26}
# For a log that is too short to cut up. It caps the formula too, which one wild quarter would drive far up.
FLAT_MARGIN = 0.4
_FEWEST_SLOTS = 100
_SPIKE = 2


def bound(needs: Sequence[float], whole: float, confidence: float) -> float:
    """From the needs of the parts and of the whole, at the nearest confidence that was measured."""
    level = min(max(confidence, min(_ALLOWANCES)), max(_ALLOWANCES))
    deviations = math.sqrt(6) / math.pi * (math.log(len(needs) / -math.log(level)) - np.euler_gamma)
    allowance = np.interp(level, list(_ALLOWANCES), list(_ALLOWANCES.values()))
    gumbel = float(np.mean(needs) + deviations * np.std(needs, ddof=1))
    return min(gumbel, whole * (1 + FLAT_MARGIN)) * float(1 + allowance)


def is_too_short(profile: Floats, allowed_misses: float) -> bool:
    """Each quarter must be able to show the target."""
    return profile.size < _FEWEST_SLOTS or allowed_misses < PARTS


def doubt(profile: Floats, confidence: float) -> str | None:
    """Why no confidence can be stated for a log that is long enough, if there is a reason."""
    if not min(_ALLOWANCES) <= confidence <= max(_ALLOWANCES):
        least, most = (show_share(pick(_ALLOWANCES)) for pick in (min, max))
        return (
            f"{option('confidence')} is {confidence:g}, but margins were measured only from {least} to "
            f"{most}, so the nearest of those is used."
        )
    if (peak := profile.max()) > _SPIKE * (usual := np.quantile(profile, 0.99)):
        height = f"is {show_number(peak / usual, 2)} times its" if usual > 0 else "is far above its"
        return f"The traffic has rare spikes: its peak {height} 99th percentile, and the next may be higher."
    return None
