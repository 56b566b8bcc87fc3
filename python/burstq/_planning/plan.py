"""What all plans share. Each has a speed and a room: servers and a capacity, or a rate and a buffer."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from burstq._errors import ConvergenceError, LimitError, ModelError, UnsupportedModelError
from burstq._planning import margin
from burstq._planning.notes import is_beyond, overload_notes, rarity_notes, schedule_notes, unlimited_notes
from burstq._planning.question import Question
from burstq._planning.report import Point, Report, Words
from burstq._planning.results import SizedResult
from burstq._planning.schedule import NoScheduleError, Schedule
from burstq._planning.traffic import Traffic
from burstq._value import Immutable

if TYPE_CHECKING:
    import pandas as pd

R = TypeVar("R", bound=SizedResult)
T = TypeVar("T", bound=Traffic)

_HALVINGS = 10


@dataclass(frozen=True)
class _Found(Generic[R]):
    """A part of a plan that may be missing, with what is to be said of it."""

    answer: Any
    notes: tuple[str, ...] = ()
    confidence: float | None = None


class Plan(Immutable, Generic[T, R]):
    """The sizes that a log needed, and those to plan for. Each field is worked out on first use."""

    def __init__(self, traffic: T, question: Question) -> None:
        self._traffic, self._question, self._target = traffic, question, question.target
        self._points: dict[Any, Point] = {}

    @cached_property
    def replay(self) -> R:
        """What this log needed: the sizes, and the figures there. Raises ModelError if no size will do."""
        return self._run(self._sizes)

    @cached_property
    def recommended(self) -> R:
        """The sizes for the next stretch of traffic, with the figures that this log has there."""
        return self._run(self._margin.answer)

    @property
    def confidence(self) -> float | None:
        """How often such a margin covered the next stretch of real logs; None where that cannot be said."""
        return self._margin.confidence

    @property
    def model(self) -> R | None:
        """The same from a model that is tuned to the replay at the target; None, with a note, if none fits.

        It answers for what the log is too short to show. Its `queue` can be saved.
        """
        answer: R | None = self._model.answer
        return answer

    @property
    def poisson(self) -> R | None:
        """The textbook's answer, for arrivals that come independently; None, with a note, if it has none."""
        answer: R | None = self._poisson.answer
        return answer

    @property
    def curve(self) -> pd.DataFrame:
        """The figures at sizes around the answer, a row for each. `waiting` is the target's quantile."""
        import pandas as pd

        return pd.DataFrame([point.as_row() for point in self._around()])

    @property
    def schedule(self) -> pd.DataFrame | None:
        """With by="hour", the `replay` and `recommended` servers in each hour of the log's day; else None."""
        schedule: Schedule | None = self._schedule.answer
        return schedule and schedule.as_frame(self._margin_share)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, left out or seen, in sentences."""
        speed = self._question.speed
        return (
            *self._traffic.notes,
            *rarity_notes(self._traffic, self._target),
            *unlimited_notes(self._question, self.replay),
            *(overload_notes(self._load / speed, self._words.speed(speed)) if speed else ()),
            *(
                sentence
                for part in (self._margin, self._schedule, self._model, self._poisson)
                for sentence in part.notes
            ),
        )

    @property
    def growth(self) -> float:
        """How many times as fast as in the log the arrivals come."""
        return self._traffic.growth

    def to_dict(self) -> dict[str, Any]:
        """The whole plan as plain values, under the names of its fields."""
        target, schedule = self._target, self._schedule.answer
        answers = {
            "replay": self.replay,
            "recommended": self.recommended,
            "model": self.model,
            "poisson": self.poisson,
        }
        return {
            "trace": self._traffic.summary() | {"offered_load": self._load / self.growth},
            "target": self._target_as_dict(),
            "growth": self.growth,
            **{name: answer and target.figures(answer) for name, answer in answers.items()},
            "confidence": self.confidence,
            "curve": [point.as_row() for point in self._around()],
            "schedule": schedule and schedule.as_rows(self._margin_share),
            "server_hours": schedule and schedule.server_hours(self._margin_share),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return str(self._report())

    # What each kind of plan supplies.

    @property
    def _words(self) -> Words:
        raise NotImplementedError

    @property
    def _load(self) -> float:
        """The servers, or the rate, that would be busy all the time."""
        raise NotImplementedError

    def _run(self, sizes: Any) -> R:
        raise NotImplementedError

    def _find_sizes(self) -> Any:
        raise NotImplementedError

    def _find_model(self) -> R:
        raise NotImplementedError

    def _find_poisson(self) -> R:
        raise NotImplementedError

    def _find_schedule(self) -> Schedule:
        raise NotImplementedError

    def _resized(self, name: str, steps: int) -> Any:
        """The answer with one of its sizes so many steps larger, or None where there is no such size."""
        raise NotImplementedError

    def _raised(self, sizes: Any, name: str, least: float) -> Any:
        """With one of them at the first size that there is from `least` up."""
        raise NotImplementedError

    def _need(self, name: str) -> float:
        """One of the sizes that were found, not rounded up."""
        return float(getattr(self._sizes, name))

    def _is_solvable(self, sizes: Any) -> bool:
        return True

    # The rest is the same for all.

    @cached_property
    def _sizes(self) -> Any:
        return self._find_sizes()

    @cached_property
    def _model(self) -> _Found[R]:
        return self._attempt(self._find_model, "There is no answer from a model.")

    @cached_property
    def _poisson(self) -> _Found[R]:
        return self._attempt(self._find_poisson, f"{self._words.textbook} has no answer here.")

    @cached_property
    def _schedule(self) -> _Found[R]:
        question = self._question
        if question.by is None:
            return _Found(None)
        if question.speed is not None:
            return _Found(None, ("There is no schedule, since the servers are given.",))
        try:
            return _Found(self._find_schedule(), tuple(schedule_notes(question, self._traffic)))
        except NoScheduleError as reason:
            return _Found(None, (str(reason),))

    @cached_property
    def _margin(self) -> _Found[R]:
        question, sizes = self._question, self._sizes
        if not question.open:
            return _Found(sizes)
        profile, doubts = self._traffic.profile(), []
        for name in question.open:
            asked = question.finding(name, sizes[0])
            allowed = self._traffic.count * min(asked.target.shares().values()) * (1 + 1e-9)
            least = getattr(self._sizes, name)
            if margin.is_too_short(profile, allowed):
                sizes = self._raised(sizes, name, least * (1 + margin.FLAT_MARGIN))
                doubts.append(
                    f"The log is too short for a margin on the {name}, so {margin.FLAT_MARGIN:.0%} is added."
                )
            else:
                parts = (self._traffic.part(index, margin.PARTS) for index in range(margin.PARTS))
                needs = [self._like(part, asked)._need_or(name, least) if part else 0 for part in parts]
                whole = self._need(name) if asked.speed is None else math.inf  # a room varies far more
                sizes = self._raised(sizes, name, max(margin.bound(needs, whole, question.confidence), least))
        if is_beyond(self._traffic, self._target):
            doubts.insert(0, "The target is beyond the log.")
            for name in question.open if self.model else ():
                sizes = self._raised(sizes, name, max(getattr(sizes, name), getattr(self.model, name)))
        if question.speed is not None:
            if not self._point(sizes).meets:
                sizes = self._most_room(question.open[0], sizes[1])
                doubts.insert(
                    0, f"A full margin on the {question.open[0]} would miss the target, so it is cut."
                )
            doubts.append(f"Margins were measured for servers and rates, and not for a {question.open[0]}.")
        reason = next(iter(doubts), None) or margin.doubt(profile, question.confidence)
        notes: tuple[str, ...] = ()
        if question.room is not None and not question.has_no_queue and sizes[1] > question.room:
            notes = ("The margin takes more capacity than was given, as that counts those in service.",)
        if reason:
            return _Found(sizes, (*notes, f"{reason} No confidence is stated."))
        return _Found(sizes, notes, question.confidence)

    def _most_room(self, name: str, wanted: float) -> Any:
        """More room makes for longer waits, so it stops short of what is wanted."""
        sizes = self._sizes
        for _ in range(_HALVINGS):
            middle = (sizes[1] + wanted) / 2
            if self._point(tried := self._raised(sizes, name, middle)).meets:
                sizes = tried
            else:
                wanted = middle
        return sizes

    @property
    def _margin_share(self) -> float:
        return float(self._margin.answer[0] / self._sizes[0] - 1)

    def _like(self, traffic: T, question: Question) -> Self:
        return type(self)(traffic, replace(question, by=None))

    def _need_or(self, name: str, otherwise: float) -> float:
        try:
            return self._need(name)
        except ModelError:  # a quarter may be beyond a given room where the whole is not
            return otherwise * (1 + margin.FLAT_MARGIN)

    @staticmethod
    def _attempt(find: Callable[[], R], failure: str) -> _Found[R]:
        """A model that has no answer never hides the replay."""
        try:
            answer = find()
        except (ConvergenceError, LimitError, ModelError, UnsupportedModelError) as error:
            return _Found(None, (f"{failure} {error}",))
        return _Found(answer, answer._modelled.notes if answer._modelled else ())

    @property
    def _answer(self) -> Point:
        return self._point(self._sizes)

    def _around(self, below: int = 5, above: int = 4) -> list[Point]:
        around = (self._resized(self._question.varied, steps) for steps in range(-below, above + 1))
        return [self._point(sizes) for sizes in dict.fromkeys(around) if sizes and self._is_solvable(sizes)]

    def _point(self, sizes: Any) -> Point:
        if sizes not in self._points:
            result = self.replay if sizes == self._sizes else self._run(sizes)
            self._points[sizes] = Point.of(result, self._target, self._traffic.has_patience)
        return self._points[sizes]

    def _own_point(self, result: R | None) -> Point | None:
        return None if result is None else Point.of(result, self._target, self._traffic.has_patience)

    def _target_as_dict(self) -> dict[str, Any]:
        return self._target.as_dict() | {"find": list(self._question.open), "met": self._answer.meets}

    def _report(self) -> Report:
        poisson = self.poisson
        return replace(
            self._bare_report(
                "This log needed" if self.growth == 1 else "That traffic would need", self.notes
            ),
            recommended=self._margin.answer,
            confidence=self.confidence,
            model=self._own_point(self.model),
            poisson=self._point(poisson._sizes)
            if poisson and self._question.open
            else self._own_point(poisson),
            schedule=self._schedule.answer,
            margin=self._margin_share,
        )

    def _bare_report(self, needs: str, notes: tuple[str, ...]) -> Report:
        names = self._question.open
        smaller = {name: self._resized(name, -1) for name in names}
        if len(names) == 2 and (slower := smaller[names[0]]):  # that was found with room for all
            smaller[names[0]] = slower._replace(**{names[1]: None})
        points = {
            name: self._point(sizes) if sizes and self._is_solvable(sizes) else None
            for name, sizes in smaller.items()
        }
        return Report(
            self._traffic, self._target, self._words, needs, self._answer, points, self._around(2, 2), notes
        )


class ServersPlan(Plan[T, R]):
    """A plan whose sizes are whole numbers of servers and places."""

    def _resized(self, name: str, steps: int) -> Any:
        size = getattr(self._sizes, name)
        stride = max(round(size / 20), 1)
        # The first step down is always a single one, to show that the answer is the least.
        size += steps * stride if steps >= 0 else -1 if steps == -1 else min((steps + 1) * stride, steps)
        if not steps:
            return self._sizes
        return (
            self._raised(self._sizes, name, size)
            if size >= (1 if name == "servers" else self._sizes.servers)
            else None
        )

    def _raised(self, sizes: Any, name: str, least: float) -> Any:
        size = math.ceil(least - 1e-9)
        if name == "capacity":
            return sizes._replace(capacity=max(size, sizes.servers))
        return type(sizes)(
            size, size if self._question.has_no_queue else sizes.capacity and max(size, sizes.capacity)
        )

    def _need(self, name: str) -> float:
        """Between the last size that misses and the first that meets. The shares fall about geometrically."""
        size, fewer = getattr(self._sizes, name), self._resized(name, -1)
        over = self._point(fewer).excess if fewer else 0
        if not 1 < over < math.inf:
            return float(size if over else max(size - 1, min(self._load, size)))
        under = min(self._answer.excess, 1)
        return float(size - 1 + (math.log(over) / math.log(over / under) if under else 1 - 1 / over))
