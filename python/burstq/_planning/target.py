"""What a pool, a link or a slotted queue has to meet."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from typing import Any, ClassVar, Self

from burstq import _core
from burstq._amounts import show_number, show_share
from burstq._convert import as_float
from burstq._errors import ModelError
from burstq._queues.results.result import Result
from burstq._reach import within_reach
from burstq._units import as_seconds, show_time
from burstq._value import brief
from burstq._wording import option


@dataclass(frozen=True)
class Target:
    """`waiting` is in seconds. None is no demand."""

    waiting: float | None
    quantile: float
    loss: float | None
    abandon: float | None = None
    example: ClassVar[object] = "200ms"

    @classmethod
    def checked(cls, waiting: object, quantile: object, loss: object, abandon: object = None) -> Self:
        level = as_float(quantile, "quantile")
        if not 0 < level < 1:
            raise ModelError(f"quantile is {level:g}. Give a share above 0 and below 1, such as 0.99.")
        seconds = None if waiting is None else as_seconds(waiting, "waiting")
        return cls(seconds, level, _as_share(loss, "loss"), _as_share(abandon, "abandon"))

    @property
    def core(self) -> _core.sizing.Targets:
        return _core.sizing.Targets(self.loss, self.waiting, self.quantile, self.abandon)

    @property
    def percent(self) -> str:
        return percent_of(self.quantile)

    def shares(self) -> dict[str, float]:
        """The share of the arrivals that may meet each fate."""
        late = None if self.waiting is None else 1 - self.quantile
        fates = {"waits longer": late, "is lost": self.loss, "gives up": self.abandon}
        return {fate: share for fate, share in fates.items() if share is not None}

    def within(self, fewest: int, arrivals: int) -> Self:
        """The same, but any share that is less than one of so many arrivals is raised to `fewest` of them."""

        def shown(share: float | None) -> Any:
            return (
                share
                if share is None or allowed_misses(share, arrivals) >= 1
                else min(fewest / arrivals, 0.5)
            )

        is_shown = self.waiting is None or shown(1 - self.quantile) == 1 - self.quantile
        quantile = self.quantile if is_shown else 1 - shown(1 - self.quantile)
        return replace(self, quantile=quantile, loss=shown(self.loss), abandon=shown(self.abandon))

    def excess(self, result: Result) -> float:
        """The greatest share, as a multiple of what the target allows: above 1 where it is missed."""
        shares = {
            "waits longer": self.waiting is not None and result.waiting.sf(self.waiting),
            "is lost": result.loss_ratio,
            "gives up": result._ratios.get("abandon_ratio", 0),
        }
        # The slack is for the rounding of 1 - 0.9.
        ratios = (
            shares[fate] / (share + 5e-16) if share else shares[fate] and math.inf
            for fate, share in self.shares().items()
        )
        return float(max(ratios, default=0))

    def figures(self, result: Result) -> dict[str, Any]:
        """The result's own, with those that the target is about."""
        figures, waits = result.to_dict(), result.waiting
        figures["waiting"][quantile_key(self.quantile)] = within_reach(lambda: waits.ppf(self.quantile))
        figures["waiting"]["share"] = waits.sf(0)
        if self.waiting is not None:
            figures["waiting"]["share_over"] = waits.sf(self.waiting)
        return figures

    def as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Target)}

    def time(self, length: float) -> str:
        return show_time(length)

    def wait_in_words(self, wait: float) -> str:
        return f"{self.percent}% wait at most {self.time(wait)}" if wait else f"{self.percent}% do not wait"

    def __bool__(self) -> bool:
        return bool(self.shares())

    def __str__(self) -> str:
        demands = [] if self.waiting is None else [self.wait_in_words(self.waiting)]
        for share, none, some in ((self.loss, "is lost", "are lost"), (self.abandon, "gives up", "give up")):
            if share is not None:
                demands.append(f"at most {show_share(share, 6)} {some}" if share else f"none {none}")
        return ", and ".join(demands)


@dataclass(frozen=True)
class SlotTarget(Target):
    """`waiting` is in whole slots, each of `slot` seconds."""

    slot: float | None = None
    example: ClassVar[object] = 5

    @classmethod
    def in_slots(cls, waiting: object, quantile: object, loss: object, slot: float | None) -> Self:
        if waiting is not None and not isinstance(waiting, numbers.Real):
            if slot is None:
                raise ModelError(
                    f"waiting is {brief(waiting)}, but the length of a slot is not known. "
                    "Give it as slot=, or give waiting as a number of slots."
                )
            waiting = as_seconds(waiting, "waiting") / slot * (1 + 1e-12)
        slots = None if waiting is None else as_float(waiting, "waiting")
        if slots is not None and not 0 <= slots < 2**53:
            raise ModelError(f"{option('waiting')} is {slots:g}. Give a number of slots, from 0 up.")
        return replace(cls.checked(None, quantile, loss), waiting=slots and int(slots), slot=slot)

    def time(self, length: float) -> str:
        real = f" ({show_time(length * self.slot)})" if self.slot and length else ""
        return f"{show_number(length, 3 if length % 1 else 15)} slot{'s' * (length != 1)}{real}"


def allowed_misses(share: float, arrivals: int) -> float:
    """How many arrivals a share stands for. The slack is for the rounding of 1 - 0.9."""
    return share * arrivals * (1 + 1e-9)


def percent_of(quantile: float) -> str:
    """With the digits that were given."""
    return f"{Decimal(repr(quantile)).scaleb(2):f}"


def percentile_of(quantile: float) -> str:
    """99th percentile, or 99.1st percentile."""
    percent = percent_of(quantile)
    suffix = {"1": "st", "2": "nd", "3": "rd"}.get(percent[-1]) if percent[-2:-1] != "1" else None
    return f"{percent}{suffix or 'th'} percentile"


def quantile_key(quantile: float) -> str:
    """p99, or p99_9: a point would read as a level of the JSON."""
    return f"p{percent_of(quantile)}".replace(".", "_")


def _as_share(value: object, name: str) -> float | None:
    share = None if value is None else as_float(value, name)
    if share is not None and not 0 <= share < 1:
        raise ModelError(
            f"{option(name)} is {share:g}. Give a share from 0 to below 1, such as 0.01 or 1e-6."
        )
    return share
