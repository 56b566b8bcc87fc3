"""From an xlsx workbook to a table. Each sheet is written out as text, a row a line, and read as such."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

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


def _texts(shown: Sequence[Any], stored: Sequence[Any], epoch: datetime) -> Iterable[str]:
    for value, days in zip(shown, stored, strict=True):
        if type(value) is float:
            yield repr(value).removesuffix(".0")
        elif type(value) is str:
            yield " ".join(value[:LONGEST_TEXT].split()).replace('"', "'")
        elif type(value) in _TIMES and type(days) in (float, int):
            yield _moment(days, epoch, is_length=type(value) is timedelta)
        else:
            yield str(value)


def _moment(days: float, epoch: datetime, *, is_length: bool) -> str:
    """A count of days as a date, a time of day or a length of time."""
    if not abs(days) < 2e6:
        return "#VALUE!"
    microseconds = round(days * 86_400e6)
    # With Excel's 15 digits, a date is good to 5 microseconds, and noise must not move it off a slot's edge.
    if days > 10**4 and abs(round(microseconds, -3) - microseconds) <= 5:
        microseconds = round(microseconds, -3)
    if is_length or days < 0:
        return f"{microseconds}us"
    if days < _MOST_DAYS:
        minutes, rest = divmod(microseconds, 60 * 10**6)
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1e6:09.6f}"
    return (epoch + timedelta(microseconds=microseconds)).isoformat(" ").removesuffix(" 00:00:00")
