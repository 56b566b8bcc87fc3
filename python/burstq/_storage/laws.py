"""The laws that a file can name: of a count, and of a time. Like all its names, these never change."""

from __future__ import annotations

from typing import Any

from burstq._laws import Geometric, MittagLeffler, PhaseType, SkewLaplace, Tabulated
from burstq._laws.scipy_law import SciPyLaw
from burstq._laws.service_time import SciPyTime, TabulatedTime
from burstq._storage.matrices import MATRIX
from burstq._storage.nodes import Node, within
from burstq._storage.scipy_kinds import scipy_family
from burstq._storage.typed import NUMBER, NUMBERS, SCIPY, WHOLE, Key, Kind, Kinds, read_typed, write_typed


def _is_bare_table(node: Node) -> bool:
    """Whether this is {number: probability}. Any other table is taken for one that should name its type."""
    table = node.value
    return isinstance(table, dict) and "type" not in table and any(not key[:1].isalpha() for key in table)


def _probabilities(node: Node) -> Any:
    if isinstance(node.value, list):
        return node.numbers()
    return {value: share.number() for value, share in node.by_number(int, "whole numbers").items()}


def _times(node: Node) -> dict[float, float]:
    table = node.by_number(float, "times")
    for share in table.values():
        if isinstance(share.value, dict):
            raise share.wrong('a number. In TOML, a time with a point needs quotes: "0.5" = 0.25')
    return {time: share.number() for time, share in table.items()}


def read_law_or(node: Node, kinds: Kinds, wanted: str) -> Any:
    if isinstance(node.value, list) or _is_bare_table(node):
        probabilities = _probabilities(node)
        with within(f"In {node.place}"):
            return Tabulated(probabilities)
    if type(node.value) in (int, float):
        if node.number() % 1:
            raise node.wrong("a whole number for a constant, or else a law such as Geometric")
        return Tabulated({node.whole(): 1.0})
    return read_typed(node, kinds, wanted)


def write_law_or(model: object, kinds: Kinds) -> Any:
    """Inside a model, a constant is a bare number."""
    if isinstance(model, Tabulated) and model._shares.tolist() == [1]:
        return model._values.item()
    return write_typed(model, kinds)


def _read_time(node: Node) -> Any:
    if isinstance(node.value, list):
        return TabulatedTime.from_sample(node.numbers(), node.place)
    if _is_bare_table(node):
        times = _times(node)
        with within(f"In {node.place}"):
            return TabulatedTime(times)
    return node.number() if type(node.value) in (int, float) else read_typed(node, _TIMES, "a service time")


def _write_time(law: object) -> Any:
    if isinstance(law, TabulatedTime) and list(law._table.values()) == [1]:
        return next(iter(law._table))
    return write_typed(law, _TIMES)


def _by_text(probabilities: dict[Any, float]) -> dict[str, float]:
    return {repr(value): share for value, share in probabilities.items()}


LAWS: Kinds = {
    "Geometric": Kind(
        Geometric,
        {"mean": NUMBER, "start": WHOLE.optional},
        writes=Geometric,
        # mean() is worked out from the ratio, and may differ from the argument in its last bit.
        values=lambda law: {"mean": law._mean, "start": law.start or None},
    ),
    "SkewLaplace": Kind(SkewLaplace, {"p": NUMBER, "q": NUMBER}, writes=SkewLaplace),
    "SkewLaplace.from_mean": Kind(SkewLaplace.from_mean, {"mean": NUMBER, "q": NUMBER}),
    "MittagLeffler": Kind(MittagLeffler, {"alpha": NUMBER, "c": NUMBER}, writes=MittagLeffler),
    "Tabulated": Kind(
        Tabulated,
        {"probabilities": Key(_probabilities, _by_text)},
        writes=Tabulated,
        values=lambda law: {
            "probabilities": dict(zip(law._values.tolist(), law._shares.tolist(), strict=True))
        },
    ),
    SCIPY: scipy_family(SciPyLaw, discrete=True),
}
_TIMES: Kinds = {
    "PhaseType": Kind(PhaseType, {"alpha": NUMBERS, "T": MATRIX}, writes=PhaseType),
    "PhaseType.exponential": Kind(PhaseType.exponential, {"mean": NUMBER}),
    "PhaseType.erlang": Kind(PhaseType.erlang, {"stages": WHOLE, "mean": NUMBER}),
    "Tabulated": Kind(
        TabulatedTime,
        {"probabilities": Key(_times, _by_text)},
        writes=TabulatedTime,
        values=lambda law: {"probabilities": law._table},
    ),
    SCIPY: scipy_family(SciPyTime, discrete=False),
}

LAW = Key(lambda node: read_law_or(node, LAWS, "a law"), lambda law: write_law_or(law, LAWS))
TIME = Key(_read_time, _write_time)
