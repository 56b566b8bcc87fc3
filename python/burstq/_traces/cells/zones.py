"""Time zones by name: abbreviations such as CET, and places such as Europe/Paris."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime, timedelta, tzinfo
from functools import cache

import numpy as np

from burstq._convert import Ints
from burstq._units import SECOND

HOUR = 3600 * SECOND
QUARTER = HOUR // 4  # clocks change only on a quarter of an hour

_NAMES_BY_HOURS = {
    -10: "HST", -9: "AKST HDT", -8: "PST AKDT", -7: "MST PDT", -6: "MDT", -5: "EST CDT COT PET",
    -4: "EDT CLT", -3.5: "NST", -3: "ADT BRT ART CLST", -2.5: "NDT", -2: "BRST", 0: "UTC UT GMT WET",
    1: "CET MET MEZ WEST WAT", 2: "CEST MEST MESZ EET SAST CAT", 3: "EEST MSK IDT EAT TRT", 4: "MSD",
    5: "PKT", 5.75: "NPT", 7: "WIB ICT", 8: "HKT SGT AWST PHT MYT WITA", 9: "JST KST", 9.5: "ACST",
    10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
}  # fmt: skip
_HOURS = {name: hours for hours, names in _NAMES_BY_HOURS.items() for name in names.split()}
# These stand for several zones. The name that the same clock has in the other season tells which.
_HOURS_BESIDE = {
    "CST": {"CDT": -6, "EST": -6, "EDT": -6, "MST": -6, "PST": -6},
    "AST": {"ADT": -4},
    "BST": {"GMT": 1, "UTC": 1},
    "IST": {"GMT": 1, "IDT": 2},
}
ABBREVIATIONS = f"utc|gmt|(?-i:{'|'.join([*_HOURS, *_HOURS_BESIDE])})"  # "west" and "cat" are words
PLACE = r"(?:africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific|us|canada|etc)/[a-z_/-]+"


def named_offset(name: str, others: Collection[str] = ()) -> int | None:
    """The nanoseconds by which a zone is ahead of UTC. None if it is in doubt, even beside the `others`."""
    beside = (hours for other, hours in _HOURS_BESIDE.get(name, {}).items() if other in others)
    hours = _HOURS.get(name, next(beside, None))
    return None if hours is None else int(hours * HOUR)


@cache
def zone_at(place: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(place)
    except (KeyError, ValueError, OSError):
        return None


def offsets_around(zone: tzinfo, local: int) -> tuple[int, int]:
    """The offsets before and after a change of the clocks that repeats or skips this time; else equal."""
    moment = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=local // SECOND)
    before, after = (moment.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return int(before.total_seconds()) * SECOND, int(after.total_seconds()) * SECOND


def offsets_in(zone: tzinfo, local: Ints) -> Ints:
    """The offset of each local time. In an hour that is repeated, that of its first round."""
    quarters, index = np.unique(local // QUARTER, return_inverse=True)
    offsets: Ints = np.array([offsets_around(zone, quarter * QUARTER)[0] for quarter in quarters.tolist()])
    return offsets[index]
