"""What a pool or a link has to meet, and which of its sizes that leaves to find."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from burstq import _core
from burstq._amounts import show_share
from burstq._convert import as_float
from burstq._errors import ModelError
from burstq._units import as_seconds, show_time
from burstq._wording import option, setting


@dataclass(frozen=True)
class Target:
    """`waiting` is in seconds. None is no demand."""

    waiting: float | None
    quantile: float
    loss: float | None
    abandon: float | None = None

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

    def open_sizes(self, **sizes: object) -> tuple[str, ...]:
        """Of the speed and the room, in that order: the wait sets the first, and then the loss the second."""
        (speed, given_speed), (room, given_room) = sizes.items()
        needs_room = self.loss is not None and given_room is None
        if given_speed is not None:
            return (room,) if needs_room else ()
        if not self:
            raise ModelError(
                f"There is no target. Give one to find the {speed}, as in {setting('waiting', '200ms')}, "
                f"or give {option(speed)} to see how that size fares."
            )
        if needs_room and self.waiting is None and self.abandon is None:
            no_queue = f" For no queue at all, give {setting(room, speed)}." if speed == "servers" else ""
            raise ModelError(
                f"Without a {room} nothing is lost. With {option('loss')}, give {option(room)} to find the "
                f"{speed}, {option(speed)} to find the {room}, or {option('waiting')} to find both.{no_queue}"
            )
        return (speed, room) if needs_room else (speed,)

    def __bool__(self) -> bool:
        return bool(self.shares())

    def __str__(self) -> str:
        demands = [] if self.waiting is None else [wait_in_words(self.quantile, self.waiting)]
        for share, none, some in ((self.loss, "is lost", "are lost"), (self.abandon, "gives up", "give up")):
            if share is not None:
                demands.append(f"at most {show_share(share, 6)} {some}" if share else f"none {none}")
        return ", and ".join(demands)


def wait_in_words(quantile: float, seconds: float) -> str:
    percent = percent_of(quantile)
    return f"{percent}% wait at most {show_time(seconds)}" if seconds else f"{percent}% do not wait"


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
