"""Sets the time free at the start of each line of a log, where it clings to brackets or other marks."""

from __future__ import annotations

import re

_SECONDS = rb"^\[ *(\d+(?:\.\d+)?)\](?= +[^\s\[,\]])"
_CLOCK = rb"\d\d:\d\d[\d:.,]*+"
# Each pattern, and what takes its place.
_STARTS = (
    (_SECONDS, rb"\1"),  # the kernel's [  12.5]
    (rb"^<\d{1,3}>(?:1 )?", b""),  # syslog's priority
    (rb"^\[([\d/.-]{8,10})\] ?\[(%s)\]" % _CLOCK, rb"\1 \2 "),
    (rb"^\[([\w/., -]{0,30}?%s[\w +-]{0,9})\](?=[^\s,;|:])" % _CLOCK, rb"\1 "),
    (rb"^\(([\w/., -]{0,30}?%s[\w +-]{0,9})\)(?![,;|])" % _CLOCK, rb"\1 "),
    (rb"^[IWEF](\d\d)(\d\d) (?=%s)" % _CLOCK, rb"\1-\2 "),  # glog's level, month and day
)


def has_clinging_time(text: bytes) -> bool:
    return any(re.match(pattern, text) for pattern, _ in _STARTS)


def starts_with_seconds(text: bytes) -> bool:
    return re.match(_SECONDS, text) is not None


def with_times_free(text: bytes) -> bytes:
    """The first line shows how all of them start."""
    for pattern, replacement in _STARTS:
        if re.match(pattern, text):
            return re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text
