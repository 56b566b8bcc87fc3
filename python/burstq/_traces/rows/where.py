"""Keeps the rows that have given values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from burstq._core.traces import longest_cell
from burstq._errors import LimitError, TraceError
from burstq._traces.cells.decimals import is_number
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column, Mask, Table
from burstq._traces.columns.naming import in_words, named
from burstq._traces.rows.views import filtered
from burstq._wording import option

_MOST_SHOWN = 8


def rows_where(table: Table, where: Mapping[str | int, Sequence[str]]) -> Table:
    keys = [named(table.preview, name, "where") for name in where]
    if len({key.part for key in keys}) > 1:
        raise TraceError(f"{table.source}: {option('where')} names columns of several tables. Keep to one.")

    def keep(columns: list[Column], whole: bool) -> Mask:
        kept = np.ones(len(columns[0].cells), dtype=np.bool_)
        for column, values in zip(columns, where.values(), strict=True):
            matching = _matching(column, values)
            if whole and not (kept & matching).any():
                raise _no_row(column.take(kept), values, others=not kept.all())
            kept &= matching
        if whole:
            tests = (f"{c.label!r} is {in_words(v)}" for c, v in zip(columns, where.values(), strict=True))
            note(f"Kept the {kept.sum():,} of {len(kept):,} rows in which {' and '.join(tests)}.")
        return kept

    return filtered(table, keys, keep)


def _matching(column: Column, values: Sequence[str]) -> Mask:
    spellings = [spelling.encode(errors="replace") for value in values for spelling in _spellings(value)]
    if max(map(len, spellings)) > longest_cell:
        raise LimitError(
            f"{option('where')} has a value for {column.label!r} that is past the limit of {longest_cell} "
            "bytes. Choose the rows by a column of shorter values."
        )
    return np.isin(column.text, spellings)


def _spellings(value: str) -> set[str]:
    """A table may write 200 as 200.0, and true in any case."""
    if value.casefold() in ("true", "false"):
        return {value.lower(), value.upper(), value.title()}
    whole = value.removesuffix(".0")
    return {whole, whole + ".0"} if is_number(whole) and "." not in whole else {value}


def _no_row(column: Column, values: Sequence[str], *, others: bool) -> TraceError:
    seen, counts = np.unique(column.text, return_counts=True)
    common = [
        cell.decode(errors="replace") for cell in seen[np.argsort(-counts, kind="stable")][:_MOST_SHOWN]
    ]
    rows = "no row that meets the other conditions" if others else "no row"
    return TraceError(
        f"{column.source}: {rows} has {in_words(values)} in column {column.label!r}. "
        f"Give {option('where')} a value that it holds, such as {in_words(common)}."
    )
