"""How a queue picks among the methods in its table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from burstq import _core
from burstq._errors import ModelError, UnsupportedModelError
from burstq._value import brief
from burstq._wording import either, setting

# How a solver's reason begins when the queue is of its kind, and the numbers defeat it.
_DEGENERATE = "This is a degenerate case"


class _Diagnosed(Protocol):
    @property
    def diagnostics(self) -> _core.Diagnostics: ...


Queue = TypeVar("Queue")
Answer = TypeVar("Answer", bound=_Diagnosed)


@dataclass(frozen=True)
class Method(Generic[Queue, Answer]):
    """One row of a method table.

    `solve` raises UnsupportedModelError, with the reason, for a queue that it does not fit or finds
    degenerate. "auto" passes over a method that is not `exact`, and notes a degenerate case in the
    diagnostics. `may_fit` is false only where `solve` is sure to refuse: a refusal takes longer than a small
    solve, so such a method is asked last, for its reason.
    """

    name: str
    solve: Callable[[Queue], Answer]
    exact: bool = True
    may_fit: Callable[[Queue], bool] = lambda _: True


def solve_by(table: Sequence[Method[Queue, Answer]], name: str, queue: Queue) -> Answer:
    """Solve by the named method, or for "auto" by the first exact one that takes the queue."""
    names = ["auto", *(method.name for method in table)]
    if not isinstance(name, str) or name not in names:
        raise ModelError(f"method is {brief(name)}. Choose from {', '.join(map(repr, names))}.")
    reasons: list[str] = []
    chosen = [method for method in table if method.name == name or (name == "auto" and method.exact)]
    for method in sorted(chosen, key=lambda method: not method.may_fit(queue)):
        try:
            return _with_notes(method.solve(queue), reasons)
        except UnsupportedModelError as refusal:
            reasons.append(str(refusal))
    last_resort = either(python="simulate it: queue.simulate(10**6).", shell="run `burstq simulate`.")
    remedy = (
        f"No exact method fits, so {last_resort}"
        if name == "auto"
        else f"Try {setting('method', 'auto')}, or {last_resort}"
    )
    raise UnsupportedModelError(" ".join([*reasons, remedy]))


def _with_notes(answer: Answer, reasons: list[str]) -> Answer:
    for reason in reasons:
        if reason.startswith(_DEGENERATE):
            answer.diagnostics.notes += [
                f"{reason} It was passed on to the {answer.diagnostics.method} method."
            ]
    return answer
