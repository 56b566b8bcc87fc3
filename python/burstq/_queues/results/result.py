"""What every queue's result has, and how it prints."""

from __future__ import annotations

import html
import math
import textwrap
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar

from burstq._diagnostics import Diagnostics
from burstq._distribution import Distribution
from burstq._queues.results.sources import Source
from burstq._reach import Allowance, within_reach
from burstq._value import Immutable

Summaries = dict[str, dict[str, float | None]]

COLUMNS: dict[str, Callable[[Distribution], float]] = {
    "mean": lambda law: law.mean(),
    "std": lambda law: law.std(),
    "p50": lambda law: law.ppf(0.5),
    "p99": lambda law: law.ppf(0.99),
}
_LINE = 100
_TOO_SLOW = "? would take long. Ask for it by name, as in result.waiting.ppf(0.99)."


class Result(Immutable):
    """The steady state of a queue. It prints as a short table."""

    _FIELDS: ClassVar[tuple[str, ...]]
    # How long solving took. The figures of a run or a replay are only counted, so printing waits for them.
    _seconds = math.inf
    _source: Source
    _ratios: dict[str, float]
    _diagnostics: Diagnostics
    _made: dict[str, Distribution]

    def __init__(self, source: Source, ratios: dict[str, float], diagnostics: Diagnostics) -> None:
        vars(self).update(_source=source, _ratios=ratios, _diagnostics=diagnostics, _made={})

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": {}}

    def _distribution(self, name: str) -> Distribution:
        return self._made.get(name) or self._made.setdefault(name, self._source.distribution(name))

    @property
    def content(self) -> Distribution:
        """The packets in the queue, those in service included."""
        return self._distribution("content")

    @property
    def waiting(self) -> Distribution:
        """The time from an accepted packet's arrival to the start of its service."""
        return self._distribution("waiting")

    @property
    def delay(self) -> Distribution:
        """Waiting plus service."""
        return self._distribution("delay")

    @property
    def loss_ratio(self) -> float:
        """The packets lost, for each packet offered."""
        return self._ratios["loss_ratio"]

    @property
    def utilization(self) -> float:
        """The share of its time that a server is busy."""
        return self._ratios["utilization"]

    @property
    def diagnostics(self) -> Diagnostics:
        """How the answer was reached."""
        return self._diagnostics

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain numbers: `mean`, `std`, `p50` and `p99` of each distribution, and the rest.

        A figure that the method does not give, or that is past a limit, is None.
        """
        return {**self._summaries(within_reach), **self._ratios, "diagnostics": asdict(self._diagnostics)}

    def __repr__(self) -> str:
        rows, remarks = self._printed()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = (
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
            for name, *cells in rows
        )
        return "\n".join([*lines, *(textwrap.fill(remark, _LINE) for remark in remarks)])

    def _repr_html_(self) -> str:
        (head, *body), remarks = self._printed()
        rows = ["".join(f"<th>{cell}</th>" for cell in head)]
        rows += [f"<th>{name}</th>" + "".join(f"<td>{cell}</td>" for cell in cells) for name, *cells in body]
        table = "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
        return table + "".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)

    def _printed(self) -> tuple[list[list[str]], list[str]]:
        """The table, and the sentences under it."""
        allowance = Allowance(self._seconds)
        rows = self._rows(self._summaries(allowance.within_reach))
        remarks = [self._diagnostics.notes] if self._diagnostics.approximate else []
        return rows, [*remarks, _TOO_SLOW] if allowance.ran_out else remarks

    def _summaries(self, reach: Callable[[Callable[[], float]], float | None]) -> Summaries:
        def read(name: str, column: str) -> float:
            return COLUMNS[column](self._distribution(name))

        summaries: Summaries = {name: {} for name in self._FIELDS}
        # Time may run out, so the means come first, and the wait before the other distributions.
        for column in COLUMNS:
            for name in sorted(self._FIELDS, key=lambda name: name != "waiting"):
                summaries[name][column] = reach(partial(read, name, column))
        return summaries

    def _rows(self, summaries: Summaries) -> list[list[str]]:
        rows = [[self._diagnostics.method, *COLUMNS]]
        rows += [[name, *map(figure, summary.values())] for name, summary in summaries.items()]
        return rows + [
            [name, figure(ratio), *[""] * (len(COLUMNS) - 1)] for name, ratio in self._ratios.items()
        ]


def figure(number: float | None) -> str:
    """A number for a table: whole, or to five digits. None is one that is out of reach."""
    if number is None:
        return "?"
    return f"{number:.0f}" if isinstance(number, int) or 1e5 <= number < 1e15 else f"{number:.5g}"
