"""JSON for people to read: whatever is short, and any row of numbers, stays on one line."""

from __future__ import annotations

import json
from typing import Any

_WIDTH = 100
_ENCODER = json.JSONEncoder(allow_nan=False)


def as_json(document: dict[str, Any]) -> str:
    """Each float has the fewest digits that read back to the same bits."""
    return _spread(document, "") + "\n"


def _laid_out(item: Any, indent: str) -> str:
    if not isinstance(item, dict | list) or not item:
        return _ENCODER.encode(item)
    if isinstance(item, list) and not isinstance(item[0], dict | list):
        return _ENCODER.encode(item)
    # A line for each entry of a sparse matrix would nearly double its text.
    if isinstance(item, dict) and item.get("type") == "sparse":
        return json.dumps(item, allow_nan=False, separators=(",", ":"))
    if len(item) <= _WIDTH // 10 and len(line := _ENCODER.encode(item)) + len(indent) <= _WIDTH:
        return line
    return _spread(item, indent)


def _spread(item: dict[str, Any] | list[Any], indent: str) -> str:
    inner = indent + "  "
    if isinstance(item, dict):
        ends, lines = "{}", [f'{inner}"{key}": {_laid_out(value, inner)}' for key, value in item.items()]
    else:
        ends, lines = "[]", [inner + _laid_out(value, inner) for value in item]
    return "\n".join([ends[0], ",\n".join(lines), indent + ends[1]])
