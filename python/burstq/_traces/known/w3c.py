"""The W3C extended format, of IIS and CloudFront. A line "#Fields:" names the fields of those below it."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

from burstq._errors import LimitError
from burstq._traces.cells.table import Table
from burstq._traces.known.lines import Section, lines_table

_DIRECTIVES = re.compile(rb"\n(?:#[^\n]*+\n)++")
_FIELDS = re.compile(rb"#Fields:([^\n]*+)", re.IGNORECASE)
_START = re.compile(rb"\s*+(?:#(?!Fields:)[^\n]*+\n\s*+)*+#Fields:", re.IGNORECASE)
_VALUES = {"date": r"\d{4}-\d\d-\d\d", "time": r"\d\d?:\d\d[\d:.]*+"}
_MOST_FIELDS, _MOST_LAYOUTS = 200, 50


def read_w3c(text: bytes, source: str, forced: bool) -> Table | None:
    if not (start := _START.match(text)):
        return None
    first = re.compile(rb"[^\n]*+\n(?:#[^\n]*+\n)*+").match(text, start.end() - len(b"#Fields:"))
    assert first is not None  # the text ends with a line feed
    directives = [first, *_DIRECTIVES.finditer(text, first.end())]
    groups: dict[str, str] = {}
    patterns: dict[bytes, str] = {}
    sections, fields = [], b""
    for directive, following in pairwise([*directives, None]):
        assert directive is not None
        fields = [fields, *_FIELDS.findall(directive[0])][-1]  # IIS writes them again when it restarts
        if fields not in patterns:
            patterns[fields] = _pattern(fields.decode().split(), groups)
        if len(patterns) > _MOST_LAYOUTS or len(groups) > _MOST_FIELDS:
            raise LimitError(
                f"{source} is past the limit of {_MOST_FIELDS} fields, or of {_MOST_LAYOUTS} different lines "
                "'#Fields'. Give the log of one server."
            )
        sections.append(
            Section(patterns[fields], directive.end(), following.start() + 1 if following else len(text))
        )
    if not _VALUES.keys() & groups:
        return None
    table = lines_table(sections, text, source, {group: name for name, group in groups.items()})
    if table is None:
        return None
    # The standard has seconds with a fraction, but IIS writes whole milliseconds.
    timed = [c for c in table.preview if c.name == "time-taken" and any(b"." in cell for cell in c.cells)]
    return replace(table, preview=[replace(c, unit="s") if c in timed else c for c in table.preview])


def _pattern(names: list[str], groups: dict[str, str]) -> str:
    """Adds the new names to `groups`."""
    fields = []
    for place, name in enumerate(names[: _MOST_FIELDS + 1]):
        group = "?:" if name in names[:place] else f"?P<{groups.setdefault(name, f'g{len(groups)}')}>"
        value = _VALUES.get(name, r'"[^"\n]*+"(?!\S)|\S++')
        fields.append(f"({group}{value})")
    return r"[ \t]++".join(fields) + r"[ \t]*+(?=\n)"
