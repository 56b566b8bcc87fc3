"""The bases that make burstq's objects immutable, comparable, picklable and readable."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

Arguments = tuple[tuple[Any, ...], dict[str, Any]]

_MOST_ITEMS_SHOWN = 8


class Immutable:
    """An object whose public attributes cannot be set or deleted."""

    def __setattr__(self, name: str, value: object) -> None:
        if name[:1] != "_":
            self._refuse_change(name)
        object.__setattr__(self, name, value)

    def __delattr__(self, name: str) -> None:
        if name[:1] != "_":
            self._refuse_change(name)
        object.__delattr__(self, name)

    def _refuse_change(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable. Build a new one to change {name!r}.")


class Value(Immutable):
    """An object that is wholly defined by the arguments that build it."""

    def _arguments(self) -> Arguments:
        """The positional and keyword arguments that build an equal object, without the defaults."""
        raise NotImplementedError

    def __repr__(self) -> str:
        positional, keywords = self._arguments()
        shown = [*map(brief, positional), *(f"{name}={brief(item)}" for name, item in keywords.items())]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        return self is other or _key(self._arguments()) == _key(other._arguments())

    def __hash__(self) -> int:
        return hash(_key(self._arguments()))

    def __reduce__(self) -> tuple[Any, ...]:
        positional, keywords = self._arguments()
        return partial(type(self), **keywords), positional


def brief(item: object) -> str:
    """A repr that stays on one line, and short for a long table."""
    if isinstance(item, np.ndarray):
        return repr(item.tolist()) if item.size <= 4 * _MOST_ITEMS_SHOWN else f"<array of shape {item.shape}>"
    if isinstance(item, dict):
        entries = [f"{key!r}: {brief(item[key])}" for key in list(item)[:_MOST_ITEMS_SHOWN]]
        if len(item) > _MOST_ITEMS_SHOWN:
            entries[3:] = [f"... {len(item) - 3} more"]
        return "{" + ", ".join(entries) + "}"
    if type(item) is tuple and item and all(isinstance(part, np.ndarray) for part in item):
        few = len(item) <= _MOST_ITEMS_SHOWN
        return f"[{', '.join(map(brief, item))}]" if few else f"<{len(item)} arrays>"
    shown = repr(item)
    if "\n" in shown:  # a table would break the sentence
        return f"<{type(item).__name__}>"
    return shown if isinstance(item, Immutable) or len(shown) <= 200 else shown[:197] + "..."


def _key(item: Any) -> Hashable:
    if isinstance(item, np.ndarray):
        return item.shape, (item + 0).tobytes()  # adding 0 turns -0.0 into the 0.0 that it equals
    if isinstance(item, dict):
        return tuple((name, _key(entry)) for name, entry in item.items())
    if isinstance(item, tuple | list):
        return tuple(map(_key, item))
    key: Hashable = item
    return key
