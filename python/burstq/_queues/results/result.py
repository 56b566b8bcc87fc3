"""What every queue's result has, and how it prints."""

from __future__ import annotations

from dataclasses import asdict
from functools import cached_property
from typing import Any, ClassVar

from burstq._diagnostics import Diagnostics
from burstq._distribution import Distribution
from burstq._errors import UnsupportedModelError
from burstq._queues.results.sources import Source
from burstq._value import Immutable

COLUMNS = ("mean", "std", "p50", "p99")


class Result(Immutable):
    """The steady state of a queue. It prints as a short table."""

    _FIELDS: ClassVar[tuple[str, ...]]

    def __init__(self, source: Source, ratios: dict[str, float], diagnostics: Diagnostics) -> None:
        self._source, self._ratios, self._diagnostics = source, ratios, diagnostics

    @cached_property
    def _distributions(self) -> dict[str, Distribution]:
        return {name: self._source.distribution(name) for name in self._FIELDS}

    def __getstate__(self) -> dict[str, Any]:
        return {name: item for name, item in vars(self).items() if name != "_distributions"}

    @property
    def content(self) -> Distribution:
        """The packets in the queue, those in service included."""
        return self._distributions["content"]

    @property
    def waiting(self) -> Distribution:
        """The time from an accepted packet's arrival to the start of its service."""
        return self._distributions["waiting"]

    @property
    def delay(self) -> Distribution:
        """Waiting plus service."""
        return self._distributions["delay"]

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

        A figure that the method does not give is None.
        """
        summaries = {name: self._summary(distribution) for name, distribution in self._distributions.items()}
        return {**summaries, **self._ratios, "diagnostics": asdict(self._diagnostics)}

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = (
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
            for name, *cells in rows
        )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        head, *body = self._rows()
        rows = ["".join(f"<th>{cell}</th>" for cell in head)]
        rows += [f"<th>{name}</th>" + "".join(f"<td>{cell}</td>" for cell in cells) for name, *cells in body]
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    def _summary(self, distribution: Distribution) -> dict[str, float | None]:
        quantiles = [self._quantile(distribution, 0.5), self._quantile(distribution, 0.99)]
        return dict(zip(COLUMNS, [distribution.mean(), distribution.std(), *quantiles], strict=True))

    def _quantile(self, distribution: Distribution, q: float) -> float | None:
        try:
            quantile: float = distribution.ppf(q)
        except UnsupportedModelError:
            return None
        return quantile

    def _rows(self) -> list[list[str]]:
        figures = Result.to_dict(self)
        rows = [[self._diagnostics.method, *COLUMNS]]
        rows += [[name, *map(figure, figures[name].values())] for name in self._distributions]
        return rows + [
            [name, figure(ratio), *[""] * (len(COLUMNS) - 1)] for name, ratio in self._ratios.items()
        ]


def figure(number: float | None) -> str:
    """A number for a table: whole, or to five digits. None is one that is out of reach."""
    if number is None:
        return "?"
    return f"{number:.0f}" if isinstance(number, int) or 1e5 <= number < 1e15 else f"{number:.5g}"
