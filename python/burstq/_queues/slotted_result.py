"""The result of a slotted queue."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._convert import as_ints, shaped_like
from burstq._diagnostics import report
from burstq._distribution import Distribution
from burstq._errors import ModelError, UnsupportedModelError
from burstq._queues.fields import fields_of
from burstq._queues.result import Result

if TYPE_CHECKING:
    from burstq._queues.slotted import SlottedQueue


class SlottedResult(Result):
    """The steady state of a slotted queue, or the record of a replay. Times are in slots."""

    def __init__(self, core: _core.slotted.Result, queue: SlottedQueue | None = None) -> None:
        distributions = ("backlog", "content", "work", "waiting", "delay")
        field = fields_of(core, queue)
        super().__init__(
            {name: field(name) for name in distributions},
            {name: getattr(core, name) for name in ("loss_ratio", "removal_ratio", "utilization")},
            report(core.diagnostics),
        )
        self._queue = queue

    @property
    def backlog(self) -> Distribution:
        """The packets left over from earlier slots, before a slot's arrivals."""
        return self._distributions["backlog"]

    @property
    def work(self) -> Distribution:
        """The slots of service that the content still needs."""
        return self._distributions["work"]

    @property
    def removal_ratio(self) -> float:
        """The packets removed by negative counts, for each positive packet offered."""
        return self._ratios["removal_ratio"]

    def joint(self, n: ArrayLike, j: ArrayLike) -> Any:
        """P(backlog = n, X = j) in a solved DAR(1) queue, where X is the slot's count. n and j broadcast."""
        queue = self._queue
        if queue is None:
            raise UnsupportedModelError(
                "Only a solved DAR(1) queue has a joint law. Use backlog.pmf instead."
            )
        levels, counts = as_ints(n, "n"), as_ints(j, "j")
        try:
            levels, counts = np.broadcast_arrays(levels, counts)
        except ValueError:
            raise ModelError(
                f"n has shape {levels.shape} and j {counts.shape}. "
                "For a table, give n as a column: n[:, None]."
            ) from None
        values = _core.slotted.joint(queue.arrivals._core, queue._core, self.backlog._core, levels, counts)
        return shaped_like(values, levels)
