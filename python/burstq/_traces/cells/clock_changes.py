"""Finds where local times without a zone were put back or forward for daylight saving.

A change is taken only where the rows show it, and only at an hour when some region did change its clocks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.zones import HOUR, offsets_around, zone_at
from burstq._units import DAY

# One place for each set of rules.
_PLACES = (
    "Europe/Berlin Europe/London Europe/Helsinki America/New_York Australia/Sydney Pacific/Auckland "
    "America/Santiago America/Sao_Paulo America/Mexico_City America/Havana Asia/Jerusalem Asia/Beirut "
    "Africa/Cairo Europe/Moscow"
)
_CHANGING_HOURS = (23, 0, 1, 2, 3)
_LEAST_FALL = HOUR // 12  # a smaller one is a row that was logged late
_NEIGHBOURS = 30  # gaps on each side, which show how far apart rows are at that time of night
# Without a year, any recent one may be meant. These are their distances from 2000, after its leap day.
_RECENT_YEARS = tuple((years * 365 + years // 4) * DAY for years in range(18, 29))

_REPEATED = "comes twice, as when clocks go back. The times after its first round are moved an hour later."
_SKIPPED = "is missing, as when clocks go forward. The times after it are moved an hour earlier."
_UNTOLD = (
    "may have come twice, as clocks went back then, but the rows are too far out of order to tell. It is "
    "read as one hour, which may double its traffic."
)


class Change(NamedTuple):
    hour: int  # the start of the hour that was repeated or skipped
    rows: Ints | None  # those after the change; None if their order does not tell them from those before
    shift: int  # to add to those rows


def undo_clock_changes(local: Ints, *, has_year: bool = True) -> dict[str, bool]:
    """Moves the times onto the clock of the earliest. Gives the notes, and whether each is a warning too."""
    remarks = {}
    for change in clock_changes(local, has_year=has_year):
        start = str(np.datetime64(change.hour, "ns"))
        hour = f"The hour from {start[11:16]} on {start[0 if has_year else 5 : 10]}"
        if change.rows is not None:
            local[change.rows] += change.shift
        told = _UNTOLD if change.rows is None else _REPEATED if change.shift > 0 else _SKIPPED
        remarks[f"{hour} {told}"] = change.shift > 0
    return remarks


def clock_changes(local: Ints, *, has_year: bool = True, zone: tzinfo | None = None) -> list[Change]:
    """The changes that the times show, in any region's hours or else in those of `zone`."""
    if len(local) < 2 or int(local.max()) - int(local.min()) > 200 * 365 * DAY:
        return []
    steps = np.diff(local)
    if steps.min() > 0 and steps.max() < HOUR:
        return []
    if newest_first := int((steps < 0).sum()) > max(int((steps > 0).sum()), 1):
        local, steps = local[::-1], -steps[::-1]
    years = (0,) if has_year else _RECENT_YEARS
    found = list(_put_back(local, steps, years, zone))
    if has_year and zone is None:
        found += _put_forward(local, steps)
    if not newest_first:
        return found
    return [each._replace(rows=None if each.rows is None else len(local) - 1 - each.rows) for each in found]


def _put_back(local: Ints, steps: Ints, years: Sequence[int], zone: tzinfo | None) -> Iterator[Change]:
    back = np.flatnonzero(steps <= 0)
    hours = local[back] // HOUR
    hours = hours[(hours == local[back + 1] // HOUR) & np.isin(hours % 24, _CHANGING_HOURS)]
    repeated = [
        hour
        for hour in (np.unique(hours) * HOUR).tolist()
        if any(_changes(hour + year, HOUR, zone) for year in years)
    ]
    if not repeated:
        return
    elsewhere = ~np.isin(local[back] // HOUR * HOUR, repeated) | (steps[back] < -HOUR)
    falls = -steps[back[elsewhere]]
    if 20 * np.count_nonzero(falls > HOUR) <= len(steps):  # where one file of a log follows another
        falls = falls[falls <= HOUR]
    disorder = falls.max(initial=0)
    for hour in repeated:
        inside = np.flatnonzero((local >= hour) & (local < hour + HOUR))
        moves = np.diff(local[inside])
        second = _doubled_labels(local, inside)
        if second is None and -moves.min() >= (1 if zone else _LEAST_FALL):
            if -moves.min() > 4 * disorder:
                second = _after_the_fall(moves)
            elif 100 * np.count_nonzero(steps < -_LEAST_FALL) > len(steps) + 300:
                continue  # rows in no order fall everywhere
        elif second is None:
            continue
        later = None if second is None else np.append(inside[second], np.flatnonzero(local >= hour + HOUR))
        yield Change(hour, later, HOUR)


def _after_the_fall(moves: Ints) -> Ints | None:
    """Which rows of the hour are of its second round. Rows that are logged late may cross back and forth."""
    falls = moves < moves.min() // 2
    returns = (moves > -moves.min() // 2) if np.count_nonzero(falls) > 1 else np.zeros_like(falls)
    rounds = np.cumsum(falls.astype(np.int64) - returns)
    return np.flatnonzero(rounds) + 1 if rounds.min() >= 0 and rounds.max() == 1 else None


def _doubled_labels(local: Ints, inside: Ints) -> Ints | None:
    """The same, where the times label slots of one length, and those of this hour come twice as often."""
    hour = local[inside[0]] // HOUR * HOUR
    labels, counts = np.unique(
        local[(local >= hour - 3 * HOUR) & (local < hour + 4 * HOUR)], return_counts=True
    )
    within = labels // HOUR * HOUR == hour
    if within.all() or len(labels) < 3 or np.ptp(np.diff(labels)) or labels[1] - labels[0] > HOUR:
        return None
    usual = counts[~within][0]
    if not np.array_equal(counts, usual * (1 + within)):
        return None
    order = np.argsort(local[inside], kind="stable")
    return order[np.flatnonzero(np.arange(len(order)) // usual % 2)]


def _put_forward(local: Ints, steps: Ints) -> Iterator[Change]:
    long = np.flatnonzero((steps >= HOUR) & (steps <= 2 * HOUR))
    hours = local[long] // HOUR + 1
    empty = (local[long + 1] // HOUR > hours) & np.isin(hours % 24, _CHANGING_HOURS)
    for row, hour in zip(long[empty].tolist(), (hours[empty] * HOUR).tolist(), strict=True):
        near = np.append(steps[max(row - _NEIGHBOURS, 0) : row], steps[row + 1 : row + 1 + _NEIGHBOURS])
        near, closed = near[near > 0], steps[row] - HOUR
        is_even = near.size >= 2 and (near == closed).all()
        is_busy = near.size >= _NEIGHBOURS and closed <= 3 * near.max() <= HOUR
        if (is_even or is_busy) and _changes(hour, -HOUR, None) and not (local // HOUR * HOUR == hour).any():
            yield Change(hour, np.flatnonzero(local > hour), -HOUR)


def _changes(hour: int, by: int, zone: tzinfo | None) -> bool:
    """Whether some clock went back by so much at the end of this hour, or forward at its start."""
    zones = [zone] if zone else filter(None, map(zone_at, _PLACES.split()))
    return any(before - after == by for before, after in (offsets_around(each, hour) for each in zones))
