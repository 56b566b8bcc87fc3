"""The options of `read_trace`, checked."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace

import numpy as np

from burstq._errors import TraceError
from burstq._traces.trace import KINDS, Kind, Stamp, checked_stamp
from burstq._units import NANOSECONDS, unit_named
from burstq._value import brief
from burstq._wording import option


@dataclass(frozen=True)
class Options:
    """None is an option that was left out."""

    column: str | int | None = None
    kind: Kind | None = None
    unit: str | None = None
    dayfirst: bool | None = None
    duration: str | int | None = None
    duration_unit: str | None = None
    size: str | int | None = None
    stamp: Stamp | None = None

    def checked(self) -> Options:
        for name in ("column", "duration", "size"):
            _check_column(getattr(self, name), name)
        if not isinstance(self.kind, str | None) or self.kind not in (None, *KINDS):
            raise TraceError(f'kind is {brief(self.kind)}. Give "times", "gaps" or "counts".')
        if not isinstance(self.dayfirst, bool | np.bool_ | None):
            raise TraceError(f"dayfirst is {brief(self.dayfirst)}. Give True or False.")
        return replace(
            self,
            unit=_unit(self.unit, "unit"),
            duration_unit=_unit(self.duration_unit, "duration_unit"),
            stamp=None if self.stamp is None else checked_stamp(self.stamp),
        )


def _check_column(column: object, name: str) -> None:
    if isinstance(column, bool) or not isinstance(column, str | numbers.Integral | None):
        raise TraceError(f"{option(name)} is {brief(column)}. Give a column's name, or its position from 0.")


def _unit(unit: object, name: str) -> str | None:
    known = unit_named(unit) if isinstance(unit, str) else None
    if unit is not None and known is None:
        raise TraceError(f"{option(name)} is {brief(unit)}. Give one of {', '.join(NANOSECONDS)}.")
    return known
