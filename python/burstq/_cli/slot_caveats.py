"""What an answer in slots assumes and leaves out, and whether its model matches the log at the target."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from typing import Any

from burstq._amounts import show_number, show_share
from burstq._cli.measured import Measured
from burstq._cli.measures import Question
from burstq._cli.reading import ReadOptions
from burstq._errors import ModelError, TraceError
from burstq._fidelity import CLOSE
from burstq._planning import PoolResult, plan_pool
from burstq._planning.target import percentile_of
from burstq._queues.results.result import Result
from burstq._units import show_time
from burstq._wording import setting

_AT_REAL_TIMES = "At the log's real times, where requests overlap across the edges of slots"
_CLOSE_FIGURES = 1.25  # a wait or a loss moves much further than the servers that would mend it


def assumption(servers: int, question: Question) -> str:
    """if each request takes 1 s (26 requests a second)"""
    if question.slot is None:
        return f"if each request takes one slot ({servers:,} request{'s' * (servers != 1)} a slot)"
    per_second = servers / question.slot.seconds
    pace, period = (per_second, "a second") if per_second >= 1 else (3600 * per_second, "an hour")
    requests = f"{show_number(pace, 6)} request{'s' * (pace != 1)} {period}"
    return f"if each request takes {show_time(question.slot.seconds)} ({requests})"


def ignored_columns(
    measured: Measured, path: str, reading: ReadOptions, question: Question, loss: float | None = None
) -> list[str]:
    """For durations and for sizes: that they are ignored, and the command that uses them."""
    if measured.trace is None or measured.trace.kind == "counts":
        return []
    origin, flags = (
        measured.trace._origin,
        [*map(shlex.quote, getattr(path, "paths", [path])), *reading.flags()],
    )
    flags.append(f"--waiting {_typed_time(question.seconds)}")
    if question.quantile != Question.quantile:
        flags.append(setting("quantile", question.quantile))
    if loss is not None:
        flags.append(setting("loss", loss))
    uses = (
        (origin.duration_column, "durations", "To size workers by them", "pool"),
        (origin.size_column, "sizes", "To size a link by them", "link"),
    )
    return [
        f"The {what} in column {column!r} are ignored here. {purpose}, run "
        f"`burstq {command} {' '.join(flags)}`."
        for column, what, purpose, command in uses
        if column is not None
    ]


def at_real_times(measured: Measured, question: Question, **options: Any) -> PoolResult | None:
    """The same pool without moving arrivals to the edges of slots; None where that has no answer."""
    if measured.trace is None or measured.trace.kind == "counts" or measured.slot is None:
        return None
    asked = {"waiting": question.seconds, "quantile": question.quantile, **options}
    try:
        return plan_pool(measured.trace, duration=str(measured.slot), **asked).replay
    except (ModelError, TraceError):
        return None


def real_need(real: PoolResult | None, slotted: Mapping[str, int]) -> list[str]:
    if real is None or (needs := {name: getattr(real, name) for name in slotted}) == slotted:
        return []
    return [f"{_AT_REAL_TIMES}, it needs {sizes_in_words(needs)}."]


def real_figures(real: PoolResult | None, replayed: Result, question: Question) -> list[str]:
    if real is None or question.slot is None:
        return []
    wait = show_time(real.waiting.ppf(question.quantile))
    figures = [f"the {percentile_of(question.quantile)} wait is {wait}"]
    if wait == question.slot.real_time(replayed.waiting.ppf(question.quantile)):
        figures = []
    if show_share(real.loss_ratio) != show_share(replayed.loss_ratio):
        figures.append(f"{show_share(real.loss_ratio)} are lost")
    return [f"{_AT_REAL_TIMES}, {' and '.join(figures)}."] if figures else []


def sizes_in_words(sizes: Mapping[str, int]) -> str:
    words = {"servers": "{:,} server{}", "capacity": "a capacity of {:,}", "sources": "{:,} source{}"}
    return " and ".join(words[name].format(size, "s" * (size != 1)) for name, size in sizes.items())


def sizing_verdict(model: Mapping[str, int], replay: Mapping[str, int], unseen: set[str]) -> str:
    """Of the sizes that were found. The log is too short to check those that are `unseen`."""
    checked = {name: size for name, size in model.items() if name not in unseen}
    if not checked:
        return "This log cannot check the model at your target, so the answer rests on the model alone."
    needed = {name: replay[name] for name in checked}
    rest = " The log is too short to check the capacity." if unseen else ""
    both = f"it asks for {sizes_in_words(checked)}, " + (
        "as the replay does" if checked == needed else f"where the replay needs {sizes_in_words(needed)}"
    )
    if all(abs(checked[name] - needed[name]) <= CLOSE * needed[name] for name in checked):
        return f"The model matches this log at your target: {both}.{rest}"
    return f"The model does not match this log at your target: {both}. Go by the replay.{rest}"


def analysis_verdict(model: Result, replay: Result, question: Question, arrivals: int) -> str:
    """At the user's quantile, and at their wait and capacity where the log has seen enough to tell."""
    percentile, waiting = percentile_of(question.quantile), question.waiting
    if arrivals * (1 - question.quantile) < 1:
        return f"This log is too short to check the model at the {percentile}."
    waits = [each.waiting.ppf(question.quantile) for each in (model, replay)]
    compared = f"its {percentile} wait is {question.length(waits[0])}, and the replay's " + (
        "is the same" if waits[0] == waits[1] else f"is {question.length(waits[1])}"
    )
    shares = {"loss ratio": [model.loss_ratio, replay.loss_ratio]}
    if waiting is not None:
        shares[f"share over {question.length(waiting)}"] = [
            each.waiting.sf(waiting) for each in (model, replay)
        ]
    misses = [] if _close(*waits) else [compared]
    misses += [
        f"its {name} is {show_share(ours)}, and the replay's is {show_share(theirs)}"
        for name, (ours, theirs) in shares.items()
        if max(ours, theirs) * arrivals >= 10 and not _close(ours, theirs)
    ]
    means = [each.waiting.mean() for each in (model, replay)]
    if max(means) > 2 * min(means) + 0.1:
        misses.append("its mean wait is {:.3g} slots, and the replay's is {:.3g}".format(*means))
    if misses:
        return f"The model does not match this log here: {'; '.join(misses)}. Go by the replay."
    return f"The model matches this log here: {compared}."


def _close(one: float, other: float) -> bool:
    return max(one, other) <= _CLOSE_FIGURES * min(one, other)


def _typed_time(seconds: float | None) -> str:
    if seconds is None:
        return "200ms"
    return f"{seconds:.9g}s" if seconds >= 1 or not seconds else f"{seconds * 1000:.9g}ms"
