"""Turns the cells of known formats into plain numbers."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from burstq._traces.cells.decimals import read_decimals
from burstq._traces.cells.table import Cells, Column
from burstq._traces.columns.durations import is_missing

_GROUPED = re.compile(rb"\d{1,3}(,\d{3})+(\.\d+)?")
_LIST = re.compile(rb"(?:\d{1,9}(?:\.\d{1,9})?|-)(?:(?:, ?| : )(?:\d{1,9}(?:\.\d{1,9})?|-))+")


def dash_as_zero(column: Column) -> Column:
    """A size of "-" is a reply without a body."""
    missing, zero = is_missing(column), b"0" if column.cells.dtype.kind == "S" else column.cells.dtype.type(0)
    return replace(column, cells=np.where(missing, zero, column.cells)) if missing.any() else column


def without_thousands(column: Column) -> Column:
    rows = _rows_with(column, b",")
    if not rows.size or not _GROUPED.fullmatch(column.cells[rows[0]]):
        return column
    cells = column.cells.copy()
    cells[rows] = [
        cell.replace(b",", b"") if _GROUPED.fullmatch(cell) else cell for cell in cells[rows].tolist()
    ]
    return replace(column, cells=cells)


def summed_lists(column: Column) -> Column:
    """nginx gives a time for each server that it tried, as in "0.5, 0.25"."""

    def total(cell: bytes) -> bytes:
        times = [Decimal(time.decode()) for time in re.findall(rb"[\d.]+", cell)]
        return str(sum(times)).encode() if times else b"-"

    if not (rows := _rows_with(column, b" ")).size:
        return column
    cells = column.cells.copy()
    cells[rows] = [total(cell) if _LIST.fullmatch(cell) else cell for cell in cells[rows].tolist()]
    return replace(column, cells=cells)


def net_time(timers: list[Column]) -> Cells:
    """HAProxy's total less the timers before the server. The last timer is that of the connection.

    A timer of -1 marks the step at which the request ended, so that no server held it.
    """
    total, *before, connect = (read_decimals(dash_as_zero(timer)).whole for timer in timers)
    reached = np.logical_and.reduce([timer >= 0 for timer in (*before, connect)])
    net = np.where(reached, np.maximum(total - sum(before), 0), -1)
    return net.astype(f"S{max(len(str(net.max(initial=0))), 2)}")


def _rows_with(column: Column, mark: bytes) -> np.typing.NDArray[np.intp]:
    return np.flatnonzero(np.char.find(column.cells, mark) >= 0 if column.cells.dtype.kind == "S" else [])
