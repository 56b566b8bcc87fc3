"""The figures of a pool or a link at one size."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar, NamedTuple, NoReturn, Self

from burstq import _core
from burstq._diagnostics import Diagnostics, report
from burstq._planning.requests import Requests
from burstq._queues.results.result import Result, Summaries
from burstq._queues.results.sources import Source


class Pool(NamedTuple):
    servers: int
    capacity: int | None

    @property
    def core(self) -> _core.logs.Pool:
        return _core.logs.Pool(*self)


class Link(NamedTuple):
    rate: float
    buffer: float | None

    @property
    def core(self) -> _core.logs.Link:
        return _core.logs.Link(*self)


class _Replayed(Source):
    """After a pickle, the log is replayed again on first use."""

    def __init__(self, requests: Requests, sizes: Pool | Link) -> None:
        self._requests, self._sizes = requests, sizes

    @cached_property
    def run(self) -> _core.logs.Replay:
        return _core.logs.replay(self._requests.log, self._sizes.core)

    def _core_of(self, name: str) -> Any:
        return getattr(self.run, name)

    def __getstate__(self) -> dict[str, Any]:
        return {"_requests": self._requests, "_sizes": self._sizes}


class SizedResult(Result):
    """A result that knows the sizes at which it was found. Its times are in seconds."""

    _FIELDS = ("waiting", "delay")
    _RATIOS: ClassVar[tuple[str, ...]] = ("loss_ratio", "utilization")

    def __init__(
        self, sizes: Any, source: Source, ratios: dict[str, float], diagnostics: Diagnostics
    ) -> None:
        super().__init__(source, ratios, diagnostics)
        self._sizes = sizes

    @classmethod
    def _of_replay(cls, requests: Requests, sizes: Pool | Link) -> Self:
        source = _Replayed(requests, sizes)
        ratios = {name: getattr(source.run, name) for name in cls._RATIOS}
        return cls(sizes, source, ratios, report(source.run.diagnostics))

    @property
    def content(self) -> NoReturn:
        """Not kept for a log."""
        raise AttributeError(
            "A result for a log has waiting, delay, loss_ratio and utilization, but no content."
        )

    def to_dict(self) -> dict[str, Any]:
        """As plain numbers: the sizes, `mean`, `std`, `p50` and `p99` of each time, and the ratios."""
        return {**self._sizes._asdict(), **super().to_dict()}

    def _rows(self, summaries: Summaries) -> list[list[str]]:
        head, *rows = super()._rows(summaries)
        sizes = [(name, size) for name, size in self._sizes._asdict().items() if size is not None]
        return [head, *rows, *([name, f"{size:.12g}", *[""] * (len(head) - 2)] for name, size in sizes)]


class PoolResult(SizedResult):
    """The waits and losses of a pool of servers, in seconds. `waiting` and `delay` are of those served."""

    _RATIOS = ("loss_ratio", "abandon_ratio", "utilization")
    _sizes: Pool

    @property
    def servers(self) -> int:
        """The number of workers."""
        return self._sizes.servers

    @property
    def capacity(self) -> int | None:
        """The most requests that are held, with those in service; None for no limit."""
        return self._sizes.capacity

    @property
    def abandon_ratio(self) -> float:
        """The requests whose patience ran out, for each request offered."""
        return self._ratios["abandon_ratio"]


class LinkResult(SizedResult):
    """The waits and losses of a link, in seconds. A packet waits until its first byte is sent."""

    _sizes: Link

    @property
    def rate(self) -> float:
        """The units of size that are sent in a second."""
        return self._sizes.rate

    @property
    def buffer(self) -> float | None:
        """The most that may be unsent, in units of size; None for no limit."""
        return self._sizes.buffer
