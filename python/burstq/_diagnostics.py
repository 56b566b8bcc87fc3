"""How an answer was reached."""

from __future__ import annotations

from dataclasses import dataclass

from burstq import _core
from burstq._errors import warn


@dataclass(frozen=True)
class Diagnostics:
    """How an answer was reached, and how far it can be trusted.

    `residual` is that of the equation which defines the answer. `truncated_mass` is the probability that the
    method left out. An `approximate` answer is that of a model close to the one given. `notes` say how close,
    or why a quicker method passed the queue on.
    """

    method: str
    iterations: int
    residual: float
    truncated_mass: float
    notes: str = ""
    approximate: bool = False


def report(diagnostics: _core.Diagnostics) -> Diagnostics:
    """Take over the core's diagnostics, and issue its warnings."""
    for message in diagnostics.warnings:
        warn(message)
    return Diagnostics(
        diagnostics.method,
        diagnostics.iterations,
        diagnostics.residual,
        diagnostics.truncated_mass,
        " ".join(diagnostics.notes),
        diagnostics.approximate,
    )
