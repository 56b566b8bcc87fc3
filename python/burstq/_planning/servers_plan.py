"""The plans whose sizes are whole numbers of servers and places."""

from __future__ import annotations

import math
from typing import Any

from burstq._planning.need import R, T
from burstq._planning.plan import Plan


class ServersPlan(Plan[T, R]):
    def _resized(self, name: str, steps: int) -> Any:
        size = getattr(self._sizes, name)
        stride = max(round(size / 20), 1)
        # The first step down is always a single one, to show that the answer is the least.
        size += steps * stride if steps >= 0 else -1 if steps == -1 else min((steps + 1) * stride, steps)
        if not steps:
            return self._sizes
        return (
            self._raised(self._sizes, name, size)
            if size >= (1 if name == "servers" else self._sizes.servers)
            else None
        )

    def _raised(self, sizes: Any, name: str, least: float) -> Any:
        size = math.ceil(least - 1e-9)
        if name == "capacity":
            return sizes._replace(capacity=max(size, sizes.servers))
        return type(sizes)(
            size, size if self._question.has_no_queue else sizes.capacity and max(size, sizes.capacity)
        )

    def _need(self, name: str) -> float:
        """Between the last size that misses and the first that meets. The shares fall about geometrically."""
        size, fewer = getattr(self._sizes, name), self._resized(name, -1)
        over = self._point(fewer).excess if fewer else 0
        if not 1 < over < math.inf:
            return float(size if over else max(size - 1, min(self._load, size)))
        under = min(self._answer.excess, 1)
        return float(size - 1 + (math.log(over) / math.log(over / under) if under else 1 - 1 / over))
