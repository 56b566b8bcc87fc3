"""Finds the column that the user names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice, product

from burstq._errors import TraceError
from burstq._traces.cells.table import Column
from burstq._wording import option

_MOST_LISTED = 20


def named(columns: Sequence[Column], name: str | int, argument: str = "column") -> Column:
    """The column that was given as this argument, by its name or its position."""
    if (found := find(columns, name, argument)) is None:
        labels = in_words(column.label for column in columns)
        raise TraceError(
            f"{columns[0].source}: there is no column {name!r}. Give {option(argument)} as {labels}."
        )
    return found


def find(columns: Sequence[Column], name: str | int, argument: str = "column") -> Column | None:
    if isinstance(name, str):
        for names, loose in product((_own_names, _other_names), (False, True)):
            found = [column for column in columns if any(_same(each, name, loose) for each in names(column))]
            if len(found) > 1:
                positions = " or ".join(str(column.position) for column in found)
                raise TraceError(
                    f"{columns[0].source}: several columns are called {name!r}. "
                    f"Give {option(argument)} as {positions}."
                )
            if found:
                return found[0]
    # A command line gives a position as text.
    return next((column for column in columns if str(column.position) == str(name)), None)


def in_words(choices: Iterable[object]) -> str:
    """As in "'a', 'b' or 'c'"."""
    *most, last = map(repr, islice(choices, _MOST_LISTED))
    return f"{', '.join(most)} or {last}" if most else last


def _own_names(column: Column) -> list[str]:
    if not isinstance(column.label, str):
        return []
    return [column.label, *(column.names if column.part is None else ())]


def _other_names(column: Column) -> list[str]:
    """Any end of a name such as "data.request.time"."""
    keys = (column.prefix + column.name).split(".") if column.name else []
    return [*(".".join(keys[start:]) for start in range(len(keys))), column.name, *column.names]


def _same(name: str, wanted: str, loose: bool) -> bool:
    return bool(name) and (name.strip().casefold() == wanted.strip().casefold() if loose else name == wanted)
