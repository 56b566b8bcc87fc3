"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

import click


def note(text: str) -> None:
    click.echo(text, err=True)


def print_json(document: dict[str, Any]) -> None:
    """Strict JSON: null for whatever is not finite."""
    click.echo(json.dumps(_strict(document), indent=2, allow_nan=False))


def print_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A name, and then numbers, in each row."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for place, title in enumerate(head):
        table.add_column(title, justify="right" if place else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(table)


def _strict(item: Any) -> Any:
    if isinstance(item, dict):
        return {name: _strict(entry) for name, entry in item.items()}
    return None if isinstance(item, float) and not math.isfinite(item) else item
