"""The results of a queue in continuous time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from burstq import _core
from burstq._convert import Floats, read_only
from burstq._diagnostics import Diagnostics, report
from burstq._distribution import Distribution
from burstq._errors import LimitError
from burstq._queues.results.result import Result, figure
from burstq._time_distribution import TimeDistribution
from burstq._value import Immutable

if TYPE_CHECKING:
    from burstq._queues.continuous import ContinuousQueue


class _Field(Distribution):
    """A distribution that has no table to pickle, and is found again from its queue."""

    _origin: tuple[ContinuousQueue, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return _solved_field, self._origin


class _TimeField(_Field, TimeDistribution):
    pass


def _solved_field(queue: ContinuousQueue, name: str) -> Any:
    return getattr(queue.solve(), name)


class ContinuousResult(Result):
    """The steady state of a queue in continuous time. `content` is the time average."""

    def __init__(self, core: _core.continuous.Result, queue: ContinuousQueue) -> None:
        fields = {
            "content": _Field(core.content),
            "waiting": _TimeField(core.waiting),
            "delay": _TimeField(core.delay),
        }
        for name, field in fields.items():
            field._origin = queue, name
        ratios = {"loss_ratio": core.loss_ratio, "utilization": core.utilization}
        super().__init__(dict(fields), ratios, report(core.diagnostics))
        self._queue = queue

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self._queue).solve, (self._queue,)

    def _quantile(self, distribution: Distribution, q: float) -> float | None:
        # A very long tail of service can put one quantile out of reach. The rest of the table still stands.
        try:
            return super()._quantile(distribution, q)
        except LimitError:
            return None


class TransientLoss(Immutable):
    """Losses over time. Each array is indexed [time, initial content, initial phase]."""

    def __init__(self, times: Floats, tables: Sequence[Floats], diagnostics: Diagnostics) -> None:
        for table in tables:
            table.flags.writeable = False
        self._times, self._tables, self._diagnostics = read_only(times), tuple(tables), diagnostics

    @property
    def times(self) -> Floats:
        """The times, as they were given."""
        return self._times

    @property
    def expected(self) -> Floats:
        """The expected number of packets lost in (0, t]."""
        return self._tables[0]

    @property
    def intensity(self) -> Floats:
        """The packets lost in a unit of time, just after t."""
        return self._tables[1]

    @property
    def expected_error(self) -> Floats:
        """How far `expected` may be from the truth."""
        return self._tables[2]

    @property
    def intensity_error(self) -> Floats:
        """How far `intensity` may be from the truth."""
        return self._tables[3]

    @property
    def diagnostics(self) -> Diagnostics:
        """How the answer was reached."""
        return self._diagnostics

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._times, self._tables, self._diagnostics)

    def __repr__(self) -> str:
        *_, contents, phases = self.expected.shape
        span = f" from {figure(self._times.min())} to {figure(self._times.max())}" if self._times.size else ""
        return (
            f"<TransientLoss by {self._diagnostics.method}: {self._times.size} times{span}, "
            f"contents 0 to {contents - 1}, phases 0 to {phases - 1}>"
        )
