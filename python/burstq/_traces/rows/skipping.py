"""`skip_bad`: leaves out the rows whose cells cannot be read, and tries again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.notes import UNREADABLE, left_out, note
from burstq._traces.cells.table import BadCells, Column, Table
from burstq._traces.trace import Trace

_MOST_TRIES = 30  # each finds every cell that has one kind of fault


def without_bad_rows(table: Table, interpret: Callable[[Table], Trace]) -> Trace:
    with suppress(BadCells):
        return interpret(table)  # as most logs can be, without keeping their cells
    bad = np.zeros(0, dtype=np.int64)
    failure = None
    full: dict[int, Column] = {}

    def read(columns: Sequence[Column]) -> list[Column]:
        if unread := [column for column in columns if column.position not in full]:
            full.update((column.position, column) for column in table.read(unread))
        wanted = [full[column.position] for column in columns]
        return [column.take(~np.isin(column.lines, bad)) for column in wanted] if bad.size else wanted

    for _ in range(_MOST_TRIES):
        try:
            trace = interpret(replace(table, read=read))
        except BadCells as error:
            failure = failure or TraceError(str(error))
            bad = np.union1d(bad, error.lines)
            if not full or np.isin(next(iter(full.values())).lines, bad).all():
                break
        else:
            if bad.size:
                _report(next(iter(full.values())), bad.size, int(bad[0]))
            return trace
    assert failure is not None
    raise failure


def _report(column: Column, count: int, first: int) -> None:
    left_out(count, "row", UNREADABLE, column.source, column.place(first))
    if 2 * count > len(column.lines):
        note("Most rows were left out, so the rest may not show the traffic.", warning=True)
