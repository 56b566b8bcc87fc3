"""`--vary NAME=VALUES`, and the function that a sweep runs at each point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from burstq._cli.measures import Question
from burstq._cli.options import exact, is_no_limit, number, plain_number
from burstq._cli.stored import QueueOptions
from burstq._errors import ModelError
from burstq._storage.nodes import nearest
from burstq._storage.stored import from_document
from burstq._sweep.grid import MOST_POINTS
from burstq._wording import for_a_shell

_OF_QUEUE = [field.name for field in fields(QueueOptions)]
_LIMITS = ("capacity", "max_removed")
# Their numbers are bound together, by a sum or by a shape.
_NOT_PARAMETERS = (
    "format_version",
    "blocks",
    "probabilities",
    "bursts",
    "T",
    "generator",
    "values",
    "histogram",
)

Path = tuple[str | int, ...]


def parse_axis(text: str) -> tuple[str, list[float | None]]:
    name, equals, listed = text.partition("=")
    name = name.strip().lstrip("-").replace("-", "_")
    if not (name and equals and listed.strip()):
        raise ValueError(f"{text!r} is not NAME=VALUES. Write it as servers=3:12 or capacity=50,100.")
    values: list[float | None] = []
    for item in listed.split(","):
        if name in _LIMITS and is_no_limit(item):
            values.append(None)
        else:
            values += _range(item) if ":" in item else [_single(item)]
    if name in _OF_QUEUE and name != "service" and any(value and value % 1 for value in values):
        raise ValueError(f"{text!r} has fractions, and {name} takes whole numbers.")
    return name, values


def _single(text: str) -> float:
    try:
        return number(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number. Give a list as 50,100 and a range as 3:12.") from None


def _range(text: str) -> list[float]:
    """Both ends included. In decimal, so that 0.1:0.3:0.1 ends at 0.3."""
    first, last, *steps = map(exact, text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or not step or (last - first) / step < 0:
        raise ValueError(f"{text!r} is not FIRST:LAST or FIRST:LAST:STEP, as in 3:12 or 0.1:0.9:0.2.")
    if not steps and (first % 1 or last % 1):
        raise ValueError(f"{text!r} needs a step, as in {text}:0.1.")
    if (last - first) / step >= MOST_POINTS:
        raise ValueError(f"{text!r} is past the limit of {MOST_POINTS:,} points. Give a larger step.")
    return [plain_number(first + place * step) for place in range(int((last - first) / step) + 1)]


class PointSolver:
    """Picklable, for a cluster. A name is that of a queue's option, or of a number in the model's file."""

    def __init__(
        self,
        model: Any,
        document: Any,
        names: list[str],
        options: QueueOptions,
        question: Question,
        method: str,
    ) -> None:
        self._paths = {name: _path_to(name, document) for name in names if name not in _OF_QUEUE}
        if len(set(self._paths.values())) < len(self._paths):
            raise ModelError(f"Two of {', '.join(self._paths)} name the same number. Leave one out.")
        self._origin = document if self._paths else model
        self._options, self._question, self._method = options, question, method

    @property
    def columns(self) -> list[str]:
        return [
            "load",
            *(measure.key for measure in self._question.measures(removals=self._question.slotted)),
        ]

    def __call__(self, /, **point: Any) -> dict[str, Any]:
        with for_a_shell():  # a worker does not know where it was started
            return self._figures(point)

    def _figures(self, point: dict[str, Any]) -> dict[str, Any]:
        model = self._origin
        for name, path in self._paths.items():
            model = _changed(model, path, point.pop(name))
        if self._paths:
            model = from_document(model).model
        varied: dict[str, Any] = {name: math.inf if value is None else value for name, value in point.items()}
        queue = replace(self._options, **varied).queue(model)
        result = queue.solve(method=self._method)
        measures = self._question.measures(removals=self._question.slotted)
        return {"load": queue.load} | {measure.key: measure.of(result) for measure in measures}


def _path_to(name: str, document: Any) -> Path:
    """Any ending of a dotted path will do, if only one path has it."""
    paths = {
        ".".join(map(str, path)): path
        for path in _parameters(document, ())
        if path[0] not in _OF_QUEUE or path[1:]
    }
    found = [name] if name in paths else [dotted for dotted in paths if dotted.endswith(f".{name}")]
    if len(found) > 1:
        raise ModelError(
            f"The model has several numbers called {name!r}. Give one of {', '.join(found[:12])}."
        )
    if not found:
        near = nearest(name, [*_OF_QUEUE, *(dotted.rpartition(".")[2] for dotted in paths)])
        raise ModelError(
            f"--vary names {name!r}, which this model does not have. "
            + (f"Did you mean {near!r}? " if near else "")
            + f"Choose from {', '.join([*_OF_QUEUE, *list(paths)[:12]])}."
        )
    return paths[found[0]]


def _parameters(item: Any, path: Path) -> Iterator[Path]:
    if isinstance(item, dict) and "type" in item:
        for key in item:
            if key not in _NOT_PARAMETERS:
                yield from _parameters(item[key], (*path, key))
    elif isinstance(item, list) and path[-1] in ("sources", "rates"):
        for place, entry in enumerate(item):
            yield from _parameters(entry, (*path, place))
    elif type(item) in (int, float):
        yield path


def _changed(item: Any, path: Path, value: float) -> Any:
    if not path:
        return value
    copy = item.copy()
    copy[path[0]] = _changed(item[path[0]], path[1:], value)
    return copy
