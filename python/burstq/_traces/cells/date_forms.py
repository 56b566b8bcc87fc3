"""The ways in which dates and times of day are written."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from burstq._traces.cells.zones import ABBREVIATIONS, PLACE

# Not from the calendar module, whose names follow the locale.
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:end]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for end in (3, 4, None)}

_MONTH = rf"(?P<month_name>{'|'.join(MONTHS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_DAY = r"(?P<day>\d\d?)"
_NTH = rf"{_DAY}(?:st|nd|rd|th)?"
_YEAR, _LONG_YEAR = r"(?P<year>\d{4}|\d\d)", r"(?P<year>\d{4})"

# The empty groups "either" and "dotted" mark the dates whose numbers may be in another order.
_DATES = (
    rf"{_WEEKDAY}{_LONG_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}",
    rf"(?P<dotted>){_DAY}\.(?P<month>\d\d?)\.{_YEAR}",
    rf"(?P<either>){_DAY}(?:/|-(?=\d\d?-\d{{4}}))(?P<month>\d\d?)[-/]{_YEAR}",
    rf"{_WEEKDAY}{_NTH}[-/ ]{_MONTH}(?:[-/ ]|, ){_YEAR}",
    rf"{_WEEKDAY}{_MONTH}[-/\s]+{_NTH}(?:,?\s+|[-/]){_LONG_YEAR}",
    rf"{_LONG_YEAR}[-/ ]{_MONTH}[-/ ]{_DAY}",
    rf"{_LONG_YEAR}-w(?P<week>\d\d)-(?P<weekday>\d)",
)
# Without a time of day after them, these would be numbers or codes.
_DIGITS = rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)"
_PARTIAL_DATES = (
    _DIGITS,
    r"(?P<either>)(?P<day>\d\d)-(?P<month>\d\d)-(?P<year>\d\d)",
    rf"{_LONG_YEAR} (?P<month>\d\d) (?P<day>\d\d)",
    rf"{_LONG_YEAR}-(?P<ordinal>\d{{3}})",
    rf"{_WEEKDAY}{_MONTH}[-\s]+{_NTH}",
    rf"{_WEEKDAY}{_NTH}[-/ ]{_MONTH}",
    rf"(?P<either>){_DAY}[-/](?P<month>\d\d?)",
    rf"(?P<dotted>){_DAY}\.(?P<month>\d\d?)\.",
)

_FRACTION = r"(?:[.,](?P<fraction>\d+))?"
_HALF = r"\s*(?P<half>[ap])\.?m\.?"
_SECONDS = r":(?P<second>\d\d)(?:(?:[.,]|:(?=\d{3}(?!\d)))(?P<fraction>\d+))?"
_CLOCK = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?:{_SECONDS})?(?:{_HALF})?"
_BASIC_CLOCK = rf"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?:(?P<second>\d\d){_FRACTION})?)?"
_OTHER_CLOCKS = (
    rf"[t_]{_BASIC_CLOCK}",
    rf"[t_ ](?P<hour>\d\d?)[-.](?P<minute>\d\d)[-.](?P<second>\d\d){_FRACTION}(?:{_HALF})?",
    rf",?\s+(?P<hour>\d\d?){_HALF}",
)
# In "4 Mar 09:00:00", the 09 is no year.
_BETWEEN = r"(?:[-t_]|(?<! \d\d):|,?\s+(?:(?:@|at|-)\s+)?)"

# A lone -5 after a space is a value.
_OFFSET = r"(?!(?<=\s)[+-]\d$)(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?"
# A name after an offset only repeats it, as Go, Java and JavaScript write.
_REPEATED = rf"(?: (?:{ABBREVIATIONS}|[+-]\d+)|\[[\w/+-]+\]| \([a-z ]+\))?"
_ZONE = (
    rf"\s*(?P<zone>(?:z|utc|gmt)?{_OFFSET}{_REPEATED}|z(?:\[\w+\])?"
    rf"|(?P<zone_name>{ABBREVIATIONS})|\[?(?P<place>{PLACE})\]?)?"
)
_PATTERNS = (
    *(rf"{date}(?:{_BETWEEN}{_CLOCK}{_ZONE})?" for date in _DATES),
    _CLOCK + _ZONE,
    *(date + _BETWEEN + _CLOCK + _ZONE for date in _PARTIAL_DATES),
    *(date + clock + _ZONE for date in _DATES[:4] for clock in _OTHER_CLOCKS),
    rf"(?=\d{{8}}[t_]|\d{{8}}-\d{{6}}){_DIGITS}[-t_]{_BASIC_CLOCK}{_ZONE}",
    rf"{_WEEKDAY}{_MONTH}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+{_LONG_YEAR}",  # as `date` and C's ctime write
    *(rf"{_CLOCK}{_ZONE},?\s+{date}" for date in _DATES[:5]),
    r"(?P<either>)(?P<day>\d\d)-(?P<month>\d\d)-(?P<year>\d\d)",
)
_WRAPPED = re.compile(r"\s*+\[?\s*+(.{4,90}?)\]?:?\s*", re.DOTALL)
_MAY_BE_DATE = re.compile(r"0[:t_]0|0[a-z]*[-/.\s].*[-/.\s]0|0{8}-0|[a-z][-.\s]+0.*0000", re.IGNORECASE)
_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST = 100


def match_date(text: str) -> re.Match[str] | None:
    """Where the parts of a date stand in `text`, whatever its digits are. It may be in square brackets."""
    return _match_shape(text.translate(_ZEROS)) if len(text) <= _LONGEST else None


def is_date(text: str) -> bool:
    """Whether `text` has the form of a date, a time of day, or both."""
    return match_date(text) is not None


def parts_of(text: str) -> set[str]:
    """Which of "year", "day", "hour" and "zone" `text` has."""
    found = match.groupdict() if (match := match_date(text)) else {}
    parts = {part for part in ("year", "day", "hour", "zone") if found.get(part)}
    return parts | {"day"} if "year" in parts else parts


@lru_cache(maxsize=4096)
def _match_shape(shape: str) -> re.Match[str] | None:
    inner = _WRAPPED.fullmatch(shape)
    if inner is None or not _MAY_BE_DATE.search(inner[1]):
        return None
    # A bracket may also close the name of a zone.
    end = inner.end(1) + ("[" in inner[1] and not inner[1].endswith("]"))
    matches = (_compiled(pattern).fullmatch(shape, inner.start(1), end) for pattern in _PATTERNS)
    return next(filter(None, matches), None)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Compiled on first use, since most files need only the first."""
    return re.compile(pattern, re.ASCII | re.IGNORECASE)
