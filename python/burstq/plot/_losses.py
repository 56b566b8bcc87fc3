"""Plots of loss."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from burstq._arrivals import BMAP
from burstq._convert import as_floats, as_ints
from burstq._errors import ModelError
from burstq._queues import ContinuousQueue, Queue, SlottedQueue
from burstq._queues.base import as_queue
from burstq._queues.results.continuous import TransientLoss
from burstq.plot._canvas import canvas, draw, finish, labelled, on_log_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def loss(
    *queues: Any, capacities: ArrayLike | None = None, loads: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """The loss ratio against `capacities` or against `loads`, on a log scale where it spans a decade.

    By default the capacities run up to the queue's own. A continuous queue takes each load by speeding up its
    arrivals. In slots there is no one way to do that, so give a function from the load to a queue.
    """
    if capacities is not None and loads is not None:
        raise ModelError("Both capacities and loads are given. Give one, and a queue for each of the other.")
    curves = []
    for label, queue in labelled(queues, _label):
        if loads is None:
            x = _capacities(as_queue(queue), capacities)
            variants = [queue.replace(capacity=capacity) for capacity in x]
        else:
            x = np.unique(as_floats(loads, "loads"))
            variants = [_at_load(queue, float(load)) for load in x]
        curves.append((label, x, [variant.solve().loss_ratio for variant in variants]))
    ax = canvas(ax)
    seen = [ratio for _, _, ratios in curves for ratio in ratios if ratio > 0]
    is_flat = max(seen, default=0) <= 10 * min(seen, default=0)
    ax.set_yscale("linear" if is_flat else "log")
    for label, x, ratios in curves:
        draw(ax, x, ratios if is_flat else on_log_scale(ratios), label, marked=True)
    xlabel = "capacity (packets)" if loads is None else "load (work offered to a server in a unit of time)"
    return finish(ax, xlabel, "loss ratio", whole_x=loads is None)


def transient_loss(
    losses: TransientLoss,
    *,
    content: ArrayLike = 0,
    phase: ArrayLike = 0,
    intensity: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The expected losses over time, or their `intensity`, from each initial `content` and `phase` named."""
    if not isinstance(losses, TransientLoss):
        raise ModelError(f"losses is a {type(losses).__name__}. Give queue.transient_loss(times).")
    table = losses.intensity if intensity else losses.expected
    table = table.reshape(-1, *table.shape[-2:])
    contents, phases = _indices(content, "content", table.shape[1]), _indices(phase, "phase", table.shape[2])
    order = np.argsort(losses.times.ravel())
    ax = canvas(ax)
    for n, i in itertools.product(contents, phases):
        draw(ax, losses.times.ravel()[order], table[order, n, i], f"content {n}, phase {i}", marked=True)
    ylabel = "packets lost in a unit of time" if intensity else "expected packets lost so far"
    return finish(ax, "time (the model's unit)", ylabel)


def _label(queue: Any) -> str:
    is_queue = isinstance(queue, SlottedQueue | ContinuousQueue)
    return f"{type(queue.arrivals).__name__} at load {queue.load:.3g}" if is_queue else "queue"


def _capacities(queue: Queue, given: ArrayLike | None) -> Any:
    if given is not None:
        return np.unique(as_ints(given, "capacities"))
    if queue.capacity is None:
        raise ModelError("This queue has no capacity. Give capacities, such as range(10, 101, 10).")
    least = min(getattr(queue, "servers", 1), queue.capacity)
    return np.unique(np.linspace(least, queue.capacity, 20).round().astype(np.int64))


def _at_load(queue: Any, load: float) -> Queue:
    if not 0 < load < np.inf:
        raise ModelError(f"A load is {load}. Give loads above 0.")
    if isinstance(queue, SlottedQueue):
        raise ModelError(
            "A slotted queue cannot be sped up to a load. Give a function that builds one, such as "
            "lambda load: SlottedQueue(DAR(Geometric(3 * load), 0.5), servers=3, capacity=50)."
        )
    if isinstance(queue, ContinuousQueue):
        faster = BMAP({k: block * (load / queue.load) for k, block in queue.arrivals.blocks.items()})
        built: Queue = queue.replace(arrivals=faster)
    else:
        built = as_queue(queue(load) if callable(queue) else queue)
    if built.capacity is None:
        raise ModelError("This queue has no capacity, so it loses nothing. Give it one.")
    return built


def _indices(chosen: ArrayLike, name: str, count: int) -> list[int]:
    indices: list[int] = as_ints(chosen, name).ravel().tolist()
    if not indices or not all(0 <= index < count for index in indices):
        raise ModelError(f"{name} is {indices}. Give numbers from 0 to {count - 1}.")
    return indices
