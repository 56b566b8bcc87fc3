"""The numerical examples of Steyaert, Walraevens, Fiems and Bruneel (2011), section 7, as tables.

Sixteen on-off sources share a server with constant service. Run it as `python docs/examples/multiplexer.py`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import burstq as bq

SOURCES = 16
LOADS = (0.1, 0.3, 0.5, 0.7, 0.9)
SERVICES = (1, 2, 4, 8, 16)


class Waits(NamedTuple):
    exact: bq.Distribution
    approximate: bq.Distribution


def waits(rate: float, mean_on: float, mean_off: float, service: int) -> Waits:
    """The waiting time, by both methods, with the source (7.1)."""
    # The paper draws a slot's packet from the state that the slot ends in, and DBMAP.on_off from the one that
    # it starts in. The exact answers are the same, but the approximations are not.
    moves = [[1 - 1 / mean_off, 1 / mean_off], [1 / mean_on, 1 - 1 / mean_on]]
    source = bq.DBMAP([[[off, on * (1 - rate)] for off, on in moves], [[0, on * rate] for _, on in moves]])
    queue = bq.SlottedQueue(source.copies(SOURCES), service=service)
    return Waits(queue.solve(method="spectral").waiting, queue.solve(method="approximate").waiting)


def by_rate(load: float, service: int) -> Waits:
    """ON and OFF both last 8 slots, and the rate sets the load (7.2)."""
    return waits(2 * load / (SOURCES * service), 8, 8, service)


def by_silence(load: float, rate: float, mean_on: float, service: int) -> Waits:
    """The length of OFF sets the load (7.2)."""
    return waits(rate, mean_on, mean_on * (SOURCES * service * rate / load - 1), service)


def show(title: str, corner: str, columns: Iterable[float], rows: dict[str, list[str]]) -> None:
    print(title)
    for label, cells in {corner: [f"{column:g}" for column in columns], **rows}.items():
        print(f"{label:<14}" + "".join(f"{cell:>19}" for cell in cells))
    print()


def with_error(exact: float, approximate: float) -> str:
    return f"{exact:.5g} ({approximate / exact - 1:+.2%})"


def moments() -> None:
    solved = {f"service {service}": [by_rate(load, service) for load in LOADS] for service in SERVICES}
    for figures, name, moment in (
        ("2 and 3", "mean", bq.Distribution.mean),
        ("4 and 5", "variance", bq.Distribution.var),
    ):
        rows = {label: [with_error(*map(moment, both)) for both in row] for label, row in solved.items()}
        show(
            f"Figures {figures}: the {name} of the wait (and the approximation's error)", "load", LOADS, rows
        )

    rows = {
        f"ON for {mean_on}": [
            with_error(*map(bq.Distribution.mean, by_silence(load, 0.05, mean_on, 10))) for load in LOADS
        ]
        for mean_on in (20, 50, 100)
    }
    show("Figure 6: the mean wait at rate 0.05 and service 10", "load", LOADS, rows)


def tail_curves() -> dict[str, dict[str, Waits]]:
    return {
        "7: load 0.8, ON for 50": {f"service {s}": by_silence(0.8, 0.1, 50, s) for s in (5, 10, 20)},
        "8: service 10, ON for 50": {
            f"load {load}": by_silence(load, 0.1, 50, 10) for load in (0.4, 0.6, 0.8)
        },
        "9: load 0.8, service 10": {f"ON for {on}": by_silence(0.8, 0.1, on, 10) for on in (20, 50, 100)},
    }


def tails() -> None:
    waited = (100, 500, 1000, 2000)
    for title, curves in tail_curves().items():
        rows = {
            label: [f"{exact.sf(n):.2e} ({approximate.sf(n) / exact.sf(n) - 1:+.1%})" for n in waited]
            for label, (exact, approximate) in curves.items()
        }
        show(f"Figure {title}, rate 0.1: P(wait > n)", "n", waited, rows)


if __name__ == "__main__":
    moments()
    tails()
