"""Finds the tables in JSON: lines or arrays of records, and arrays of values that stand side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.names import is_unit, unit_of
from burstq._traces.cells.table import HEAD_ROWS, Table, check_width, line_error, pooled
from burstq._traces.formats.header import is_value
from burstq._traces.formats.json_records import Rows, is_header, records_table
from burstq._traces.formats.json_streams import array_table, is_stream, lines_table
from burstq._traces.formats.json_text import DEEPEST, REPEATED, Keys, as_text, line_of, too_deep, values

_KEY = "key"  # the name of the column that the keys of a series make


class _Series(NamedTuple):
    """An array, or an object whose keys are numbers or dates, as pandas writes them."""

    path: Keys
    labels: range | tuple[str, ...]
    items: Sequence[Any]
    parent: dict[str, Any]  # the object that holds it

    @property
    def holds_records(self) -> bool:
        head = self.items[:HEAD_ROWS]
        return 2 * sum(isinstance(item, dict | list) for item in head) >= len(head)


def json_table(data: bytes, source: str, *, skip_bad: bool = False) -> Table:
    """`skip_bad` leaves out the lines that are no JSON, with a note."""
    if is_stream(data, skip_bad=skip_bad):
        tables = _with_values([lines_table(data, source, skip_bad=skip_bad)])
    elif array := array_table(data, source):
        tables = _with_values([array])
    else:
        text = as_text(data)
        head = [value for _, value in islice(values(text, source), 2)]
        tables = _tables_in(head[0], text, source) if len(head) == 1 else []
        if not tables and (len(head) > 1 or isinstance(head[0], dict)):
            tables = _with_values([records_table(partial(values, text, source), source)])
    if not tables:
        raise TraceError(
            f"{source} is JSON without a series of numbers or dates. Give an array of them, or of records."
        )
    return pooled(tables, source)


def _tables_in(document: Any, text: str, source: str) -> list[Table]:
    # Arrays of one length in one object are the columns of one table.
    groups: dict[object, list[_Series]] = {}
    for count, series in enumerate(_series_in(document, (), {}, text, source), 1):
        check_width(count, source)
        groups.setdefault(count if series.holds_records else (series.path[:-1], series.labels), []).append(
            series
        )
    tables = _with_values(_table(group, text, source) for group in groups.values())
    if not tables and isinstance(document, list) and document:
        return _with_values([_table([_Series((), range(len(document)), document, {})], text, source)])
    return tables


def _series_in(value: Any, path: Keys, parent: dict[str, Any], text: str, source: str) -> Iterator[_Series]:
    if len(path) > DEEPEST:
        raise too_deep(source)
    if isinstance(value, list) and value:
        # A lone record with series of its own is only their wrapping.
        lone = len(value) == 1 and isinstance(value[0], dict)
        inner = list(_series_in(value[0], (*path, 0), {}, text, source)) if lone else []
        yield from inner or [_Series(path, range(len(value)), value, parent)]
    elif isinstance(value, dict):
        if repeated := [key for key, item in value.items() if item is REPEATED and is_value(key)]:
            line = line_of(text, (*path, repeated[0]))
            raise line_error(
                source, line, f"the key {repeated[0]!r} is given twice. Give an array of records."
            )
        if value and all(map(is_value, value)):
            labels = sorted(value, key=lambda key: (len(key), key)) if all(map(str.isdigit, value)) else value
            yield _Series(path, tuple(labels), [value[label] for label in labels], parent)
        else:
            for key, item in value.items():
                yield from _series_in(item, (*path, key), value, text, source)


def _table(group: list[_Series], text: str, source: str) -> Table:
    first = group[0]
    in_records = first.holds_records
    by_name = {series.path[-1] if series.path else 0: series for series in group}

    def place(keys: Keys, row: int) -> str:
        label = first.labels[row]
        way = (*first.path, label, *keys) if in_records else (*by_name.get(keys[0], first).path, label)
        return f"line {line_of(text, way)}, item {row + 1}"

    def records() -> Rows:
        if in_records:
            items: Iterable[Any] = first.items
        else:
            items = (
                dict(zip(by_name, row, strict=True)) for row in zip(*(s.items for s in group), strict=True)
            )
        if keys_matter:
            items = ({_KEY: key, **_members(item)} for key, item in zip(first.labels, items, strict=True))
        header = first.parent.get("columns")
        has_header = in_records and isinstance(first.items[0], list) and is_header(header)
        return chain([(-1, header)] if has_header else [], enumerate(items))

    keys_matter = not _only_number_the_rows(first.labels)
    table = records_table(records, source, place)
    prefix = "".join(f"{key}." for key in (first.path if in_records else first.path[:-1]))
    unit = _stated_unit(first.parent)
    return replace(table, preview=[replace(column, prefix=prefix, unit=unit) for column in table.preview])


def _members(item: Any) -> dict[Any, Any]:
    return item if isinstance(item, dict) else dict(enumerate(item if isinstance(item, list) else []))


def _only_number_the_rows(labels: range | tuple[str, ...]) -> bool:
    if isinstance(labels, range):
        return True
    return any(labels == tuple(map(str, range(start, start + len(labels)))) for start in (0, 1))


def _stated_unit(parent: dict[str, Any]) -> str | None:
    """As in {"unit": "ms", "times": [...]}."""
    stated = (parent.get(key) for key in ("unit", "units", "time_unit"))
    return next((unit_of(word) for word in stated if isinstance(word, str) and is_unit(word)), None)


def _with_values(tables: Iterable[Table]) -> list[Table]:
    def has_values(table: Table) -> bool:
        return any(is_value(cell.decode()) for column in table.preview for cell in np.unique(column.cells))

    return list(filter(has_values, tables))
