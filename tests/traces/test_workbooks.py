"""xlsx."""

import gzip
import io
import sys
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

import burstq as bq

openpyxl = pytest.importorskip("openpyxl")
pytest.importorskip("python_calamine")

START = datetime(2024, 2, 29, 23, 59, 59)
SECONDS = [0, 0.75, 1, 3.5]
COUNTS = [["count"], [4], [2], [7]]


def workbook(epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, old, new):
    """The workbook with a change to the XML of its sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    return result.getvalue()


@pytest.mark.parametrize(
    "cells",
    [
        lambda seconds: [seconds],
        lambda seconds: [str(seconds)],
        lambda seconds: [timedelta(days=2, seconds=seconds)],
        lambda seconds: [START + timedelta(seconds=seconds)],
        lambda seconds: [(datetime.min + timedelta(seconds=seconds)).time()],
    ],
)
@pytest.mark.parametrize("epoch", [None, datetime(1904, 1, 1)])
def test_times_of_any_type_below_a_title(read, cells, epoch):
    rows = [[None, *cells(seconds), 'a "b"\tc\nd', 60 + n] for n, seconds in enumerate(SECONDS)]
    trace = read(
        workbook(epoch, log=[["Requests"], [], [None, "Time", "note", "bytes"], rows[0], [], *rows[1:]])
    )
    assert (trace.times.tolist(), trace.sizes.tolist()) == (SECONDS, [60, 61, 62, 63])


def test_a_date_joins_the_time_of_day_beside_it(read):
    rows = [["date", "time"], [date(2024, 1, 31), time(23, 59, 59)], [date(2024, 2, 1), time(0)]]
    assert read(workbook(log=rows)).times.tolist() == [0, 1]


def test_dates_keep_their_microseconds(read):
    rows = [[START], [START + timedelta(microseconds=250)]]
    assert read(workbook(log=rows)).times[1] == pytest.approx(250e-6, abs=1.5e-6)


@pytest.mark.parametrize("header", ["Time (h:mm:ss)", "time_ms", "time"])
@pytest.mark.parametrize("shown", ["[h]:mm:ss", "h:mm:ss", "mm:ss.000"])
def test_a_length_of_time_keeps_its_unit_whatever_the_header_says(read, header, shown):
    book, seconds = openpyxl.Workbook(), [0.25, 1.000125, 86_399, 90_000]
    book.active.append([header, "duration (min)"])
    for value in seconds:
        book.active.append([value / 86_400, value / 86_400])
        for cell in book.active[book.active.max_row]:
            cell.number_format = shown
    book.save(data := io.BytesIO())
    trace = read(data.getvalue())
    assert trace.times.tolist() == pytest.approx([value - 0.25 for value in seconds], rel=0, abs=1e-10)
    assert trace.durations.tolist() == seconds


def test_a_long_whole_number_keeps_every_digit(read):
    data = edited(workbook(log=[["time"], [1789], [1792]]), b"<v>17", b"<v>17000000001234567")
    assert read(data).counts("1ns").tolist() == [1, 0, 0, 1]


def test_a_long_text_beside_the_times_does_no_harm(read):
    rows = [["time", "note"], *([seconds, "a <b> & c\n" * 3000] for seconds in SECONDS)]
    assert read(workbook(log=rows)).times.tolist() == SECONDS


def test_the_one_sheet_with_a_trace_is_found(read):
    data = workbook(notes=[["From the gate"], ["Version", 2]], empty=[], hidden=[["count"], [1]], log=COUNTS)
    trace = read(gzip.compress(data))
    assert (trace.counts().tolist(), trace.column) == ([4, 2, 7], "log!count")


def test_several_sheets_need_a_column(read):
    data = workbook(Mon=[["count"], [1], [0]], Tue=COUNTS)
    with pytest.raises(bq.TraceError, match="Give column as 'Mon!count' or 'Tue!count'"):
        read(data)
    assert read(data, column="tue!count").counts().tolist() == [4, 2, 7]


@pytest.mark.parametrize("cell", ["soon", "#DIV/0!", "=A2+1", True])
def test_a_bad_cell_is_reported_with_its_sheet_and_row(read, cell):
    with pytest.raises(bq.TraceError, match=f"sheet 'log', line 4: '{cell}'".replace("+", r"\+")):
        read(workbook(notes=[], log=[["count"], [4], [], [cell], [7]]))


def test_a_formula_gives_its_stored_result(read):
    data = workbook(log=[["count"], [4], ["=A2/2"], [7]])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        blank = b"<v />" if b"<v />" in archive.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    assert read(edited(data, blank, b"<v>2</v>")).counts().tolist() == [4, 2, 7]


def test_rows_past_the_stated_size_of_a_sheet_are_read(read):
    assert read(edited(workbook(log=COUNTS), b"A1:A4", b"A1:A2")).counts().tolist() == [4, 2, 7]


def test_a_damaged_workbook_is_refused(read):
    with pytest.raises(bq.TraceError, match="damaged"):
        read(edited(workbook(log=COUNTS), b"</sheetData>", b"<"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**26),
        (b'<row r="4"', b'<row r="4000000000"'),
        (b'r="A4"', b"r='XFD1000000'"),
        (b"</sheetData>", b"<row>" + b"<c/>" * 9000 + b"</row>" + b"<row/>" * 9000 + b"</sheetData>"),
    ],
    ids=["bytes", "rows", "corner", "no places"],
)
def test_a_small_workbook_that_holds_far_too_much_is_refused(read, old, new):
    with pytest.raises(bq.LimitError, match="the limit of"):
        read(edited(workbook(log=COUNTS), old, new))


def test_the_missing_extra_is_named(read, monkeypatch):
    data = workbook(log=COUNTS)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(bq.TraceError, match=r'pip install "\.\[xlsx\]" in a checkout'):
        read(data)
