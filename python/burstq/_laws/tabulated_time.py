"""A time that takes listed values: a table of probabilities, or a sample."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from typing import Any, Self

import numpy as np

from burstq import _core
from burstq._convert import Floats, as_floats, as_repaired, refuse
from burstq._errors import ModelError
from burstq._laws.time_law import ServiceLike, ServiceTime
from burstq._value import Arguments, brief


class TabulatedTime(ServiceTime):
    """Times with their probabilities, or one time for certain."""

    def __init__(self, probabilities: Mapping[float, float]) -> None:
        entries = list(probabilities.items())
        times = as_lengths([time for time, _ in entries], "The times")
        shares = as_floats([share for _, share in entries], "The times' probabilities")
        if times.ndim != 1 or shares.ndim != 1 or not entries:
            raise ModelError(
                f"A law is given as {brief(probabilities)}. Give {{time: probability}}, in numbers."
            )
        service = _core.continuous.ServiceTime.tabulated(times, shares)
        distinct, places = np.unique(times[shares > 0], return_inverse=True)
        repaired = np.bincount(places, as_repaired(shares)[shares > 0]).astype(np.float64)
        if not (np.array_equal(distinct, times) and np.array_equal(repaired, shares)):
            # Equal laws give equal bits, in whatever order they were listed.
            service = _core.continuous.ServiceTime.tabulated(distinct, repaired)
        self._table: dict[float, float] = dict(zip(distinct.tolist(), repaired.tolist(), strict=True))
        super().__init__(service)

    @classmethod
    def constant(cls, time: float) -> Self:
        """The commonest law, without the sorting that would take longer than a small solve."""
        law = cls.__new__(cls)
        ServiceTime.__init__(law, _core.continuous.ServiceTime.tabulated(np.array([time]), np.ones(1)))
        law._table = {time: 1.0}
        return law

    @classmethod
    def from_sample(cls, sample: Any, name: str) -> Self:
        """The law in which each measured time is as likely as any other."""
        times = as_lengths(sample, name)
        if times.ndim == 2 and times.shape[1] == 1:
            times = times[:, 0]
        if times.ndim != 1 or times.size == 0:
            raise ModelError(
                f"{name} has shape {times.shape}. Give a flat series of at least one measured time, "
                "or {time: probability}."
            )
        refuse((times < 0) | np.isinf(times), times, name, "Give finite times of 0 or more.")
        distinct, counts = np.unique(times, return_counts=True)
        return cls(dict(zip(distinct.tolist(), (counts / times.size).tolist(), strict=True)))

    def _as_given(self) -> ServiceLike:
        return next(iter(self._table)) if len(self._table) == 1 else dict(self._table)

    def _arguments(self) -> Arguments:
        return (self._table,), {}


def as_lengths(values: Any, name: str) -> Floats:
    """Numbers in their own unit, and durations in seconds."""
    if isinstance(values, list | tuple) and values and isinstance(values[0], timedelta):
        values = [value.total_seconds() if isinstance(value, timedelta) else np.nan for value in values]
    elif getattr(getattr(values, "dtype", None), "kind", "") == "m" or (
        isinstance(values, list | tuple) and values and isinstance(values[0], np.timedelta64)
    ):
        values = np.asarray(values) / np.timedelta64(1, "s")
    return as_floats(values, name)
