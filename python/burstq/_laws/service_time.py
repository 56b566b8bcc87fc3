"""Every way of giving a time in continuous time, such as that of a service."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from burstq._convert import as_float
from burstq._errors import ModelError
from burstq._laws.scipy_family import is_scipy_distribution
from burstq._laws.scipy_time import SciPyTime
from burstq._laws.tabulated import Tabulated
from burstq._laws.tabulated_time import TabulatedTime, as_lengths
from burstq._laws.time_law import ServiceLike, ServiceTime
from burstq._value import brief

__all__ = ["SciPyTime", "ServiceLike", "ServiceTime", "TabulatedTime", "as_service_time"]


def as_service_time(law: ServiceLike, name: str = "service") -> ServiceTime:
    if isinstance(law, ServiceTime):
        return law
    if isinstance(law, numbers.Real | np.ndarray) and getattr(law, "ndim", 0) == 0 and not _is_duration(law):
        return TabulatedTime.constant(as_float(law, name))
    if isinstance(law, Tabulated):
        law = law._arguments()[0][0]
    if isinstance(law, Mapping) or (
        hasattr(law, "to_frame") and hasattr(law, "items") and _is_table(law, name)
    ):
        try:
            return TabulatedTime(law)
        except ModelError as error:
            raise ModelError(f"In {name}: {error}") from None
    if is_scipy_distribution(law):
        return SciPyTime(law, name)
    if (
        (hasattr(law, "__array__") or isinstance(law, Sequence))
        and np.iterable(law)
        and not isinstance(law, str | bytes)
    ):
        return TabulatedTime.from_sample(law, name)
    raise ModelError(
        f"{name} is {brief(law)}. Give a time as a number, {{time: probability}}, a list of measured times, "
        "a PhaseType, or a continuous distribution such as scipy.stats.gamma(2, scale=0.5)."
    )


def _is_duration(value: Any) -> bool:
    return bool(np.asarray(value).dtype.kind == "m")


def _is_table(series: Any, name: str) -> bool:
    """Whether a pandas Series holds probabilities by time. If not, it holds measured times."""
    index = series.index
    if _is_duration(series) or index.dtype.kind not in "iufm":
        return False
    total = as_lengths(series, name).sum()
    if series.name == "proportion" or index.dtype.kind in "fm":
        return True
    # pandas 3 makes a range of any evenly spaced keys.
    are_row_numbers = index.name is None and getattr(index, "start", None) == 0 and index.step == 1
    if abs(total - 1) <= 1e-4:
        return True
    may_be_counts = series.dtype.kind in "iu" and (
        series.name == "count" or (series.name is None and index.name)
    )
    if not are_row_numbers and (may_be_counts or (abs(total - 1) < 0.1 and series.name is None)):
        raise ModelError(
            f"{name} is a Series whose values sum to {total:.6g}. If they are measured times, give its "
            "to_numpy(). If its index holds the times, divide it by its sum."
        )
    return False
