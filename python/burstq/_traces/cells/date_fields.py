"""The years, months, hours and so on of cells that have one shape, and the times that they make."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

import numpy as np

from burstq._convert import Ints
from burstq._traces.cells.date_forms import MONTHS
from burstq._traces.cells.shapes import Group
from burstq._traces.cells.table import Mask
from burstq._units import DAY, SECOND

Order: TypeAlias = Literal["day", "month", "year"]  # which comes first in a date such as 01/02/03

YEARS = range(1678, 2262)  # those that 64 bits of nanoseconds reach
LEAP_YEAR = 2000  # stands in where a date has no year
_MONTH_STARTS = np.arange("1678-01", "2262-02", dtype="datetime64[M]").astype("datetime64[D]").view(np.int64)


def days_since_1970(year: Ints, month: Ints, day: Ints) -> tuple[Ints, Mask]:
    """Also whether each date exists."""
    exists = (year >= YEARS[0]) & (year <= YEARS[-1]) & (month >= 1) & (month <= 12) & (day >= 1)
    index = ((year - YEARS[0]) * 12 + month - 1) * exists
    days = _MONTH_STARTS[index] + day - 1
    return days, exists & (days < _MONTH_STARTS[index + 1])


def with_century(year: Ints) -> Ints:
    """From 1969 to 2068, as POSIX has it."""
    return year + np.where(year < 69, 2000, 1900)


class Fields:
    def __init__(self, group: Group, match: re.Match[str]) -> None:
        self._group, self._match = group, match
        self.texts = {name: text for name, text in match.groupdict().items() if text is not None}

    def has(self, name: str) -> bool:
        return name in self.texts

    def __getitem__(self, name: str) -> Ints:
        # A tenth digit after the point would be below a nanosecond.
        return self._group.integers(range(*self._match.span(name))[:9] if self.has(name) else ())

    def orders(self, *, dayfirst: bool | None) -> set[Order]:
        """Those in which the date may be written, if that is in doubt."""
        if not (self.has("either") or self.has("dotted")):
            return set()
        if dayfirst is not None:
            return {"day" if dayfirst else "month"}
        # Nobody is assumed to put the month first between points, but one may say so.
        orders: set[Order] = {"day", "month"} if self.has("either") else {"day"}
        is_short = all(len(self.texts.get(part, "")) == 2 for part in ("day", "month", "year"))
        return orders | {"year"} if is_short else orders

    def time_of_day(self) -> tuple[Ints, Mask]:
        """Nanoseconds from midnight, less any offset from UTC in digits, and whether each time exists."""
        hour, minute, second = self["hour"], self["minute"], self["second"]
        exists = (minute < 60) & (second <= 60)
        if self.has("half"):
            exists &= hour <= 12
            hour = hour % 12 + 12 * (self.texts["half"] in "pP")
        last_place: int = 10 ** max(9 - len(self.texts.get("fraction", "")), 0)
        time = ((hour * 60 + minute) * 60 + second) * SECOND + self["fraction"] * last_place
        exists &= (hour < 24) | ((time == DAY) & self.has("day"))  # 24:00 ends a day
        if self.has("sign"):
            exists &= (self["zone_hour"] < 24) & (self["zone_minute"] < 60)
            time -= self.offset()
        return time, exists

    def offset(self) -> Ints:
        sign = int(self.texts.get("sign", "+") + "1")
        return (60 * self["zone_hour"] + self["zone_minute"]) * (60 * SECOND * sign)

    def days(self, order: Order) -> tuple[Ints, Mask]:
        """Days since 1970, and whether each date exists."""
        ones = np.ones(len(self._group.rows), dtype=np.int64)
        if not (self.has("day") or self.has("year")):
            return 0 * ones, ones > 0
        year, day = self["year"] if self.has("year") else LEAP_YEAR * ones, self["day"]
        if not self.has("day"):
            return self._numbered_days(year, ones)
        name = self.texts.get("month_name")
        month = MONTHS[name.lower()] * ones if name else self["month"]
        if self.has("either") or self.has("dotted"):
            arranged = {"day": (year, month, day), "month": (year, day, month), "year": (day, month, year)}
            year, month, day = arranged[order]
        return days_since_1970(
            with_century(year) if len(self.texts.get("year", "")) == 2 else year, month, day
        )

    def _numbered_days(self, year: Ints, ones: Ints) -> tuple[Ints, Mask]:
        """ISO 8601's 2024-061 and 2024-W09-5. A week belongs to the year of its Thursday."""
        first, exists = days_since_1970(year, ones, ones)
        if self.has("ordinal"):
            days = within = first + self["ordinal"] - 1
        else:
            within = first + -first % 7 + 7 * (self["week"] - 1)  # 1970 began on a Thursday
            days = within + self["weekday"] - 4
            exists &= (self["weekday"] >= 1) & (self["weekday"] <= 7)
        return days, exists & (within >= first) & (within <= days_since_1970(year, 12 * ones, 31 * ones)[0])
