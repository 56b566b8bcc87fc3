"""Sentences on what a log can and cannot show."""

from __future__ import annotations

from collections.abc import Iterator

from burstq._amounts import show_number, show_share
from burstq._planning.target import Target
from burstq._planning.traffic import Traffic

_FEW = 10  # a share that so few arrivals decide is mostly chance


def is_beyond(traffic: Traffic, target: Target) -> bool:
    """Whether the target allows for less than one of the log's arrivals."""
    return any(traffic.count * share * (1 + 1e-9) < 1 for share in target.shares().values())


def rarity_notes(traffic: Traffic, target: Target) -> Iterator[str]:
    count, noun = traffic.count, traffic.noun
    if shares := target.shares():
        fate, share = min(shares.items(), key=lambda item: item[1])
        if (expected := count * share * (1 + 1e-9)) < 1:
            cause = f"cannot show a share as small as {show_share(share)}" if share else "is no proof"
            yield (
                f"A log of {count:,} {noun}s {cause}: the replay shows only that none of them {fate}. "
                "More traffic of the same kind is likely to need more."
            )
        elif expected < _FEW:
            yield (
                f"{show_share(share)} of this log is {show_number(expected, 2)} of its {noun}s, "
                "so chance has a large part in the answer. A longer log gives a firmer one."
            )


def overload_notes(load: float, speed: str) -> Iterator[str]:
    if load >= 1:
        yield (
            f"The traffic brings {load:.0%} of the work that {speed} can do, so a queue without a limit "
            "would grow for as long as it lasted."
        )
