"""What `burstq size` looks for, and the search on a stored model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from burstq._cli.queue_options import QueueOptions
from burstq._cli.stored import queue_settings
from burstq._errors import ModelError
from burstq._queues import Queue
from burstq._queues.results.result import Result
from burstq._sizing import EstimatedSize, max_sources, min_capacity, min_servers


@dataclass(frozen=True)
class Target:
    find: tuple[str, ...]
    loss: float | None
    waiting: float | None
    quantile: float
    abandon: float | None = None

    def demands(self, name: str) -> dict[str, Any]:
        """Where both are open, the wait sets the servers and then the loss sets the capacity."""
        loss = None if (name, *self.find) == ("servers", "servers", "capacity") else self.loss
        abandon = {} if self.abandon is None else {"abandon": self.abandon}
        return {"loss": loss, "waiting": self.waiting, "quantile": self.quantile, **abandon}


@dataclass(frozen=True)
class Run:
    """How to simulate a size that no exact method fits."""

    n: int
    seed: int


@dataclass(frozen=True)
class Sized:
    queue: Queue
    result: Result
    sources: int | None = None
    estimates: tuple[EstimatedSize, ...] = ()

    def sizes(self) -> dict[str, Any]:
        return ({"sources": self.sources} if self.sources else {}) | queue_settings(self.queue)


def open_sizes(
    queue: Queue, given: QueueOptions, waiting: bool, loss: bool, find: str | None
) -> tuple[str, ...]:
    """The first of the servers, the capacity and the sources that no option fixes."""
    if find in ("servers", "capacity") and getattr(given, find) is not None:
        raise ModelError(f"--find {find} looks for what --{find} gives. Leave one out.")
    if find is None and given.servers is None:
        if loss and waiting and queue.capacity is None:
            return "servers", "capacity"
        find = "servers"
    find = find or ("capacity" if loss and given.capacity is None else "sources")
    if find == "capacity" and not loss:
        raise ModelError("A smaller buffer only shortens the wait. Give --loss to find the capacity.")
    if find != "capacity" and loss and queue.capacity is None:
        raise ModelError(
            "Without a capacity nothing is lost. With --loss, give --capacity to find the servers, "
            "--servers to find the capacity, or --waiting to find both."
        )
    return (find,)


def size_model(
    queue: Any, target: Target, *, waiting_room: int | None = None, run: Run | None = None
) -> Sized:
    found: dict[str, int] = {}
    for name in target.find:
        demands = target.demands(name) | ({"simulate": run.n, "seed": run.seed} if run else {})
        if name == "sources":
            found[name] = max_sources(queue, **demands)
            queue = queue.replace(arrivals=queue.arrivals.copies(found[name]))
        elif name == "capacity":
            found[name] = min_capacity(queue, **demands)
            queue = queue.replace(capacity=found[name])
        else:
            found[name] = servers = min_servers(queue, waiting_room=waiting_room, **demands)
            capacity = queue.capacity if waiting_room is None else servers + waiting_room
            queue = queue.replace(servers=servers, capacity=capacity)
    estimates = tuple(size for size in found.values() if isinstance(size, EstimatedSize))
    is_simulated = any(size.interval for size in estimates)
    result = queue.simulate(run.n, seed=run.seed) if run and is_simulated else queue.solve()
    return Sized(queue, result, int(found.get("sources", 0)) or None, estimates)
