"""What a sized queue has to meet."""

from __future__ import annotations

import math
from dataclasses import dataclass

from burstq._convert import as_float
from burstq._errors import LimitError, ModelError

# Below this the solvers promise no digit of a loss ratio.
_LEAST_LOSS = 1e-300


@dataclass(frozen=True)
class Targets:
    """loss_ratio <= loss and waiting.ppf(quantile) <= waiting. None is no demand."""

    loss: float | None
    waiting: float | None
    quantile: float

    @property
    def late(self) -> float:
        """The share of the packets that may wait longer."""
        return 1 - self.quantile

    def __str__(self) -> str:
        loss = [] if self.loss is None else [f"loss={self.loss:.10g}"]
        wait = [] if self.waiting is None else [f"waiting={self.waiting:.10g} at quantile={self.quantile}"]
        return " and ".join(loss + wait)


def as_targets(loss: float | None, waiting: float | None, quantile: float) -> Targets:
    if loss is None and waiting is None:
        raise ModelError("There is no target. Give loss=, waiting= or both, such as loss=1e-6 or waiting=5.")
    quantile = as_float(quantile, "quantile")
    if not 0 < quantile < 1:
        raise ModelError(f"quantile is {quantile:g}. Give a probability above 0 and below 1, such as 0.99.")
    if loss is not None:
        loss = as_float(loss, "loss")
        if not 0 <= loss <= 1:
            raise ModelError(f"loss is {loss:g}. Give a share of the packets from 0 to 1, such as 1e-6.")
        if 0 < loss < _LEAST_LOSS:
            raise LimitError(
                f"loss is {loss:g}, and the limit is {_LEAST_LOSS:g}. For no loss at all, give 0."
            )
    if waiting is not None:
        waiting = as_float(waiting, "waiting")
        if not 0 <= waiting < math.inf:
            raise ModelError(f"waiting is {waiting:g}. Give a finite time of 0 or more, or leave it out.")
    # Every queue meets loss=1.
    return Targets(None if loss == 1 else loss, waiting, quantile)
