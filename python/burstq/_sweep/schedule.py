"""Shares the points out in batches, and tries again those whose worker died."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from burstq._errors import ModelError
from burstq._sweep.batch import Outcome, run_batch
from burstq._sweep.grid import Grid
from burstq._sweep.pools import Pool

_KILLER = "Each worker that ran this point died. It may need more memory than a worker has."
_UNFINISHED = "A worker died or the executor was stopped before this point was done. Run it again."


class Schedule:
    def __init__(self, function: Callable[..., Any], grid: Grid, pool: Pool) -> None:
        self._function, self._grid, self._pool = function, grid, pool
        self._outcomes: dict[int, Outcome] = {}
        self._waiting = deque(range(grid.size))
        # The points of a batch whose workers died go again one to a batch, and then with nothing beside them.
        self._singly: deque[int] = deque()
        self._alone: deque[int] = deque()
        self._running: dict[Future[Any], list[int]] = {}
        self._finished: SimpleQueue[Future[Any]] = SimpleQueue()
        self._pace = math.inf  # the seconds that a point took in the latest batch
        self._started = self._stopped = self._isolating = False

    def run(self, progress: Callable[[int], None]) -> list[Outcome]:
        try:
            while self._pool.is_open() and self._keep_busy():
                # Python hears Ctrl-C only between waits, on Windows or if another thread took the signal.
                with suppress(Empty):
                    self._collect(self._finished.get(timeout=0.2))
                progress(len(self._outcomes))
        finally:
            for future in self._running:
                future.cancel()
        unfinished = Outcome({}, _UNFINISHED)
        return [self._outcomes.get(number, unfinished) for number in range(self._grid.size)]

    def _keep_busy(self) -> bool:
        """Gives each worker a batch and one to follow. Says whether any is running."""
        while (
            not self._stopped
            and len(self._running) < 2 * self._pool.workers
            and (batch := self._next_batch())
        ):
            self._submit(batch)
        return bool(self._running)

    def _next_batch(self) -> list[int]:
        if self._singly:
            return [self._singly.popleft()]
        if self._waiting:
            # Batches shrink towards the end so that the workers finish together, but stay worth sending.
            in_budget = self._pool.budget / self._pace
            size = max(1, min(in_budget, max(len(self._waiting) / (2 * self._pool.workers), in_budget / 10)))
            return [self._waiting.popleft() for _ in range(min(int(size), len(self._waiting)))]
        if self._alone and not self._running:
            self._isolating = True
            return [self._alone.popleft()]
        return []

    def _submit(self, batch: list[int]) -> None:
        # Inside a partial, Dask does not search the points for tasks of its own.
        work = partial(run_batch, self._function, [self._grid[n] for n in batch], self._pool.budget)
        try:
            future = self._pool.executor.submit(self._pool.pack(work))
        except Exception as error:  # executors do not agree on how to say that they have stopped
            if not self._started:
                raise ModelError(f"The executor takes no work: {error}. Give one that is running.") from None
            self._stopped = True
            return
        self._started, self._running[future] = True, batch
        future.add_done_callback(self._finished.put)

    def _collect(self, future: Future[Any]) -> None:
        batch = self._running.pop(future)
        try:
            outcomes, seconds = future.result()
        except self._pool.killed:
            if self._isolating:
                self._outcomes[batch[0]] = Outcome({}, _KILLER)
            else:
                (self._singly if len(batch) > 1 else self._alone).extend(batch)
        except (BrokenExecutor, CancelledError):
            self._stopped = True
        except (ImportError, AttributeError):
            self._pool.check_workers()  # one may have joined since the start
            raise
        else:
            self._outcomes.update(zip(batch, outcomes, strict=False))
            self._waiting.extendleft(reversed(batch[len(outcomes) :]))
            self._pace = max(seconds / len(outcomes), 1e-6)
