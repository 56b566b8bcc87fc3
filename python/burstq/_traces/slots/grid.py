"""Finds the slots that times label: their length, their numbers, and the hours that are never counted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.table import Mask
from burstq._units import DAY

_USUAL = 0.7  # of the steps are of one slot, where times are even
_JITTER = 0.2  # of a slot, by which a monitor may be early or late


class Grid(NamedTuple):
    slots: Ints  # the number of each row's slot, from 0
    step: int | None  # in nanoseconds; None for months, and for a single slot
    is_even: bool  # most slots have a row

    @property
    def length(self) -> int:
        return int(self.slots.max()) + 1


def grid_of(instants: Ints, *, is_dated: bool) -> Grid:
    if (np.diff(instants) > 0).all():
        labels, rows = instants, np.arange(len(instants))
    else:
        labels, rows = np.unique(instants, return_inverse=True)
    gaps = np.diff(labels)
    if not gaps.size:
        return Grid(rows, None, True)
    step: int | None
    if is_dated and gaps.min() > 27 * DAY and np.ptp(gaps) and (months := _months(labels)).all():
        step, steps = None, months // np.gcd.reduce(months)
    else:
        step = int(np.partition(gaps, (len(gaps) - 1) // 2)[(len(gaps) - 1) // 2])
        steps = np.rint(gaps / step).astype(np.int64)
        if not steps.all() or np.mean(np.abs(gaps / step - 1) <= _JITTER) < _USUAL:
            step = int(np.gcd.reduce(gaps))
            steps = gaps // step
        elif 2 * np.count_nonzero(gaps == step) < len(gaps):
            step = _rounded(float(gaps[steps == 1].mean()))
    return Grid(np.append(0, np.cumsum(steps))[rows], step, bool(np.mean(steps == 1) >= _USUAL))


def open_slots(has_row: Mask, step: int, *, writes_zeros: bool) -> Mask | None:
    """All but the nights and the days off, where the same ones never have a row. None if there are none."""
    if step > DAY or DAY % step:
        return None
    period = DAY // step if step < DAY else 7
    if len(has_row) <= period * (1 if writes_zeros else 2):
        return None
    slots = np.arange(len(has_row))
    seen = np.bincount(slots[has_row] % period, minlength=period) > 0
    openings = np.flatnonzero(seen & ~np.roll(seen, 1))
    if not 1 <= len(openings) <= 2 or 12 * np.count_nonzero(~seen) < period:
        return None
    days = (slots + period - openings[0]) // period
    is_open: Mask = seen[slots % period] & (np.bincount(days, weights=has_row) > 0)[days]
    return is_open if has_row[is_open].mean() >= 0.9 else None


def _months(labels: Ints) -> Ints:
    """Between the labels. Half a day makes up for an offset from UTC."""
    months: Ints = (labels + DAY // 2).astype("datetime64[ns]").astype("datetime64[M]").astype(np.int64)
    return np.diff(months)


def _rounded(step: float) -> int:
    """The roundest length within a hundredth."""
    lengths = (round(float(f"{step:.{digits}g}")) for digits in (1, 2, 3))
    return next(length for length in lengths if abs(length - step) <= max(step / 100, 1))
