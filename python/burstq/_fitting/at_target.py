"""The model of a trace for one quantile of the wait, at one wait or at a few usual ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

from burstq._arrivals import DAR, DBMAP, SlottedArrivals
from burstq._convert import Ints, as_float
from burstq._errors import ModelError
from burstq._fidelity import CLOSE
from burstq._fitting.chain import Chain
from burstq._fitting.curves import Curve, approximated, replayed, simulated
from burstq._fitting.series import Series
from burstq._fitting.tuning import PHASES, Anchor, tuned

_USUAL_WAITS = (5, 1, 20)
_LONGEST_WAIT = 100_000
# The model's share is to be this far inside the target with the replay's servers, and outside with fewer.
_MARGIN, _FEWER = 1.1, 0.97
# The approximation does not resolve a rarer share.
_RAREST = 1e-4


@dataclass(frozen=True)
class Goal:
    """`needed` has the replay's fewest servers for each wait that at most the share `late` may pass."""

    needed: dict[int, int]
    late: float
    trace: Curve

    @classmethod
    def of(cls, counts: Ints, waiting: object, quantile: object) -> Self:
        if not 0 < (level := as_float(quantile, "quantile")) < 1:
            raise ModelError(f"quantile is {level:g}. Give a share above 0 and below 1, such as 0.99.")
        if waiting is not None and not 0 <= (slots := as_float(waiting, "waiting")) <= _LONGEST_WAIT:
            raise ModelError(f"waiting is {slots:g}. Give a number of slots, from 0 to {_LONGEST_WAIT:,}.")
        waits = _USUAL_WAITS if waiting is None else (int(slots),)
        trace, late = replayed(counts, max(waits)), max(1 - level + 5e-16, _RAREST)
        return cls({wait: trace.servers_for(wait, late, 2 * trace.least) for wait in waits}, late, trace)

    def asked(self, model: SlottedArrivals, slots: int) -> dict[int, int]:
        """The model's fewest servers for each wait. A DAR is simulated for so many slots."""
        longest = max(self.needed)
        curve = simulated(model, slots, longest) if isinstance(model, DAR) else approximated(model, longest)
        return {wait: curve.servers_for(wait, self.late, guess) for wait, guess in self.needed.items()}

    def errors(self, model: SlottedArrivals, slots: int) -> list[float]:
        return [asked / self.needed[wait] - 1 for wait, asked in self.asked(model, slots).items()]

    def is_met(self, model: SlottedArrivals, slots: int) -> bool:
        asked = self.asked(model, slots)
        return all(abs(asked[wait] - need) <= max(CLOSE * need, 1) for wait, need in self.needed.items())

    def note(self, model: SlottedArrivals, slots: int) -> str:
        cases = "; ".join(
            f"{asked:,} for the replay's {self.needed[wait]:,} at a wait of {wait:,}"
            for wait, asked in sorted(self.asked(model, slots).items())
        )
        return f"The model was tuned for the {1 - self.late:.6g} quantile. Its fewest servers there: {cases}."

    def dbmap(self, counts: Ints, most_phases: int) -> DBMAP:
        series, anchors, found = Series.of(counts), list(self._anchors()), []
        for phases in [phases for phases in PHASES if phases <= most_phases] or [most_phases]:
            model = tuned(series, next(iter(self.needed.values())), anchors, phases).to_dbmap()
            if self.is_met(model, 0):
                return model
            found.append(model)
        return min(found, key=lambda model: max(map(abs, self.errors(model, 0))))

    def _anchors(self) -> Iterator[Anchor]:
        for wait, needed in self.needed.items():
            fewer = min(round(needed * _FEWER), needed - 1)
            if fewer < self.trace.least:
                yield Anchor(needed, wait, self.late / _MARGIN, partial(_late, needed, wait), side=-1)
            else:
                seen = min(max(self.trace.figure(needed, wait), self.late / 3), self.late / _MARGIN)
                yield Anchor(needed, wait, seen, partial(_late, needed, wait))
                yield Anchor(fewer, wait, self.late * _MARGIN, partial(_late, fewer, wait), side=1)


def _late(servers: int, wait: int, chain: Chain) -> float:
    return approximated(chain.to_dbmap(), wait).figure(servers, wait)
