"""The common and combined formats of web servers, and the request times that people add to their lines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from burstq._convert import Ints
from burstq._errors import TraceError
from burstq._traces.cells.dates import readings
from burstq._traces.cells.table import Cells, Column, Table
from burstq._traces.cells.vocabulary import is_duration
from burstq._traces.known.lines import QUOTED, Section, lines_table, matches
from burstq._units import SECOND

# host ident user [time] "request" status size. The host may be a list of forwarded addresses, a user's name
# may have spaces, and Flask colours the request.
_REQUEST = (
    r'"?(?P<remote_addr>[^\s"]++)(?:(?: [^\s"\[]++)*+")? [^"\n]*?'
    r"\[(?P<time>\d\d/[A-Za-z]{3}/\d{4}[: ][\d:.]{8,18}(?: [+-]\d{4})?|\d{4}-\d\d-\d\dT[\d:.+Z-]{8,25})\] "
    r'(?:[^\s"]++ ){0,2}"(?:\x1b\[[\d;]*+m)*+(?P<method>[A-Z]*+) ?(?P<path>[^\s"\\?]*+)(?:[^"\\\n]++|\\.)*+" '
    r"(?P<status>\d{3}|-) (?P<size>\d{1,18}|-)(?!\S)"
)
# $upstream_response_time lists each server that was tried.
_FIELD = rf'(?>(?:[^\s"=\[]*+=)?(?:{QUOTED}|\[[^\]\n]*+\]|\S++(?:(?:(?<=,)| :) \S++)*+))'
_GAP = r"[ \t]++"
_TIMES = r"(?:[\d.]++|-)(?:(?:, | : )(?:[\d.]++|-))*+"
_SECONDS = r"\d{1,6}\.\d{3,9}(?![\d.])"
_NGINX_KEYS = {
    "request_time": ("rt", "request_time", "req_time", "reqtime"),
    "upstream_response_time": ("urt", "upstream_response_time", "upstream_time", "ut"),
}
_INGRESS = (
    rf"(?: {QUOTED})++ \d++ (?P<request_time>[\d.]++)(?: \[[^\]\n]*+\]){{1,2}}"
    rf"(?: {_FIELD}){{2}} (?P<upstream_response_time>{_TIMES})"
)
_TRAEFIK = rf'(?: {QUOTED}){{2}} \d++ "?(?P<RouterName>[^"\n]*?)"? (?:{QUOTED}|-) (?P<Duration_ms>\d++)ms'
_MOST_FIELDS = 40
_LONGEST_HEADERS = 2000


def read_access_log(text: bytes, source: str, forced: bool) -> Table | None:
    if not (found := matches(_REQUEST, text, forced=forced)):
        return None
    tails = [match.string[match.end() : match.end() + 4096].decode(errors="replace") for match in found]
    tail = _known_tail(tails) or _keyed_tail(tails) or _bare_tail(tails, found)
    return lines_table([Section(f"{_REQUEST}(?:{tail})?", 0, len(text))], text, source)


def _known_tail(tails: Sequence[str]) -> str:
    return next(
        (tail for tail in (_INGRESS, _TRAEFIK) if _most([re.match(tail, each) for each in tails])), ""
    )


def _keyed_tail(tails: Sequence[str]) -> str:
    """As in rt=0.120 urt="0.118"."""
    fields = (field for tail in tails for field in _fields(tail))
    keys = Counter(
        keyed[1] for field in fields if (keyed := re.match(r'"?([A-Za-z]\w{0,40})[=:]"?[\d-]', field))
    )
    patterns = {}
    for key in (key for key, count in keys.items() if 2 * count >= len(tails)):
        name = next((name for name, spellings in _NGINX_KEYS.items() if key in spellings), key)
        if is_duration(name):
            patterns[name] = (
                rf'(?=(?:{_GAP}{_FIELD}){{0,{_MOST_FIELDS}}}?{_GAP}"?{key}[=:]"?(?P<{name}>{_TIMES}[mun]?s?)|)'
            )
    return "".join(patterns.values())


def _bare_tail(tails: Sequence[str], found: Sequence[re.Match[bytes]]) -> str:
    rows = [[field.strip('"[]') for field in _fields(tail)] for tail in tails]
    # nginx's times have three decimals, and that of the whole request is the longest of them.
    totals = {}
    for place in range(max(map(len, rows))):
        times = [row[place] for row in rows if place < len(row) and re.fullmatch(_SECONDS, row[place])]
        if 2 * len(times) >= len(rows):
            totals[place] = sum(map(float, times))
    if totals:
        place = max(totals, key=totals.__getitem__)
        in_ms = _most([row[place + 1 : place + 2] == ["ms"] for row in rows])
        name = "response_time_ms" if in_ms else "request_time"
        # The first way is the usual one, and quicker.
        before = rf"(?>{f' {QUOTED}' * place}(?= )|(?:{_GAP}{_FIELD}){{{place}}})"
        return rf'{before}{_GAP}["\[]?(?P<{name}>{_SECONDS})'
    last = [row[-1] if row else "" for row in rows]
    for value, name in (
        ("(?P<{}>[0-9.]++(?:[mun]|\N{MICRO SIGN})?s)", "response_time"),
        (r"\**+\d++/(?P<{}>\d++)\**+", "time_taken_us"),  # %T/%D
    ):
        if _most([re.fullmatch(value.format(name), field) for field in last]):
            return _at_the_end(value.format(name))
    return _whole_number_tail(rows, found)


def _whole_number_tail(rows: Sequence[list[str]], found: Sequence[re.Match[bytes]]) -> str:
    """A last number that may be Apache's %D. Two are the bytes in and out."""
    lone = [
        (match["time"], int(match["size"].replace(b"-", b"0")), int(row[-1]))
        for match, row in zip(found, rows, strict=True)
        if [_is_count(field) for field in ["", *row][-2:]] == [False, True]
    ]
    if 2 * len(lone) < len(rows):
        return ""
    stamps, sizes, numbers = map(np.array, zip(*lone, strict=True))
    has_headers = (numbers >= sizes) & (numbers < sizes + _LONGEST_HEADERS)  # the bytes sent, in all
    if not np.ptp(numbers) or has_headers.mean() > 0.9:
        return ""
    name = "time_taken_us" if _only_microseconds_fit(stamps, numbers) else "time_taken"
    return _at_the_end(rf"(?P<{name}>\d++)")


def _only_microseconds_fit(stamps: Cells, numbers: Ints) -> bool:
    """Apache stamps a request's start, and writes the line at its end. So the ends are in order."""
    if numbers.max() < 3 * numbers.min():
        return False  # as even as a port or a process is
    try:
        starts = readings(Column("", 0, (), stamps, np.arange(len(stamps))))[0] / SECOND
    except TraceError:
        return False
    as_us, as_ms = (np.maximum.accumulate(ends := starts + numbers * unit) - ends for unit in (1e-6, 1e-3))
    return bool(as_ms.mean() > 2 + 10 * as_us.mean())


def _at_the_end(value: str) -> str:
    return rf'(?:{_GAP}{_FIELD}){{0,{_MOST_FIELDS}}}?{_GAP}"?{value}"? *+(?=\n)'


def _fields(tail: str) -> list[str]:
    return re.findall(_FIELD, tail)[:_MOST_FIELDS]


def _is_count(field: str) -> bool:
    return re.fullmatch(r"[0-9]{1,12}", field) is not None


def _most(findings: Sequence[object]) -> bool:
    return 2 * sum(map(bool, findings)) >= len(findings)
