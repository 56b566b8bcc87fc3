"""What the plans for a pool and for a link share. Each has a speed and a room: servers and a capacity, or a
rate and a buffer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from burstq import _core
from burstq._amounts import show_number, show_share
from burstq._errors import ModelError
from burstq._planning.report import Point, Report, Words
from burstq._planning.requests import Requests
from burstq._planning.results import SizedResult
from burstq._planning.target import Target, quantile_key
from burstq._value import Immutable

if TYPE_CHECKING:
    import pandas as pd

R = TypeVar("R", bound=SizedResult)

_FEW = 10  # a share that so few arrivals decide is mostly chance


class Plan(Immutable, Generic[R]):
    """The sizes that a log needed. Each field is worked out when it is first asked for."""

    _RESULT: type[R]

    def __init__(self, requests: Requests, target: Target, words: Words, **given: Any) -> None:
        self._requests, self._target, self._words, self._given = requests, target, words, given
        self._open = target.open_sizes(**given)
        self._speed, self._room = given
        self._points: dict[Any, Point] = {}
        if not requests.seconds:
            what = (
                f"only one {requests.noun}"
                if requests.count == 1
                else f"all its {requests.noun}s at one instant"
            )
            raise ModelError(f"The log has {what}, so it shows no rate of traffic. Give a longer log.")

    @cached_property
    def replay(self) -> R:
        """What this log needed: the sizes, and the figures there. Raises ModelError if no size will do."""
        return self._RESULT._of_replay(self._requests, self._find_sizes())

    @property
    def curve(self) -> pd.DataFrame:
        """The figures at sizes around the answer, a row for each. `waiting` is the target's quantile."""
        import pandas as pd

        return pd.DataFrame([point.as_row() for point in self._curve(self._sizes_around())])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, left out or seen, in sentences."""
        return (*self._requests.notes, *self._rarity_notes(), *self._load_notes())

    @property
    def growth(self) -> float:
        """How many times as fast as in the log the arrivals come."""
        return self._requests.growth

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain values, in seconds and units of size."""
        requests = self._requests
        trace = {"arrivals": requests.count, "seconds": requests.seconds * self.growth}
        return {
            "trace": trace | {"offered_load": self._load / self.growth, "size_unit": requests.size_unit},
            "target": asdict(self._target) | {"find": list(self._open), "met": self._answer.meets},
            "growth": self.growth,
            "replay": self._figures(self.replay),
            "curve": [point.as_row() for point in self._curve(self._sizes_around())],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return str(self._report())

    @property
    def _load(self) -> float:
        """The servers, or the rate, that would be busy all the time."""
        raise NotImplementedError

    def _find_sizes(self) -> Any:
        raise NotImplementedError

    def _resized(self, name: str, steps: int) -> Any:
        """The answer with one of its sizes so many steps larger, or None where there is no such size."""
        raise NotImplementedError

    @property
    def _varied(self) -> str:
        return self._open[0] if self._open else self._speed

    @property
    def _answer(self) -> Point:
        return self._point(self.replay._sizes)

    def _sizes_around(self, below: int = 5, above: int = 4) -> list[Any]:
        around = (self._resized(self._varied, steps) for steps in range(-below, above + 1))
        return list(dict.fromkeys(sizes for sizes in around if sizes is not None))

    def _curve(self, sizes: Sequence[Any]) -> list[Point]:
        return [self._point(each) for each in sizes]

    def _point(self, sizes: Any) -> Point:
        if sizes not in self._points:
            is_answer = sizes == self.replay._sizes
            result = self.replay if is_answer else self._RESULT._of_replay(self._requests, sizes)
            meets = (
                _core.logs.meets(self._requests.log, sizes.core, self._target.core) if self._target else None
            )
            self._points[sizes] = Point.of(result, self._target, meets, self._requests.has_patience)
        return self._points[sizes]

    def _figures(self, result: R) -> dict[str, Any]:
        figures, target = result.to_dict(), self._target
        figures["waiting"][quantile_key(target.quantile)] = result.waiting.ppf(target.quantile)
        figures["waiting"]["share"] = result.waiting.sf(0)
        if target.waiting is not None:
            figures["waiting"]["share_over"] = result.waiting.sf(target.waiting)
        return figures

    def _report(self) -> Report:
        smaller = {name: self._resized(name, -1) for name in self._open}
        if len(smaller) == 2 and smaller[self._speed]:  # the speed was found with room for all
            smaller[self._speed] = smaller[self._speed]._replace(**{self._room: None})
        return Report(
            self._requests,
            self._target,
            self._words,
            self._answer,
            {name: sizes and self._point(sizes) for name, sizes in smaller.items()},
            self._curve(self._sizes_around(2, 2)),
            self.notes,
        )

    def _rarity_notes(self) -> list[str]:
        count, noun = self._requests.count, self._requests.noun
        notes = []
        for fate, share in self._target.shares().items():
            if (expected := count * share * (1 + 1e-9)) < 1:
                cause = f"cannot show a share as small as {show_share(share)}" if share else "is no proof"
                notes.append(
                    f"A log of {count:,} {noun}s {cause}: the target here is only that none of them "
                    f"{fate}. More traffic of the same kind is likely to need more."
                )
            elif expected < _FEW:
                notes.append(
                    f"{show_share(share)} of this log is {show_number(expected, 2)} of its {noun}s, "
                    "so chance has a large part in the answer. A longer log gives a firmer one."
                )
        return notes

    def _load_notes(self) -> list[str]:
        speed = self._given[self._speed]
        if speed is None or speed > self._load:
            return []
        return [
            f"The traffic brings {self._load / speed:.0%} of the work that {self._words.speed(speed)} can "
            "do, so a queue without a limit would grow for as long as it lasted."
        ]
