"""Parses JSON and JSON Lines with every number left as its text, and finds the line of a value."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias

from burstq._errors import LimitError
from burstq._traces.cells.table import line_error

Keys: TypeAlias = tuple[str | int, ...]  # the way down to a value

DEEPEST = 100
REPEATED = "<a key that is given twice>"  # in place of its values, so that it matters only if it is read

# Not JSON, but people put comments above their records.
_BLANK = r"(?:\s++|(?:#|//)[^\n]*+)*+"
_BETWEEN = re.compile(_BLANK)
_PUNCTUATION = re.compile(r"[\s,:]*")
_START = re.compile(
    (_BLANK + r"""(\{\s*(["}]|'[^'\n]*'\s*:)|\[\s*([\[\]{"]|(-?[\d.eE+-]++|null|NaN)\s*[,\]]))""").encode()
)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members.update(
            (key, REPEATED) for key, count in Counter(key for key, _ in pairs).items() if count > 1
        )
    return members


# As text, an epoch time keeps every digit.
_decode = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object, strict=False
).raw_decode


def is_json(text: bytes) -> bool:
    """Not a log whose lines start with seconds or a date in brackets."""
    is_log = re.match(rb"\[ *[\d.]+\] +[^\s\[,\]#/]|\[\d+[-.]\d+[-.]\d+\]", text)
    return _START.match(text) is not None and not is_log


def as_text(data: bytes) -> str:
    return data.decode().replace("\\u0000", "\\ufffd")  # a zero would end its cell


def values(text: str, source: str, first_line: int = 1) -> Iterator[tuple[int, Any]]:
    """Each value at the top level, and the line on which it starts."""
    line, counted, start = first_line, 0, _past(_BETWEEN, text, 0)
    while start < len(text):
        line += text.count("\n", counted, start)
        try:
            value, end = _decode(text, start)
        except json.JSONDecodeError as error:
            raise _invalid(error, start, line, first_line, source) from None
        except RecursionError:
            raise too_deep(source) from None
        yield line, value
        counted, start = start, _past(_BETWEEN, text, end)


def too_deep(source: str) -> LimitError:
    return LimitError(f"{source} is JSON nested past the limit of {DEEPEST} levels. Give flat records.")


def line_of(text: str, keys: Keys) -> int:
    """The line of the value that `keys` lead to in a document, or else of the last that they reach."""
    found = _past(_BETWEEN, text, 0)
    for key in keys:
        inner = next((start for name, start in _members(text, found) if name == key), None)
        if inner is None:
            break
        found = inner
    return text.count("\n", 0, found) + 1


def _members(text: str, start: int) -> Iterator[tuple[str | int, int]]:
    """The keys or indices of the object or array at `start`, and where their values start."""
    at, index = _past(_PUNCTUATION, text, start + 1), 0
    while text[start] in "[{" and text[at] not in "]}":
        key, at = _decode(text, at) if text[start] == "{" else (index, at)
        at = _past(_PUNCTUATION, text, at)
        yield key, at
        at, index = _past(_PUNCTUATION, text, _decode(text, at)[1]), index + 1


def _past(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _invalid(
    error: json.JSONDecodeError, start: int, record_line: int, first_line: int, source: str
) -> Exception:
    text = error.doc
    # A record that is cut short fails only at what follows it, which may be on a later line.
    place = max(len(text[: error.pos + 1].rstrip()) - 1, start)
    line = text.count("\n", 0, place) + first_line
    if record_line > 1 and line == record_line + 1:
        line, place = record_line, text.index("\n", start) - 1
    near = text[max(place - 30, text.rfind("\n", 0, place) + 1) : place + 10].partition("\n")[0].strip()
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return line_error(source, line, f"the JSON is not valid near {near!r} ({cause}). Correct it.")
