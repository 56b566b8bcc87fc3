"""Dates that have no year, as syslog writes them, and times of day that have no date."""

from __future__ import annotations

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.date_fields import LEAP_YEAR
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column
from burstq._traces.cells.zones import HOUR
from burstq._units import DAY

_NEW_YEAR = int(np.datetime64(str(LEAP_YEAR), "ns").astype(np.int64))
_LEAP_DAY = 59  # days after New Year
_MOST_YEARS = 200


def with_years(instants: Ints, column: Column, remarks: dict[str, bool]) -> Ints:
    """Times that were all put in one leap year, with a new year wherever they wrap round."""
    within = instants - _NEW_YEAR
    steps = np.diff(within)
    if steps.size and _runs_backwards(steps):
        return with_years(instants[::-1], column.take(slice(None, None, -1)), remarks)[::-1]
    turns = (steps < -183 * DAY).astype(np.int64) - (steps > 300 * DAY)
    years = np.concatenate([[0], np.cumsum(turns)])
    years -= years.min()
    column.take(slice(1, None)).doubt(
        (steps + turns * 366 * DAY < -62 * DAY) | (years[1:] > _MOST_YEARS),
        "has no year, and is months before the row above, so the year is in doubt. Add the years.",
    )
    is_leap = np.bincount(years, within // DAY == _LEAP_DAY) > 0
    lacks_a_day = ~is_leap[years] & (within // DAY > _LEAP_DAY)
    moments: Ints = within + ((np.cumsum(365 + is_leap) - 365 - is_leap)[years] - lacks_a_day) * DAY
    if (np.bincount(years, lacks_a_day) * np.bincount(years, within < _LEAP_DAY * DAY)).any():
        remarks["The dates have no year, and none is 29 February, so February is given 28 days."] = False
    return moments


def refuse_several_days(times: Ints, column: Column) -> None:
    """Times of day from several days would be laid over each other."""
    steps, later = np.diff(times), column.take(slice(1, None))
    later.doubt(
        np.abs(steps) > DAY // 2,
        "is over 12 hours from the row above, so midnight may lie between them. Add the dates.",
    )
    falls = (-steps if _runs_backwards(steps) else steps) < 0
    far = falls & (np.abs(steps) > HOUR)
    if len(steps) >= 8 and 3 * np.count_nonzero(falls) > len(steps):
        if far.any():
            note("The times of day have no dates and are in no order. All are read as one day.", warning=True)
    else:
        later.doubt(
            far, "breaks the order of the rows by over an hour, so it may be of another day. Add the dates."
        )


def _runs_backwards(steps: Ints) -> bool:
    return bool(np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0))
