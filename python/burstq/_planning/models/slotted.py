"""What the models of slots and of links share: tuning a chain to the replay, and searching for sizes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from burstq import _core
from burstq._errors import LimitError, ModelError, UnstableQueueError
from burstq._fitting.chain import Chain
from burstq._fitting.series import Series
from burstq._fitting.surges import with_surges
from burstq._fitting.tuning import PHASES, Anchor, tuned
from burstq._planning.models.aims import Aim, errors_of, floors_of
from burstq._planning.models.scaled import Scale, ScaledQueue
from burstq._planning.question import Question
from burstq._planning.results import SizedResult

_PRECISION = 0.004
_FASTEST, _MOST_STEPS = 1e6, 2**53  # the first is a multiple of the replay's speed
# Near a load of 1 a backlog's table grows without end. No speed is tried at which its mean is more units.
_LONGEST_BACKLOG, _MOST_SPARE = 2000, 0.02
SURGES = ("The model adds rare surges above the worst in the log, from the spread of the log's own peaks.",)


class Fit(NamedTuple):
    """`late` and `lost` are the shares of the arrivals with that fate, for each such share of the work."""

    chain: Chain
    late: float = 1
    lost: float = 1


class SlottedModel:
    """A subclass says how a plan's speeds, rooms and waits are counted in slots and units of work."""

    def __init__(self, question: Question, scale: Scale) -> None:
        if question.open and question.target.loss == 0:
            raise ModelError("A model's bursts have no longest length, so it cannot promise a loss of 0.")
        self._question, self._scale = question, scale

    def closest(self, fits: Iterable[Fit], replay: SizedResult, count: int) -> tuple[Fit, Any]:
        """The first whose sizes are close to the replay's, or else the closest, and its sizes."""
        found, floors = [], floors_of(self._question, replay, count)
        for fit in fits:
            try:
                sizes = type(replay._sizes)(*self.sizes(fit, replay._sizes[0], floors))
            except (LimitError, UnstableQueueError):
                if fit.chain.has_surges:
                    continue
                raise
            found.append((sum(errors_of(self._question, sizes, replay, count).values()), fit, sizes))
            if not found[-1][0]:
                break
        return min(found, key=lambda one: one[0])[1:]

    def sizes(self, fit: Fit, guess: Any, floors: dict[str, Any]) -> tuple[Any, Any]:
        """In the order of a plan. No size is below its floor."""
        question = self._question
        speed, room = question.speed, question.room
        speed_name, room_name = question.given
        if speed is None:
            speed = max(self._least_speed(fit, guess), floors.get(speed_name, 0))
        if room_name in question.open:
            assert question.target.loss is not None
            held = self._queue(fit.chain, speed, None).least_room(question.target.loss / fit.lost)
            room = max(self._room(speed, held), floors.get(room_name, 0))
        return speed, room

    def _tuned(self, series: Series, grain: float, speed: Any, aims: list[Aim]) -> Iterator[Chain]:
        """A count of the series stands for `grain` units of work above the base."""

        def figure(aim: Aim, chain: Chain) -> float:
            return self._share(chain.times(grain), aim)

        def servers(speed: Any) -> int:
            return max(round((self._work(speed, None)[0] - self._scale.base) / grain), 1)

        anchors = []
        for aim in aims:
            served, held = self._work(aim.speed, aim.room)
            backlog = held - served if aim.wait is None else self._slots(aim.wait) * served
            wait = max(round(backlog / grain / servers(aim.speed)), 0)
            anchors.append(Anchor(servers(aim.speed), wait, aim.share, partial(figure, aim), aim.side))
        for phases in PHASES:
            chain = tuned(series, servers(speed), anchors, phases)
            if any(aim.is_unseen for aim in aims):
                surging = with_surges(chain, series, servers(speed))
                if surging is not chain:
                    yield surging.times(grain)
            yield chain.times(grain)

    def _share(self, chain: Chain, aim: Aim) -> float:
        """Of the work. An aim that is too near a load of 1 to solve counts as met."""
        if aim.room is None and aim.speed < self._slowest(chain, aim.speed):
            return aim.share
        scaled = self._queue(chain, aim.speed, aim.room)
        return scaled.lost if aim.wait is None else float(scaled.waiting.sf(self._slots(aim.wait)))

    def _queue(self, chain: Chain, speed: Any, room: Any) -> ScaledQueue:
        served, held = self._work(speed, room)
        return ScaledQueue(chain, self._scale, served, None if room is None else held)

    def _least_speed(self, fit: Fit, guess: Any) -> Any:
        question, target = self._question, self._question.speed_target

        def meets(steps: int) -> bool:
            scaled = self._queue(fit.chain, self._speed(steps), question.room)
            return (target.loss is None or fit.lost * scaled.lost <= target.loss) and (
                target.waiting is None
                or fit.late * scaled.waiting.sf(self._slots(target.waiting)) <= 1 - target.quantile
            )

        def steps_to(speed: float) -> int:
            steps: float = (speed - self._speed(1)) / (self._speed(2) - self._speed(1))
            return max(math.ceil(steps - 1e-6) + 1, 1)

        least = steps_to(self._slowest(fit.chain, guess))
        most = min(steps_to(min(self._fastest(), guess * _FASTEST)), _MOST_STEPS)
        first = max(steps_to(guess), least)
        precision = _PRECISION if self._scale.servers else 0
        if (steps := _core.sizing.least_size(least, most, first, meets, precision)) is None:
            raise ModelError(f"In the model, no {next(iter(question.given))} meets the target.")
        return self._speed(steps)

    def _slowest(self, chain: Chain, near: Any) -> float:
        """In heavy traffic the mean backlog is the long-run variance over twice the spare service."""
        if not self._scale.servers or self._question.room is not None or not chain.rate:
            return 0
        scaled = self._queue(chain, near, None)
        spare = scaled.queue.arrivals.idc(math.inf) * chain.rate / (2 * _LONGEST_BACKLOG)
        return float(near / scaled.speed * (scaled.offered + min(spare, _MOST_SPARE * scaled.offered)))

    def _fastest(self) -> float:
        return math.inf

    def _work(self, speed: Any, room: Any) -> tuple[float, float]:
        """What is served in a slot, and what is held; 0 for no limit."""
        raise NotImplementedError

    def _room(self, speed: Any, held: float) -> Any:
        raise NotImplementedError

    def _slots(self, wait: float) -> int:
        raise NotImplementedError

    def _speed(self, steps: int) -> Any:
        """The speeds that keep up with the traffic, from step 1."""
        raise NotImplementedError
