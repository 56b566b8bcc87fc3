"""From a command's MODEL and its options to a queue."""

from __future__ import annotations

import json
import math
import re
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import click

from burstq._arrivals import BMAP
from burstq._cli.options import LIMIT, NUMBER, WHOLE, bundled, capacity_option
from burstq._cli.output import say
from burstq._cli.slots import SLOT, Slot
from burstq._errors import ModelError
from burstq._files import as_path
from burstq._queues import ContinuousQueue, Queue, SlottedQueue
from burstq._storage.nodes import within
from burstq._storage.stored import Stored, from_document, read_document

_LONGEST_DESCRIPTION = 500


def is_stored_model(path: str) -> bool:
    if path.lower().endswith(".toml"):  # even one that lacks its format_version
        return True
    with suppress(OSError, ValueError):
        # Looking into a pipe would use it up.
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                start = file.read(2**16)
            text = start.decode(json.detect_encoding(start), errors="replace")
            # A log's records may have these keys too, but a model is one object, and no array of them.
            is_log = re.search(r"\A\s*\[\s*\{|\}\s*\{\s*\"", text) is not None
            return re.search(r'\bformat_version"?\s*[:=]', text) is not None and "type" in text and not is_log
    return False


def read_model(path: str) -> tuple[Stored, dict[str, Any]]:
    """The model, and the plain values that it was read from."""
    name, stream = ("standard input", sys.stdin.buffer) if path == "-" else (as_path(path), None)
    document = read_document(name, stream)
    with within(name):
        return from_document(document), document


def is_slotted(model: object) -> bool:
    return not isinstance(model, BMAP | ContinuousQueue)


def slot_of(stored: Stored, given: Slot | None) -> Slot | None:
    return given or (Slot.parse(stored.slot) if stored.slot else None)


@dataclass(frozen=True)
class QueueOptions:
    """None for an option that was left out, and infinity for no limit."""

    servers: int | None = None
    capacity: float | None = None
    service: float | None = None
    max_removed: float | None = None
    sources: int | None = None

    def queue(self, model: Any) -> SlottedQueue | ContinuousQueue:
        """Completes arrivals, or overrides a queue."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        options: dict[str, Any] = {
            name: None if value == math.inf else value for name, value in given.items()
        }
        sources = options.pop("sources", 1)
        if not is_slotted(model):
            if options.pop("servers", 1) != 1 or options.pop("max_removed", None) is not None:
                raise ModelError(
                    "This model runs in continuous time, with one server and no removals. "
                    "Leave out --servers and --max-removed."
                )
        elif options.get("service", 1) % 1:
            raise ModelError(f"--service is {self.service}, but this model is slotted. Give whole slots.")
        if isinstance(model, BMAP):
            if "service" not in options:
                raise ModelError("This model has arrivals but no service time. Give one with --service.")
            queue: SlottedQueue | ContinuousQueue = ContinuousQueue(model, **options)
        elif isinstance(model, SlottedQueue | ContinuousQueue):
            queue = model.replace(**options)
        else:
            queue = SlottedQueue(model, **options)
        return queue if sources == 1 else queue.replace(arrivals=queue.arrivals.copies(sources))


def queue_settings(queue: Queue) -> dict[str, Any]:
    return {"servers": queue.servers, "capacity": queue.capacity, "load": queue.load}


def say_model(stored: Stored, sources: int | None = None) -> None:
    arrivals = getattr(stored.model, "arrivals", stored.model)
    copies = f"{sources:,} copies of " if sources and sources > 1 else ""
    say(copies + _short(stored.comment or repr(arrivals)), label="Model")


def say_queue(queue: Queue) -> None:
    least, most = queue.service.support()
    parts = [f"servers {queue.servers:,}"]
    if isinstance(queue, ContinuousQueue) or most != 1:
        parts.append(f"service {'' if least == most else 'mean '}{queue.service.mean():.4g}")
    parts.append(f"capacity {f'{queue.capacity:,}' if queue.capacity else 'unlimited'}")
    if isinstance(queue, SlottedQueue) and queue.max_removed is not None:
        parts.append(f"at most {queue.max_removed:,} removed")
    say(", ".join([*parts, f"load {shown_load(queue.load)}"]), label="Queue")


def shown_load(load: float) -> str:
    """Never rounded to 1."""
    return f"{round(load, 14) + 0:.3g}" if abs(load - 1) > 0.005 else f"{load:.9g}"


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_DESCRIPTION else text[: _LONGEST_DESCRIPTION - 3] + "..."


servers_option = click.option("--servers", type=WHOLE, help="The number of servers.")
queue_options = bundled(
    "options",
    QueueOptions,
    servers_option,
    capacity_option,
    click.option(
        "--service", type=NUMBER, help="A constant service time, in slots or the model's unit of time."
    ),
    click.option("--max-removed", type=LIMIT, help="The most that a negative count removes, or none."),
    click.option("--sources", type=WHOLE, help="Feed the queue with so many copies of the arrivals."),
)
slot_option = click.option(
    "--slot", type=SLOT, help="How long a slot or unit of time lasts, such as 50ms. [default: as in MODEL]"
)
method_option = click.option(
    "--method",
    metavar="NAME",
    default="auto",
    help="random-walk, spectral, approximate, matrix-analytic or moments. [default: auto]",
)
