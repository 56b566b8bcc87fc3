"""The options of `read_trace`, checked."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from burstq._errors import TraceError
from burstq._traces.trace import KINDS, Kind, Stamp, checked_stamp
from burstq._units import NANOSECONDS, unit_named
from burstq._value import brief
from burstq._wording import either, option

Reading: TypeAlias = Kind | Literal["totals", "rates"]
READINGS = (*KINDS, "totals", "rates")
Name: TypeAlias = str | int  # of a column, or its position


@dataclass(frozen=True)
class Hints:
    """What a known format says of its columns, which are given by their positions."""

    stamp: Stamp | None = None
    duration: int | None = None
    size: int | None = None
    clock: int | None = None  # beside counts
    includes_queueing: bool = True
    holds_counts: bool = False
    may_be_rates: bool = False


@dataclass(frozen=True)
class Options:
    """None is an option that was left out."""

    column: str | int | None = None
    kind: Kind | None = None  # of the trace
    counted: Reading | None = None  # the kind that was given, or that the format's counts have
    unit: str | None = None
    dayfirst: bool | None = None
    duration: str | int | None = None
    duration_unit: str | None = None
    size: str | int | None = None
    stamp: Stamp | None = None
    where: Mapping[Name, Sequence[str]] = field(default_factory=dict)
    skip_bad: bool = False
    format: str | None = None
    parts: tuple[Name, ...] = ()  # the columns that `column` is made of; later, those to add to the first
    hints: Hints = Hints()

    def checked(self) -> Options:
        for name in ("column", "duration", "size"):
            _check_column(getattr(self, name), name)
        for part in self.parts:
            _check_column("" if part is None else part, "column")
        if not isinstance(self.counted, str | None) or self.counted not in (None, *READINGS):
            raise TraceError(
                f'kind is {brief(self.counted)}. Give "times", "gaps", "counts", "totals" or "rates".'
            )
        for name in ("dayfirst", "skip_bad"):
            if not isinstance(getattr(self, name), bool | np.bool_ | None):
                raise TraceError(f"{name} is {brief(getattr(self, name))}. Give True or False.")
        return replace(
            self,
            kind="counts" if self.counted == "totals" or self.counted == "rates" else self.counted,
            unit=_unit(self.unit, "unit"),
            duration_unit=_unit(self.duration_unit, "duration_unit"),
            stamp=None if self.stamp is None else checked_stamp(self.stamp),
        )


def conditions(where: object) -> dict[Name, Sequence[str]]:
    """For each column, the values that it may have, as text."""
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise TraceError(f'where is {brief(where)}. Give a column and its value, as in {{"status": 200}}.')
    checked: dict[Name, Sequence[str]] = {}
    for name, given in where.items():
        _check_column("" if name is None else name, "where")
        values = (
            list(given) if isinstance(given, Collection) and not isinstance(given, str | bytes) else [given]
        )
        if not values or not all(isinstance(value, str | numbers.Real | np.bool_) for value in values):
            raise TraceError(
                f"where has {brief(given)} for {name!r}. Give text, a number, or a list of them."
            )
        checked[name] = [str(value).strip() for value in values]
    return checked


def advice_to_skip() -> str:
    return f"To leave out such rows, give {either(python='skip_bad=True', shell='--skip-bad')}."


def _check_column(column: object, name: str) -> None:
    if isinstance(column, bool) or not isinstance(column, str | numbers.Integral | None):
        raise TraceError(f"{option(name)} is {brief(column)}. Give a column's name, or its position from 0.")


def _unit(unit: object, name: str) -> str | None:
    known = unit_named(unit) if isinstance(unit, str) else None
    if unit is not None and known is None:
        raise TraceError(f"{option(name)} is {brief(unit)}. Give one of {', '.join(NANOSECONDS)}.")
    return known
