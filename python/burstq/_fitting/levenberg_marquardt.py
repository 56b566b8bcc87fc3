"""Moves a chain of phases from a first guess until its queue matches the replay.

It minimises |r(x)|^2 + ridge |x - x_0|^2, for the objective's errors r, by Levenberg and Marquardt's method
(Nocedal and Wright, Numerical Optimization, chapter 10).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from burstq._convert import Floats
from burstq._errors import ConvergenceError
from burstq._fitting.hidden_markov import HiddenMarkovModel

# There are more parameters than targets. This pull towards the first guess keeps the rest true to the trace.
_RIDGE = 1e-5
_LONGEST_STEP = 1.5

# From a model to its errors, and to a function that gives their gradients by the parameters.
Errors: TypeAlias = Callable[[HiddenMarkovModel], tuple[Floats, Callable[[], Floats]]]


def raced(
    objective: Errors, starts: Iterable[HiddenMarkovModel], rounds: Iterable[tuple[int, int]]
) -> LevenbergMarquardt:
    """The best run. Each round has the runs that stay in the race, and the steps that each then takes."""
    runs = [LevenbergMarquardt(objective, start) for start in starts]
    for kept, steps in rounds:
        runs = sorted(runs, key=lambda run: run.cost)[:kept]
        for run in runs:
            run.advance(steps)
    return min(runs, key=lambda run: run.cost)


class LevenbergMarquardt:
    """One start. Each step is solved among the errors, which are fewer than the parameters."""

    def __init__(self, objective: Errors, start: HiddenMarkovModel) -> None:
        self._objective, self._start, self._damping, self._is_done = objective, start.parameters, 1e-2, False
        self.model, self.cost = start, np.inf
        self._is_done = not self._move_to(start)

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            if self._is_done:
                return
            before = self.cost
            if self._move_to(self.model.moved(self._step())):
                self._is_done = self.cost > 0.998 * before and self._damping < 1e-3
                self._damping /= 3
            else:
                self._is_done = self._damping > 100
                self._damping = max(self._damping, _RIDGE) * 5

    def _step(self) -> Floats:
        stiffness, gradients = self._damping + _RIDGE, self._jacobian
        pull = _RIDGE / stiffness * (self._start - self.model.parameters)
        normal = gradients @ gradients.T + stiffness * np.eye(len(gradients))
        step: Floats = pull - gradients.T @ np.linalg.solve(normal, self._errors + gradients @ pull)
        return step / max(1.0, float(np.abs(step).max()) / _LONGEST_STEP)

    def _move_to(self, model: HiddenMarkovModel) -> bool:
        """Only if it is better."""
        try:
            errors, gradients = self._objective(model)
        except ConvergenceError:
            return False
        cost = float(errors @ errors + _RIDGE * np.sum((model.parameters - self._start) ** 2))
        if not cost < self.cost:
            return False
        self.model, self.cost, self._errors, self._jacobian = model, cost, errors, gradients()
        return True
