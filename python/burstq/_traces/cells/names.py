"""What the name of a column says about its cells."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["times", "gaps", "counts", "sizes", "index"]

_UNITS = {
    "ns": "ns nsec nanos nano nanosecond nanoseconds",
    "us": "us usec micros micro microsecond microseconds",
    "ms": "ms msec millis milli millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "day days",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}

# A name has a role if it holds one of the role's key words, and otherwise only words that leave the meaning
# alone. So "arrival_time" and "request_count" have roles, but "response_time" and "retry_count" have none.
_VOCABULARY: dict[Role, tuple[str, str]] = {
    "gaps": (
        "gap gaps interarrival interarrivals inter iat delta",
        "arrival arrivals time times t packet frame",
    ),
    "times": (
        "time times timestamp timestamps ts t date datetime epoch arrival arrived",
        "stamp at unix utc relative frame packet event",
    ),
    "counts": (
        "count counts arrivals demand requests packets passengers calls events",
        "arrival request packet passenger call event n num number of total per slot",
    ),
    "sizes": ("size sizes bytes length len", "packet pkt frame request"),
    "index": ("id index no row seq slot", "request packet number"),
}
_TIMING_WORDS = {"time", "times", "timestamp", "duration", "latency", "delay", "interval", "elapsed"}


def role_of(name: str) -> Role | None:
    words = set(words_of(name)) - {"in", "hh", "mm", "ss", *_UNIT_OF}
    for role, (keys, neutral) in _VOCABULARY.items():
        if words & set(keys.split()) and words <= {*keys.split(), *neutral.split()}:
            return role
    # "minute" and "hour" number slots, and often start again; "seconds" and "ms" measure.
    return "times" if not words and unit_of(name) in ("ns", "us", "ms", "s") else None


def unit_of(name: str) -> str | None:
    """The unit in a name such as "time_ms" or "Gap (seconds)"."""
    words = words_of(name)
    units = [_UNIT_OF[word] for word in words if word in _UNIT_OF]
    return units[-1] if units and not {"per", "of"} & set(words) else None


def is_unit(name: str) -> bool:
    return all(word in _UNIT_OF for word in words_of(name))


def speaks_of_time(name: str) -> bool:
    return unit_of(name) is not None or not _TIMING_WORDS.isdisjoint(words_of(name))


def speaks_of_dates(name: str) -> bool:
    return not {"date", "datetime"}.isdisjoint(words_of(name))


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))
