"""Every type that a file can name, with its keys.

These names are the format, and files that use them must open for ever. Add to them, and change none.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from burstq._arrivals import BMAP, DAR, DBMAP, OnOff, Trains, as_arrivals, superpose
from burstq._errors import LimitError, ModelError
from burstq._laws import Geometric, MittagLeffler, PhaseType, SkewLaplace, Tabulated
from burstq._laws.scipy_law import SciPyLaw
from burstq._laws.service_time import SciPyTime, TabulatedTime
from burstq._queues import ContinuousQueue, SlottedQueue
from burstq._storage.matrices import read_all_blocks, read_blocks, read_matrix
from burstq._storage.nodes import Node, within
from burstq._storage.scipy_kinds import scipy_kind
from burstq._storage.typed import SCIPY, Kind, Kinds, read_typed

_MOST_SOURCES = 10**5

_number, _whole, _numbers = Node.number, Node.whole, Node.numbers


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


def _law_or(node: Node, kinds: Kinds, wanted: str) -> Any:
    if isinstance(node.value, list) or _is_bare_table(node):
        probabilities = _probabilities(node)
        with within(f"In {node.place}"):
            return Tabulated(probabilities)
    if type(node.value) in (int, float):
        if node.number() % 1:
            raise node.wrong("a whole number for a constant, or else a law such as Geometric")
        return Tabulated({node.whole(): 1.0})
    return read_typed(node, kinds, wanted)


def _law(node: Node) -> Any:
    return _law_or(node, _LAWS, "a law")


def _arrivals(node: Node) -> Any:
    return _law_or(node, _ARRIVALS, "arrivals")


def _time(node: Node) -> Any:
    if _is_bare_table(node):
        times = _times(node)
        with within(f"In {node.place}"):
            return TabulatedTime(times)
    return node.number() if type(node.value) in (int, float) else read_typed(node, _TIMES, "a service time")


def _sources(node: Node) -> list[Any]:
    sources = node.items("a list of sources")
    if len(node.value) > _MOST_SOURCES:
        raise LimitError(
            f"{node.place} has {len(node.value):,} sources, past the limit of {_MOST_SOURCES:,}. "
            "Give equal ones as copies."
        )
    return list(map(_arrivals, sources))


def _bursts(node: Node) -> list[list[int]]:
    bursts = node.items("a list of bursts, such as [[2, 1], [3]]")
    return [[count.whole() for count in burst.items("a list of counts")] for burst in bursts]


def _copies(source: Any, n: int) -> Any:
    if n < 1:
        raise ModelError(f"n is {n}. Give 1 or more copies.")
    return (source if isinstance(source, BMAP) else as_arrivals(source, "source")).copies(n)


_LAWS: Kinds = {
    "Geometric": Kind(Geometric, {"mean": _number}, {"start": _whole}),
    "SkewLaplace": Kind(SkewLaplace, {"p": _number, "q": _number}),
    "SkewLaplace.from_mean": Kind(SkewLaplace.from_mean, {"mean": _number, "q": _number}),
    "MittagLeffler": Kind(MittagLeffler, {"alpha": _number, "c": _number}),
    "Tabulated": Kind(Tabulated, {"probabilities": _probabilities}),
    SCIPY: partial(scipy_kind, discrete=True, wrap=SciPyLaw),
}
_TIMES: Kinds = {
    "PhaseType": Kind(PhaseType, {"alpha": _numbers, "T": read_matrix}),
    "PhaseType.exponential": Kind(PhaseType.exponential, {"mean": _number}),
    "PhaseType.erlang": Kind(PhaseType.erlang, {"stages": _whole, "mean": _number}),
    "Tabulated": Kind(TabulatedTime, {"probabilities": _times}),
    SCIPY: partial(scipy_kind, discrete=False, wrap=SciPyTime),
}
_ARRIVALS: Kinds = {
    "DAR": Kind(DAR, {"marginal": _law, "beta": _number}, {"lags": _numbers}),
    "DBMAP": Kind(DBMAP, {"blocks": read_all_blocks}),
    "DBMAP.on_off": Kind(DBMAP.on_off, {"rate": _number, "mean_on": _number, "mean_off": _number}),
    "Trains": Kind(Trains, {"sessions": _arrivals, "length": _law}),
    "OnOff": Kind(OnOff, {"mean_off": _number, "length": _law, "size": _law}),
    "OnOff.from_bursts": Kind(OnOff.from_bursts, {"bursts": _bursts, "mean_off": _number}),
    "BMAP": Kind(BMAP, {"blocks": read_blocks}),
    "BMAP.poisson": Kind(BMAP.poisson, {"rate": _number}, {"batch": _law}),
    "BMAP.mmpp": Kind(BMAP.mmpp, {"generator": read_matrix, "rates": _numbers}),
    "copies": Kind(_copies, {"source": _arrivals, "n": _whole}),
    "superpose": Kind(lambda sources: superpose(*sources), {"sources": _sources}),
    **_LAWS,
}
MODELS: Kinds = {
    "SlottedQueue": Kind(
        SlottedQueue,
        {"arrivals": _arrivals},
        {"servers": _whole, "service": _law, "capacity": Node.limit, "max_removed": Node.limit},
    ),
    "ContinuousQueue": Kind(
        ContinuousQueue, {"arrivals": _arrivals, "service": _time}, {"capacity": Node.limit}
    ),
    **_ARRIVALS,
}
