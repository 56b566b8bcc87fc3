"""Every way of giving arrival times."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Floats, as_floats
from burstq._errors import ModelError

_SECOND = np.timedelta64(1, "s")


def as_times(times: Any) -> Floats:
    """Numbers in their own unit, and dates or durations in seconds.

    Whole numbers and dates are counted from the earliest before they are rounded, so that nanoseconds since
    1970 keep their digits.
    """
    given = values = getattr(times, "times", times)
    with suppress(TypeError, ValueError):  # ragged rows, which as_floats names
        if not np.ma.is_masked(values):
            values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.size and not np.ma.is_masked(values):
        values = _from_the_earliest(values)
    array = as_floats(values, "times")
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ModelError(f"times has shape {array.shape}. Give a flat series: the time of each arrival.")
    if _look_like_gaps(array, np.asarray(given).ravel()):
        raise ModelError(
            "times go up and down, and crowd near 0 as the gaps between arrivals do. If they are gaps, give "
            "numpy.cumsum of them. If they are the times of the arrivals, sort them."
        )
    return array


def _look_like_gaps(times: Floats, given: NDArray[Any]) -> bool:
    """Gaps are in no order, start near 0, and thin out at the top. Shuffled times fill their range."""
    fewest = 50 if given.dtype.kind in "iu" else 8  # a few whole numbers crowd together by chance
    if times.size < fewest or np.mean(times[1:] < times[:-1]) < 0.1 or not np.isfinite(times).all():
        return False
    least = given.min()
    if isinstance(least, date | np.datetime64):
        return False
    start = np.timedelta64(least) / _SECOND if isinstance(least, timedelta | np.timedelta64) else float(least)
    return bool(
        0 <= start <= 100 * np.ptp(times) and np.quantile(times - times.min(), 0.9) < 0.75 * np.ptp(times)
    )


def _from_the_earliest(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind == "O" and isinstance(values.flat[0], date | timedelta):
        values = _as_numpy_times(values)
    if values.dtype.kind in "iu":
        # Unsigned, the differences cannot overflow.
        ticks: NDArray[np.uint64] = values.astype(np.uint64) - values.min(keepdims=True).astype(np.uint64)
        return ticks
    if values.dtype.kind not in "mM":
        return values
    if (missing := np.isnat(values)).any():
        raise ModelError(f"times[{missing.argmax()}] is NaT. Remove the missing times.")
    if np.datetime_data(values.dtype)[0] in ("Y", "M"):
        values = values.astype(f"{values.dtype.kind}8[s]")
    seconds: Floats = (values - values.min()) / _SECOND
    return seconds


def _as_numpy_times(values: NDArray[Any]) -> NDArray[Any]:
    import pandas as pd

    flat = values.ravel()
    if (
        len({item.utcoffset() is None for item in flat if isinstance(item, datetime) and item is not pd.NaT})
        > 1
    ):
        raise ModelError("times has dates with a time zone and dates without. Give every date one, or none.")
    try:
        if isinstance(flat[0], timedelta):
            converted = pd.to_timedelta(flat)
        else:
            converted = pd.to_datetime(flat, utc=True).tz_localize(None)
    except (TypeError, ValueError) as error:
        raise ModelError(f"times starts with {flat[0]!r}. Give only values of that kind: {error}") from None
    return np.asarray(converted).reshape(values.shape)
