"""Reads a table that names its type."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from burstq._errors import ModelError
from burstq._storage.nodes import Node, nearest, shown, within

SCIPY = "scipy.stats."

Reader = Callable[[Node], Any]


@dataclass(frozen=True)
class Kind:
    """One type: what builds it, and the reader of each key that it needs or may have."""

    build: Callable[..., Any]
    needs: Mapping[str, Reader]
    takes: Mapping[str, Reader] = field(default_factory=dict)


# SciPy's types are too many to list, so a function finds each from the node that names it.
Kinds = Mapping[str, Kind | Callable[[Node], Kind]]


def read_typed(node: Node, kinds: Kinds, wanted: str, *, beside: Collection[str] = ()) -> Any:
    """Keys in `beside` are allowed, and left to the caller."""
    if not isinstance(node.value, dict):
        raise node.wrong(f"{wanted}, as a table with a type")
    if "type" not in node.value:
        raise node.lacks("type", f"Give the type of {wanted}: {_choices(kinds)}.")
    kind = _kind_named(node["type"], kinds, wanted)
    readers, name, place = {**kind.needs, **kind.takes}, node.value["type"], node.place or "The file"
    for key in node.value:
        if key not in readers and key != "type" and key not in beside:
            raise ModelError(
                f"{place} has the key {shown(key)}, which {name} does not take. "
                + _advice(key, [*readers, *beside], node)
            )
    for key in kind.needs:
        if key not in node.value:
            raise ModelError(f"{place} lacks the key {key!r}. {name} needs {', '.join(kind.needs)}.")
    arguments = {key: read(node[key]) for key, read in readers.items() if key in node.value}
    with within(node.place and f"In {node.place}"):
        return kind.build(**arguments)


def _kind_named(node: Node, kinds: Kinds, wanted: str) -> Kind:
    name = node.text()
    kind = kinds.get(SCIPY if name.startswith(SCIPY) else name)
    if kind is None:
        near = nearest(name, kinds)
        guess = f" Did you mean {near!r}?" if near and near != SCIPY else ""
        raise ModelError(
            f"{node.place} is {shown(name)}, which is no type of {wanted}.{guess} "
            f"Choose from {_choices(kinds)}."
        )
    return kind if isinstance(kind, Kind) else kind(node)


def _choices(kinds: Kinds) -> str:
    return ", ".join(f"{name}NAME" if name == SCIPY else name for name in kinds)


def _advice(key: str, known: list[str], node: Node) -> str:
    if near := nearest(key, [name for name in known if name not in node.value]):
        return f"Did you mean {near!r}?"
    if node.place and key in ("servers", "service", "capacity", "max_removed"):
        return "It is a queue's key, and in TOML those go above the first [heading]."
    return f"Its keys are {', '.join(known)}."
