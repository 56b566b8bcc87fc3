"""A plan in a few plain sentences and one small table."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

from burstq._amounts import show_number, show_share
from burstq._planning.requests import Requests
from burstq._planning.results import SizedResult
from burstq._planning.target import Target, percentile_of, wait_in_words
from burstq._units import show_time

_LINE = 100


class Words(Protocol):
    """How the sizes of a pool or a link are spoken of."""

    assumption: str

    def speed(self, size: Any) -> str: ...
    def room(self, size: Any) -> str: ...
    def heading(self, name: str) -> str: ...
    def cell(self, name: str, size: Any) -> str: ...


@dataclass(frozen=True)
class Point:
    """The figures at one size, without the samples behind them."""

    sizes: Any
    waiting: float
    mean_waiting: float
    share_over: float
    loss_ratio: float
    abandon_ratio: float | None
    utilization: float
    meets: bool | None

    @classmethod
    def of(cls, result: SizedResult, target: Target, meets: bool | None, has_patience: bool) -> Self:
        waits = result.waiting
        return cls(
            result._sizes,
            waits.ppf(target.quantile),
            waits.mean(),
            waits.sf(target.waiting or 0),
            result.loss_ratio,
            result._ratios["abandon_ratio"] if has_patience else None,
            result.utilization,
            meets,
        )

    def as_row(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name != "sizes" and value is not None}
        return {**self.sizes._asdict(), **figures}


@dataclass(frozen=True)
class Report:
    """`smaller` has the next size down of each one that was found, and `around` the rows of the table."""

    requests: Requests
    target: Target
    words: Words
    answer: Point
    smaller: Mapping[str, Point | None]
    around: Sequence[Point]
    notes: Sequence[str]

    def opening(self) -> list[str]:
        requests = self.requests
        seconds = requests.seconds * requests.growth
        pace = _pace(requests.count / seconds)
        lines = [
            f"Read {requests.count:,} {requests.noun}s in {show_time(seconds)} ({pace}). {requests.work}"
        ]
        if requests.growth != 1:
            faster = _pace(requests.count / requests.seconds)
            lines.append(
                f"Growth: the same {requests.noun}s come {requests.growth:g} times as fast ({faster})."
            )
        return lines + ([f"Target: {self.target}."] if self.target else [])

    def findings(self) -> list[str]:
        answer = self.answer
        speed, room = answer.sizes
        sizes = self.words.speed(speed) + ("" if room is None else f" and {self.words.room(room)}")
        busy = f"{show_share(answer.utilization, 2 if answer.utilization < 0.99 else 3)} busy"
        if not self.smaller:
            verdict = {None: "", True: " That meets the target.", False: " That misses the target."}
            return [f"With {sizes} ({busy}), {self._outcome()}.{verdict[answer.meets]}"]
        needs = "This log needed" if self.requests.growth == 1 else "That traffic would need"
        return [f"{needs} {sizes} ({busy}). Then {self._outcome()}.", *self._with_less()]

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The head, and the rows."""
        target, answer = self.target, self.answer
        name = next(iter(self.smaller), answer.sizes._fields[0])
        over = f"over {show_time(target.waiting)}" if target.waiting else "have to wait"
        columns: dict[str, Any] = {
            self.words.heading(name): lambda point: self.words.cell(name, getattr(point.sizes, name)),
            f"p{target.percent} wait": lambda point: show_time(point.waiting),
            "mean wait": lambda point: show_time(point.mean_waiting),
            over: lambda point: show_share(point.share_over),
            "lost": answer.sizes[1] is not None and (lambda point: show_share(point.loss_ratio)),
            "give up": answer.abandon_ratio is not None and (lambda point: show_share(point.abandon_ratio)),
            "busy": lambda point: f"{point.utilization:.0%}",
            "target": bool(target) and (lambda point: "met" if point.meets else "missed"),
        }
        shown = {head: cell for head, cell in columns.items() if cell}
        return list(shown), [[cell(point) for cell in shown.values()] for point in self.around]

    def closing(self) -> list[str]:
        margin = " The answer has no margin for traffic unlike this log's." if self.smaller else ""
        return [*self.notes, self.words.assumption + margin]

    def __str__(self) -> str:
        head, rows = self.table()
        widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
        table = ["  ".join(map(str.rjust, row, widths)) for row in (head, *rows)]
        opening, findings, closing = (
            [textwrap.fill(line, _LINE) for line in part]
            for part in (self.opening(), self.findings(), self.closing())
        )
        return "\n\n".join("\n".join(part) for part in (opening, findings, table, closing))

    def _outcome(self) -> str:
        answer = self.answer
        parts = [wait_in_words(self.target.quantile, answer.waiting)]
        if answer.sizes[1] is not None:
            parts.append(f"{show_share(answer.loss_ratio)} are lost" if answer.loss_ratio else "none is lost")
        if answer.abandon_ratio is not None:
            parts.append(
                f"{show_share(answer.abandon_ratio)} give up" if answer.abandon_ratio else "none gives up"
            )
        return ", and ".join(parts)

    def _with_less(self) -> Iterator[str]:
        for name, point in self.smaller.items():
            if point is None:
                continue
            is_speed = name == point.sizes._fields[0]
            size = (self.words.speed if is_speed else self.words.room)(getattr(point.sizes, name))
            size += " and room for all" if is_speed and len(self.smaller) == 2 else ""
            if misses := self._misses(point):
                yield f"With {size}, {' and '.join(misses)}."
            elif is_speed and point.meets:
                yield f"{size} would do for this log only because it ends: the work comes faster than that."

    def _misses(self, point: Point) -> list[str]:
        target, misses = self.target, []
        if target.waiting is not None and point.waiting > target.waiting:
            misses.append(f"the {percentile_of(target.quantile)} would be {show_time(point.waiting)}")
        if target.loss is not None and point.loss_ratio > target.loss:
            misses.append(f"{show_share(point.loss_ratio)} would be lost")
        if target.abandon is not None and (point.abandon_ratio or 0) > target.abandon:
            misses.append(f"{show_share(point.abandon_ratio or 0)} would give up")
        return misses


def _pace(per_second: float) -> str:
    for seconds, period in ((1, "a second"), (60, "a minute"), (3600, "an hour")):
        if per_second * seconds >= 2:
            return f"{show_number(per_second * seconds)} {period}"
    return f"{show_number(per_second * 86_400)} a day"
