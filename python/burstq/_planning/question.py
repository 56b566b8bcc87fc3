"""What a plan is asked: the target, the sizes that are given, and so those that are left to find."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from burstq._convert import as_float
from burstq._errors import ModelError
from burstq._planning.results import NO_QUEUE
from burstq._planning.target import Target
from burstq._value import brief
from burstq._wording import option, setting


@dataclass(frozen=True)
class Question:
    """`given` has the speed and then the room by their names, with None for one that is not given."""

    target: Target
    given: dict[str, Any]
    confidence: float = 0.9
    by: str | None = None

    def __post_init__(self) -> None:
        if not 0 < as_float(self.confidence, option("confidence")) < 1:
            raise ModelError(
                f"{option('confidence')} is {self.confidence:g}. Give a share from 0.75 to 0.95."
            )
        if self.by is not None and not (isinstance(self.by, str) and self.by == "hour"):
            raise ModelError(
                f"{option('by')} is {brief(self.by)}. Give {setting('by', 'hour')}, or leave it out."
            )
        _ = self.open

    @property
    def speed(self) -> Any:
        return next(iter(self.given.values()))

    @property
    def room(self) -> Any:
        return list(self.given.values())[1]

    @property
    def has_no_queue(self) -> bool:
        return bool(self.room == NO_QUEUE)

    @cached_property
    def open(self) -> tuple[str, ...]:
        """The wait sets the speed, and then the loss sets the room."""
        (speed, room), target = self.given, self.target
        needs_room = target.loss is not None and self.room is None
        if self.speed is not None:
            return (room,) if needs_room else ()
        if not target:
            raise ModelError(
                f"There is no target. Give one to find the {speed}, as in "
                f"{setting('waiting', target.example)}, or give {option(speed)} to see how that size fares."
            )
        if needs_room and target.waiting is None and target.abandon is None:
            no_queue = f" For no queue at all, give {setting(room, speed)}." if speed == "servers" else ""
            raise ModelError(
                f"Without a {room} nothing is lost. With {option('loss')}, give {option(room)} to find the "
                f"{speed}, {option(speed)} to find the {room}, or {option('waiting')} to find both.{no_queue}"
            )
        return (speed, room) if needs_room else (speed,)

    @property
    def varied(self) -> str:
        """The size that a curve is drawn against."""
        return next(iter(self.open or self.given))

    @property
    def speed_target(self) -> Target:
        """What sets the speed: not the loss, if the room is found for that."""
        return replace(self.target, loss=None) if self.room is None else self.target

    def finding(self, name: str, speed: Any) -> Self:
        """The question that finds only one of the sizes: the speed, or the room at this speed."""
        if name == (first := next(iter(self.given))):
            return replace(self, target=self.speed_target)
        only_loss = replace(self.target, waiting=None, abandon=None)
        return replace(self, target=only_loss, given=self.given | {first: speed})
