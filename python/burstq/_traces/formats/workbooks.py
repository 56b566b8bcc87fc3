"""From an xlsx workbook to a table. Each sheet is written out as text, a row a line, and read as such."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from burstq._errors import BurstqError, LimitError, TraceError
from burstq._traces.cells.table import HEAD_ROWS, Table, pooled
from burstq._traces.formats.decoding import plain_typography
from burstq._traces.formats.delimited import delimited_table
from burstq._traces.formats.header import is_value
from burstq._traces.formats.sources import check_growth

_MOST_ROWS = 2**20  # as in Excel
_MOST_BLANKS = 10**7
_LONGEST_TEXT = 200
# A script writes formulas without their results, and those must not pass for empty cells.
_UNCALCULATED = rb'<c (?:(?!t="str")[^<>])*+><f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_table(data: bytes, source: str) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            sheets = _sheets(data, source)
    except (BurstqError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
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
            table = delimited_table(plain_typography(text).encode(), name, delimiter="\t")
            tables.append(replace(table, preview=[replace(c, prefix=f"{title}!") for c in table.preview]))
    if not tables:
        raise TraceError(f"{source} has no rows of data. Give a file of times, gaps or counts.")
    return pooled(tables, source)


def _sheets(data: bytes, source: str) -> dict[str, list[str]]:
    """The rows of each visible sheet, with tabs between their cells."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more than the sizes that the archive states.
        check_growth(len(data), sum(member.file_size for member in archive.infolist()), source)
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
            raise TraceError(
                f"{source} is a zip archive, but no xlsx workbook. Unpack it, or save it as CSV."
            )
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        calculated = not any(b"<f" in part and re.search(_UNCALCULATED, part) for part in parts)
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise TraceError(
            f'{source} is an xlsx workbook, which needs openpyxl. Run pip install ".[xlsx]" in a checkout '
            "of burstq, or save the sheet as CSV."
        ) from None
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=calculated, keep_links=False)
    try:
        # Left to itself, openpyxl rounds times to milliseconds.
        book._date_formats = set()
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: list(_rows(sheet, book.epoch, source)) for sheet in visible}
    finally:
        book.close()


def _rows(sheet: Any, epoch: datetime, source: str) -> Iterator[str]:
    sheet.reset_dimensions()  # some writers state too few rows, which would be dropped
    blanks = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if not row and number <= _MOST_ROWS:
            yield ""
            continue
        cells = ["" if cell.value is None else _text(cell, epoch) for cell in row]
        blanks += cells.count("")
        if number > _MOST_ROWS or blanks > _MOST_BLANKS + 100 * number:
            raise LimitError(
                f"{source}: sheet {sheet.title!r} is past the limit of {_MOST_ROWS:,} rows or "
                f"{_MOST_BLANKS:,} empty cells. Copy the data to a new sheet, or save it as CSV."
            )
        yield "\t".join(cells).rstrip("\t")


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if isinstance(value, str):
        return " ".join(value[:_LONGEST_TEXT].split()).replace('"', "'")
    if type(value) in (int, float) and (shown := _shown_as(cell.number_format)):
        return _moment(value, shown, epoch)
    return str(value)


@cache
def _shown_as(number_format: str) -> str | None:
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if is_timedelta_format(number_format):
        return "duration"
    return "date" if is_date_format(number_format) else None


def _moment(days: float, shown: str, epoch: datetime) -> str:
    """A count of days as a date, a time of day or seconds."""
    if not abs(days) < 2e6:
        return "#VALUE!"
    microseconds = round(days * 86_400e6)
    # With Excel's 15 digits, a date is good to 5 microseconds, and noise must not move it off a slot's edge.
    if days > 10**4 and abs(round(microseconds, -3) - microseconds) <= 5:
        microseconds = round(microseconds, -3)
    if shown == "duration" or days < 0:
        return f"{microseconds}e-6"
    moment = epoch + timedelta(microseconds=microseconds)
    if days < 1:
        return moment.time().isoformat()
    return moment.isoformat(" ").removesuffix(" 00:00:00")
