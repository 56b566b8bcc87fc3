"""The figures of a replay that a model is held to, and what is said where its sizes miss the replay's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from burstq._amounts import rounded_up
from burstq._fidelity import CLOSE
from burstq._planning.question import Question
from burstq._planning.report import Words
from burstq._planning.results import SizedResult
from burstq._planning.target import allowed_misses

_FEWEST_SHOWN = 5
# A model aims just inside the target. Below this size one more is a large step, and it aims at what was seen.
_INSIDE, _SMALL_SIZE, _FURTHEST_INSIDE = 0.98, 20, 0.3
# It must miss the target, by this factor, with a speed that is less by this share or by one server.
_OUTSIDE, _SLOWER = 1.05, 0.02


class Aim(NamedTuple):
    """At these sizes, so many wait longer than `wait`, or are lost if that is None. See `Anchor.side`."""

    speed: Any
    room: Any
    wait: float | None
    share: float
    side: int = 0
    is_unseen: bool = False


def aims_of(question: Question, replay: SizedResult, count: int, load: float) -> list[Aim]:
    """`load` is the speed that would be busy all the time."""
    (speed, room), target = replay._sizes, question.target
    is_whole = "servers" in question.given
    is_least = speed - 1 <= load if is_whole else speed <= rounded_up(load * (1 + 1e-9))
    demands: list[tuple[Aim, float | None]] = []
    if "servers" in question.open or "rate" in question.open:
        if target.waiting is not None:
            late = _late(replay, target.waiting) if question.room == room else 1 - target.quantile
            demands.append((Aim(speed, question.room, target.waiting, late), 1 - target.quantile))
    elif not question.open:
        is_shown = target.waiting is not None and _late(replay, target.waiting) * count >= _FEWEST_SHOWN
        wait = target.waiting if is_shown else replay.waiting.ppf(target.quantile)
        late, allowed_late = _late(replay, wait), 1 - target.quantile
        if wait and not is_shown:  # the wait is the quantile, though a tie may leave far fewer beyond it
            is_coarse = is_whole and wait < _SMALL_SIZE
            late = min(late if is_coarse else 1, _INSIDE * allowed_late)
        demands.append((Aim(speed, room, wait, late), None))
        if is_whole and wait and not is_shown:  # so that the quantile is not much shorter either
            shorter = min(wait - 1, round(wait * (1 - CLOSE)))
            demands.append((Aim(speed, room, shorter, allowed_late / _INSIDE, side=1), None))
    if room is not None:
        demands.append((Aim(speed, room, None, replay.loss_ratio), target.loss if question.open else None))
    # Where two demands bear on the speed, the one that is nearer its limit has set it.
    tightest = max((aim.share / allowed for aim, allowed in demands if allowed), default=0)
    aims = []
    for aim, allowed in demands:
        sets_room = aim.wait is None and question.room is None
        if allowed is None:
            aims += [aim] * (aim.share > 0)
        elif allowed_misses(allowed, count) < 1:
            aims.append(aim._replace(share=1 / count, side=1, is_unseen=True))
        elif sets_room or (not is_least and (question.room is None or aim.share / allowed == tightest)):
            size = room if sets_room else speed
            is_small = is_whole and size < _SMALL_SIZE
            seen = max(aim.share, _FURTHEST_INSIDE * allowed) if is_small else allowed
            aims.append(aim._replace(share=min(seen, (0.9 if is_small else _INSIDE) * allowed)))
            if not sets_room:
                slower = min(round(speed * (1 - _SLOWER)), speed - 1) if is_whole else speed * (1 - _SLOWER)
                aims += [aim._replace(speed=slower, share=_OUTSIDE * allowed, side=1)] * (slower > load)
        elif aim.share * count >= _FEWEST_SHOWN:
            aims.append(aim._replace(share=min(aim.share, _INSIDE * allowed)))
        else:
            aims.append(aim._replace(share=_INSIDE * allowed, side=-1))
    return aims


def floors_of(question: Question, replay: SizedResult, count: int) -> dict[str, Any]:
    """The replay's sizes that a target rarer than one in the log has set. A model asks for no less."""

    def is_unseen(name: str) -> bool:
        shares = question.finding(name, 1).target.shares().values()
        return any(allowed_misses(share, count) < 1 for share in shares)

    return {name: getattr(replay, name) for name in question.open if is_unseen(name)}


def errors_of(question: Question, sizes: Any, replay: SizedResult, count: int) -> dict[str, float]:
    """The relative error of each size that the log can show, where it is over a tenth and one server."""
    floors, errors = floors_of(question, replay, count), {}
    for name in question.open:
        asked, needed = getattr(sizes, name), getattr(replay, name)
        if name not in floors and abs(asked - needed) > max(CLOSE * needed, "servers" in question.given):
            errors[name] = abs(asked / needed - 1)
    return errors


def misses(question: Question, sizes: Any, replay: SizedResult, count: int, words: Words) -> Iterator[str]:
    for name in errors_of(question, sizes, replay, count):
        show = words.speed if name == sizes._fields[0] else words.room
        yield (
            f"The model misses the replay here: it asks for {show(getattr(sizes, name))}, where the log "
            f"needed {show(getattr(replay, name))}. Go by the replay."
        )


def _late(replay: SizedResult, wait: float | None) -> float:
    return float(replay.waiting.sf(wait or 0))
