"""The names that people give to a request's start, end, duration and size."""

from __future__ import annotations

from burstq._traces.cells.names import is_unit, role_of, words_of
from burstq._traces.trace import Stamp


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_STARTS = _set("start started starttime begin began arrival arrived submit submitted")
_ENDS = _set("end ended endtime finish finished stop stopped completed completion departure done")
_MOMENTS = _set(
    "time times timestamp ts t at date datetime utc unix epoch stamp on request req job task call"
)
_ENDS_OF_NGINX = ({"time", "local"}, {"time", "iso8601"}, {"msec"})

_LENGTHS = _set("duration durations dur elapsed latency runtime walltime took timetaken responsetime rt")
_WORK = _set(
    "service serve ser processing process exec execution run running handle handling talk work busy compute "
    "inference servicetime runtime walltime"
)
_ACTIVITIES = _WORK | _set("request req response resp taken total upstream backend call job task query e2e")
# These make it a summary of many requests, or a part of one in which no server is at work.
_NOT_DURATIONS = _set(
    "avg average mean median max maximum minimum std stddev sum count percentile p50 p75 p90 p95 p99 wait "
    "waiting queue queued queueing queuing q connect connection idle header headers first ttfb ttft timeout "
    "limit dns tls ssl since per unit units id"
)

_BYTES = {"bytes": 1, "byte": 1, "octets": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9}
_BYTES |= {"kib": 2**10, "mib": 2**20, "gib": 2**30}
_SIZES = _set("size sizes bytes length len bits tokens octets")
_NOT_SIZES = _set("avg average mean median max min per queue pool batch window header headers id rate s sec")


def edge_of(name: str) -> Stamp | None:
    """Which end of a request a name such as "end_timestamp" or "started_at" stands for."""
    words = set(words_of(name))
    if words in _ENDS_OF_NGINX:
        return "end"
    telling = {word for word in words - _MOMENTS if not is_unit(word)}
    return None if not telling else "start" if telling <= _STARTS else "end" if telling <= _ENDS else None


def is_duration(name: str) -> bool:
    words = set(words_of(name))
    if words & (_NOT_DURATIONS | _STARTS | _ENDS) or role_of(name):
        return False
    timed = "time" in words or any(map(is_unit, words))
    return bool(words & {*_LENGTHS, "servicetime"} or (timed and words & _ACTIVITIES) or words == {"service"})


def may_include_queueing(name: str) -> bool:
    """False for a name that speaks of the work alone, such as "service_time"."""
    return _WORK.isdisjoint(words_of(name))


def is_size(name: str) -> bool:
    words = set(words_of(name))
    return bool(words & _SIZES) and not words & _NOT_SIZES


def size_unit_of(name: str) -> tuple[str | None, int]:
    """The unit that sizes are kept in, and how many of it make the unit in the name."""
    words = words_of(name.replace("iB", "ib").replace("kB", "kb"))
    if scales := [_BYTES[word] for word in words if word in _BYTES]:
        return "bytes", scales[-1]
    if {"tokens", "token"} & set(words):
        return "tokens", 1
    return "bits" if "bits" in words else None, 1
