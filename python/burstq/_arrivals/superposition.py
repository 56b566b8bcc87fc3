"""Independent sources together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import overload

from burstq import _core
from burstq._arrivals.bmap import BMAP
from burstq._arrivals.coerce import as_arrivals
from burstq._arrivals.slotted import SlottedArrivals
from burstq._errors import ModelError
from burstq._laws import LawLike
from burstq._value import Arguments, brief

Part = tuple[SlottedArrivals, int]


class Superposition(SlottedArrivals):
    """The sum of independent slotted sources. `superpose` and `copies` build it."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self._parts = tuple(parts)
        self._core = _core.arrivals.Superposition([(source._core, copies) for source, copies in self._parts])

    @property
    def parts(self) -> tuple[Part, ...]:
        """Each different source, with its number of copies."""
        return self._parts

    def __repr__(self) -> str:
        shown = [
            brief(source) + (f".copies({copies})" if copies > 1 else "") for source, copies in self._parts
        ]
        return shown[0] if len(shown) == 1 else f"superpose({', '.join(shown)})"

    def _arguments(self) -> Arguments:
        return (self._parts,), {}


@overload
def superpose(*sources: BMAP) -> BMAP: ...
@overload
def superpose(*sources: SlottedArrivals | LawLike) -> SlottedArrivals: ...
def superpose(*sources: BMAP | SlottedArrivals | LawLike) -> BMAP | SlottedArrivals:
    """Independent sources together. A plain law stands for independent counts. Equal ones are lumped."""
    if (
        len(sources) == 1
        and isinstance(sources[0], list | tuple)
        and any(hasattr(s, "rate") for s in sources[0])
    ):
        raise ModelError("superpose takes each source as an argument of its own: write superpose(*sources).")
    if continuous := [source for source in sources if isinstance(source, BMAP)]:
        if len(continuous) < len(sources):
            other = next(source for source in sources if not isinstance(source, BMAP))
            raise ModelError(
                f"A BMAP runs in continuous time, and cannot be added to {brief(other)}, "
                "which stands for counts by slot. Give only BMAPs, or only slotted sources."
            )
        return BMAP._superpose(continuous)
    return together((as_arrivals(source, f"source {place}"), 1) for place, source in enumerate(sources, 1))


def together(parts: Iterable[Part]) -> SlottedArrivals:
    """Flattens nested sums, and counts equal sources."""
    totals = [
        (inner, copies * times)
        for source, copies in parts
        for inner, times in (source.parts if isinstance(source, Superposition) else [(source, 1)])
    ]
    if len(totals) > 1:  # hashing one source would add a tenth to a small solve
        counted: dict[SlottedArrivals, list[int]] = {}
        for source, copies in totals:
            counted.setdefault(source, []).append(copies)
        totals = [(source, sum(copies)) for source, copies in counted.items()]
    if len(totals) == 1 and totals[0][1] == 1:
        return totals[0][0]
    # The core refuses a number of copies far below this, so none is changed unnoticed.
    return Superposition((source, min(copies, _core.largest_count)) for source, copies in totals)
