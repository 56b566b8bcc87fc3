"""From an xlsx workbook to a table. Each sheet is written out as text, a row a line, and read as such."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstq._convert import Floats
from burstq._errors import BurstqError, TraceError
from burstq._traces.cells.table import HEAD_ROWS, Table, pooled
from burstq._traces.formats.decoding import plain_typography
from burstq._traces.formats.delimited import delimited_table
from burstq._traces.formats.header import is_value
from burstq._traces.formats.xlsx_parts import LONGEST_TEXT, checked_parts, packed

_TIMES = {date, datetime, time, timedelta}
_MOST_DAYS = 1000  # in a length of time that a sheet shows as a date of 1900


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_table(data: bytes, source: str, *, skip_bad: bool = False) -> Table:
    try:
        sheets = _sheets(data, source)
    except (BurstqError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # zipfile, zlib and calamine each have their own, and Rust's is no Exception
        raise TraceError(
            f"{source} is an xlsx workbook or a zip archive, but cut short or damaged ({error}). "
            "Save it again, or save the sheet as CSV."
        ) from None
    tables = []
    for title, rows in sheets.items():
        head = [row for row in rows if row][:HEAD_ROWS]
        if any(is_value(cell.strip('"')) for row in head for cell in row.split("\t")):
            width = max(row.count("\t") for row in head)
            text = "".join(row + "\t" * (width - row.count("\t")) + "\n" if row else "\n" for row in rows)
            name = f"{source}, sheet {title!r}" if len(sheets) > 1 else source
            table = delimited_table(plain_typography(text).encode(), name, delimiter="\t", skip_bad=skip_bad)
            tables.append(replace(table, preview=[replace(c, prefix=f"{title}!") for c in table.preview]))
    if not tables:
        raise TraceError(f"{source} has no rows of data. Give a file of times, gaps or counts.")
    return pooled(tables, source)


def _sheets(data: bytes, source: str) -> dict[str, list[str]]:
    """The rows of each visible sheet, with tabs between their cells."""
    parts = checked_parts(data, source)
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
    except ImportError:
        raise TraceError(
            f'{source} is an xlsx workbook, which needs python-calamine. Run pip install ".[xlsx]" in a '
            "checkout of burstq, or save the sheet as CSV."
        ) from None
    is_1904 = re.search(rb"""date1904=["'](1|true)""", parts.get("xl/workbook.xml", b""))
    epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
    book, plain, sheets = CalamineWorkbook.from_filelike(packed(parts, with_styles=True)), None, {}
    for sheet in book.sheets_metadata:
        if sheet.visible != SheetVisibleEnum.Visible or sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        columns = stored = _columns(book, sheet.name)
        if any(not _TIMES.isdisjoint(map(type, column)) for column in columns):
            # calamine rounds times to milliseconds, so they come from the numbers that are stored.
            plain = plain or CalamineWorkbook.from_filelike(packed(parts, with_styles=False))
            stored = _columns(plain, sheet.name)
        texts = (_texts(shown, numbers, epoch) for shown, numbers in zip(columns, stored, strict=True))
        sheets[sheet.name] = ["\t".join(row).rstrip("\t") for row in zip(*texts, strict=True)]
    return sheets


def _columns(book: Any, title: str) -> list[Sequence[Any]]:
    return list(zip(*book.get_sheet_by_name(title).to_python(skip_empty_area=False), strict=True))


def _texts(shown: Sequence[Any], stored: Sequence[Any], epoch: datetime) -> list[str]:
    """The cells of a column, all those of one type at a time."""
    kinds = np.fromiter(map(id, map(type, shown)), dtype=np.uintp, count=len(shown))
    values, texts = np.array(stored, dtype=object), np.empty(len(shown), dtype=object)
    for kind in set(map(type, shown)):
        rows = kinds == id(kind)
        if kind in _TIMES and set(map(type, values[rows])) <= {float, int}:
            texts[rows] = _moments(values[rows].astype(float), epoch, are_lengths=kind is timedelta)
        elif kind is str:
            texts[rows] = [" ".join(text[:LONGEST_TEXT].split()).replace('"', "'") for text in values[rows]]
        else:
            texts[rows] = [text.removesuffix(".0") for text in map(str, values[rows])]
    return list(texts)


def _moments(days: Floats, epoch: datetime, *, are_lengths: bool) -> NDArray[np.object_]:
    """Counts of days as dates, times of day or lengths of time."""
    is_sound = np.abs(days) < 2e6
    microseconds = np.rint(np.where(is_sound, days, 0) * 86_400e6).astype(np.int64)
    # With Excel's 15 digits, a date is good to 5 microseconds, and noise must not move it off a slot's edge.
    rounded = (microseconds + 500) // 1000 * 1000
    microseconds = np.where((days > 10**4) & (np.abs(rounded - microseconds) <= 5), rounded, microseconds)
    is_length = (days < 0) | are_lengths
    is_clock = ~is_length & (days < _MOST_DAYS)
    moments = np.datetime64(epoch, "us") + microseconds
    has_hours = (microseconds[~(is_length | is_clock)] % 86_400_000_000).any()
    texts = np.datetime_as_string(moments, "us" if has_hours else "D").astype(object)
    texts[is_length] = [f"{length}us" for length in microseconds[is_length].tolist()]
    texts[is_clock] = list(map(_clock, microseconds[is_clock].tolist()))
    texts[~is_sound] = "#VALUE!"
    return texts


def _clock(microseconds: int) -> str:
    minutes, rest = divmod(microseconds, 60 * 10**6)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1e6:09.6f}"
