"""What `burstq size` looks for, and the searches: on a model, and on a replay."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from burstq._cli.stored import QueueOptions, queue_settings
from burstq._convert import Ints
from burstq._errors import ModelError
from burstq._laws import Tabulated
from burstq._queues import Queue, SlottedQueue, replay
from burstq._queues.results.result import Result
from burstq._sizing import max_sources, min_capacity, min_servers, sized_replay


@dataclass(frozen=True)
class Target:
    find: tuple[str, ...]
    loss: float | None
    waiting: float | None
    quantile: float

    def demands(self, name: str) -> dict[str, Any]:
        """Where both are open, the wait sets the servers and then the loss sets the capacity."""
        loss = None if (name, *self.find) == ("servers", "servers", "capacity") else self.loss
        return {"loss": loss, "waiting": self.waiting, "quantile": self.quantile}


@dataclass(frozen=True)
class Sized:
    queue: Queue
    result: Result
    sources: int | None = None

    def sizes(self) -> dict[str, Any]:
        return ({"sources": self.sources} if self.sources else {}) | queue_settings(self.queue)


def open_sizes(
    queue: Queue, given: QueueOptions, waiting: bool, loss: bool, find: str | None
) -> tuple[str, ...]:
    """The first of the servers, the capacity and the sources that no option fixes."""
    if find in ("servers", "capacity") and getattr(given, find) is not None:
        raise ModelError(f"--find {find} looks for what --{find} gives. Leave one out.")
    if find is None and given.servers is None and isinstance(queue, SlottedQueue):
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


def size_model(queue: Any, target: Target) -> Sized:
    if target.find == ("sources",):
        sources = max_sources(queue, **target.demands("sources"))
        queue = queue.replace(arrivals=queue.arrivals.copies(sources))
        return Sized(queue, queue.solve(), sources)
    for name in target.find:
        search = min_servers if name == "servers" else min_capacity
        queue = queue.replace(**{name: search(queue, **target.demands(name))})
    return Sized(queue, queue.solve())


def size_replay(counts: Ints, queue: SlottedQueue, target: Target) -> Sized:
    sized = SlottedQueue(Tabulated.fit(counts), servers=queue.servers, capacity=queue.capacity)
    if "servers" in target.find:
        sized = sized.replace(servers=sized_replay(counts, sized, "servers", **target.demands("servers")))
    if "capacity" in target.find:
        sized = sized.replace(capacity=sized_replay(counts, sized, "capacity", **target.demands("capacity")))
    return Sized(sized, replay(counts, servers=sized.servers, capacity=sized.capacity))
