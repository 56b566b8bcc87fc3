"""The model of a link: a chain of phases for the work that comes in each slot.

A slot is a few times shorter than the wait or the buffer that is asked about. Its work is taken to come at
its start, half a slot early on average, so the waits and the buffer are half a slot's service less than the
slotted queue's. That queue gives shares of the work, and a target counts packets: the ratio between the two
is the one at the replay's own sizes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from burstq import _core
from burstq._amounts import rounded_up, show_number, show_size
from burstq._fitting.series import Series, in_grains
from burstq._planning.models.aims import aims_of, misses
from burstq._planning.models.scaled import NEGLIGIBLE, Scale, ScaledQueue, masses
from burstq._planning.models.slotted import SURGES, Fit, SlottedModel
from burstq._planning.question import Question
from burstq._planning.report import Words
from burstq._planning.requests import Requests
from burstq._planning.results import Link, LinkResult, Modelled
from burstq._queues.results.sources import Source
from burstq._units import show_time

_SLOTS_IN_A_WAIT, _SLOTS_IN_A_BUFFER = 3.5, 8
_FEWEST_SLOTS, _MOST_SLOTS = 1000, 2**40
_MOST_SLOTS_IN_A_PACKET, _MOST_SLOTS_IN_A_BUFFER = 32, 300
_LEAST_SPARE = 0.001
_FACTORS = 0.001, 1000
# The share of the work that is late is taken to be within these multiples of that of the packets.
_WORK_FOR_PACKETS = 0.2, 50
_STEPS_IN_A_SLOT, _SLOTS_IN_STEPS, _LATER_STEPS = 32, 32, 2000


def model_link(requests: Requests, question: Question, replay: LinkResult, words: Words) -> LinkResult:
    model = _LinkModel(requests, question, replay)
    fit, sizes = model.closest(model.candidates(replay.rate), replay, requests.count)
    return model.answer(fit, sizes, tuple(misses(question, sizes, replay, requests.count, words)))


class _LinkModel(SlottedModel):
    def __init__(self, requests: Requests, question: Question, replay: LinkResult) -> None:
        log, self._requests = requests.log, requests
        self._load = log.total_work / requests.seconds
        self._aims = aims_of(question, replay, requests.count, self._load)
        self._wait = next((aim.wait for aim in self._aims if aim.wait is not None), None)
        self._slot = _chosen_slot(requests, replay._sizes, self._wait)
        places = ((log.ticks - log.ticks[0]) / (self._slot * log.ticks_per_unit)).astype(np.int64)
        firsts = np.flatnonzero(np.diff(places, prepend=-1))
        work = np.add.reduceat(log.work, firsts)
        served = replay.rate * self._slot
        super().__init__(question, Scale.of_work(work.max(), served))
        self._series = Series(in_grains(work, served, whole=False)[0], places[firsts], int(places[-1]) + 1)
        # The last slot is cut short, and the model must have the log's own load.
        self._grain = self._load * self._slot / self._series.rate

    def candidates(self, rate: float) -> Iterator[Fit]:
        aims = self._aims
        more = self._work_for_packets()
        in_work = [
            aim if aim.wait is None else aim._replace(share=min(more * aim.share, 0.99)) for aim in aims
        ]
        for chain in self._tuned(self._series, self._grain, rate, in_work):
            factors = {"late": 1 / more, "lost": 1.0}
            for aim in (aim for aim in aims if aim.side <= 0):
                fate, ratio = (
                    "lost" if aim.wait is None else "late",
                    aim.share / max(self._share(chain, aim), 1e-300),
                )
                if not aim.side or ratio < factors[fate]:
                    factors[fate] = float(np.clip(ratio, *_FACTORS))
            yield Fit(chain, **factors)

    def _work_for_packets(self) -> float:
        """The share of the log's work that is late in the slotted queue, over that of its packets."""
        for aim in self._aims:
            if aim.wait is not None and not aim.side:
                replayed = self._series.replayed(max(round(aim.speed * self._slot / self._grain), 1))
                return float(np.clip(replayed.beyond(self._slots(aim.wait)) / aim.share, *_WORK_FOR_PACKETS))
        return 1

    def answer(self, fit: Fit, sizes: Link, notes: tuple[str, ...]) -> LinkResult:
        (chain, late, lost), requests = fit, self._requests
        scaled = self._queue(chain, *sizes)
        unit = show_size(scaled.unit, requests.size_unit, 6)
        comment = (
            f"D-BMAP of {chain.phases} phases for the work in each slot of {show_time(self._slot)}, in "
            f"units of {unit}. A server sends one unit in a slot."
        )
        for fate, factor in (("wait too long", late), ("are lost", lost)):
            if factor != 1:
                times = f"{show_number(factor)} times that of the units"
                comment += f" The share of the {requests.noun}s that {fate} is {times}."
        about = f"The work was counted in slots of {show_time(self._slot)} and units of {unit}."
        sending = requests.log.total_work / requests.count / sizes.rate
        origin = self._slot / 2 if self._wait is None else self._wait
        return LinkResult(
            sizes,
            _Times(scaled, self._slot, origin, late, sending),
            {"loss_ratio": min(lost * scaled.lost, 1.0), "utilization": scaled.utilization},
            replace(scaled.result.diagnostics, approximate=True, notes=about),
            Modelled(scaled.queue, self._slot, comment, notes + SURGES * chain.has_surges, scaled.unit),
        )

    def _work(self, speed: float, room: float | None) -> tuple[float, float]:
        served = speed * self._slot
        return served, 0 if room is None else room + served / 2

    def _room(self, speed: float, held: float) -> float:
        """A packet that is larger than the buffer is always lost."""
        kept = np.quantile(self._requests.log.work, 1 - (self._question.target.loss or 0), method="higher")
        return rounded_up(max(held - speed * self._slot / 2, held / 2, float(kept)))

    def _slots(self, wait: float) -> int:
        return int(wait / self._slot)

    def _speed(self, steps: int) -> float:
        step = 10.0 ** (math.floor(math.log10(self._load)) - 2)
        return rounded_up((math.floor(self._load * (1 + _LEAST_SPARE) / step) + steps) * step * (1 - 1e-12))


def _chosen_slot(requests: Requests, link: Link, wait: float | None) -> float:
    """In seconds. Shorter slots than a packet takes to send would only count it as waiting for itself."""
    log, drained = requests.log, (link.buffer or 0) / link.rate
    wanted = drained / _SLOTS_IN_A_BUFFER if wait is None else wait / _SLOTS_IN_A_WAIT
    shortest = max(
        log.total_work / log.size / link.rate,
        float(log.work.max()) / link.rate / _MOST_SLOTS_IN_A_PACKET,
        drained / _MOST_SLOTS_IN_A_BUFFER,
        requests.seconds / _MOST_SLOTS,
    )
    return float(f"{max(min(wanted, requests.seconds / _FEWEST_SLOTS), shortest):.2g}")


class _Times(Source):
    """The waits of packets in seconds: the queue's at whole slots from `origin`, and geometric between."""

    def __init__(
        self, scaled: ScaledQueue, slot: float, origin: float, factor: float, sending: float
    ) -> None:
        self._scaled, self._slot, self._origin = scaled, slot, origin
        self._factor, self._sending = factor, sending

    def _core_of(self, name: str) -> Any:
        waiting, first = self._scaled.waiting, int(self._origin / self._slot)
        last = max(waiting.isf(NEGLIGIBLE), first) + 1
        whole = np.arange(min(last, _SLOTS_IN_STEPS))
        whole = np.unique([*whole, first, *np.geomspace(whole[-1] + 1, last, _LATER_STEPS).round()])
        knots = self._origin + (whole - first) * self._slot
        tail = np.clip(self._factor * waiting.sf(whole), 1e-300, 1)
        if knots[0] > 0:  # a packet that comes at any moment finds the link busy at least so often
            knots, tail = np.append(0, knots), np.append(max(tail[0], self._scaled.utilization), tail)
        steps = np.arange(_STEPS_IN_A_SLOT * _SLOTS_IN_STEPS) * self._slot / _STEPS_IN_A_SLOT
        times = np.union1d(np.maximum(knots, 0), steps[steps < knots[-1]])
        shares = masses(np.exp(np.interp(times, knots, np.log(tail))))
        later = self._sending * (name == "delay")
        return _core.continuous.ServiceTime.tabulated(times + later, shares).distribution()
