"""Dates, epoch times and units."""

import pytest

import burstq as bq


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-02-28 23:59:30", "2024-03-01 00:00:00"),
        ("2024-02-28T23:59:30Z", "2024-03-01T02:00:00+02:00"),
        ("2024-02-28 18:29:30 -0530", "2024-03-01 00:00:00 UTC"),
        ("2024/2/28 23:59:30.000", "2024/3/1"),
        ("28/02/2024 23:59:30", "01/03/2024 00:00"),
        ("2/28/24 11:59:30 PM", "3/1/24 12:00:00 AM"),
        ("28.02.2024 23:59:30", "01.03.2024 00:00:00"),
        ("28-Feb-24 23:59:30", "1-MAR-24 0:00"),
        ('"Wed, 28 Feb 2024 23:59:30 GMT"', '"Fri, 01 Mar 2024 00:00:00 GMT"'),
        ('"February 28, 2024 23:59:30"', '"Mar  1, 2024 00:00:00"'),
    ],
)
def test_dates_across_a_leap_day(read, first, second):
    trace = read(f"when,user\n{first},a\n{second},b\n")
    assert trace.times.tolist() == [0, 86_430]
    assert (trace.kind, trace.column, trace.unit) == ("times", "when", None)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("date,time\n2024-01-31,23:59:59.5\n2024-02-01,00:00:01\n", "date time"),
        ("stamp size\n2024-01-31 23:59:59.5 7\n2024-02-01 00:00:01 9\n", "stamp"),
        ("2024-01-31 23:59:59,500 INFO\n2024-02-01 00:00:01,000 WARN\n", 0),
        ("1/31/2024 11:59:59.5 PM +0100 a\n2/1/2024 1:00:01 AM +0200 b\n", 0),
        ("2024-01-31 23:59:59.5\n2024-02-01 00:00:01\n", 0),
        ("time\n09:59:59.5\n10:00:01\n", "time"),
    ],
)
def test_a_time_of_day_joins_the_date_before_it(read, text, column):
    trace = read(text)
    assert (trace.times.tolist(), trace.column) == ([0, 1.5], column)
    assert read(text, column=column).times.tolist() == [0, 1.5]


def test_the_order_of_day_and_month_does_not_matter_within_a_day(read):
    assert read("time\n01/02/2024 10:00\n01/02/2024 10:01\n").times.tolist() == [0, 60]


@pytest.mark.parametrize("mark", "/-.")
@pytest.mark.parametrize(("dayfirst", "days"), [(True, 1), (False, 31)])
def test_dayfirst_settles_the_order(read, mark, dayfirst, days):
    text = "01/02/2024 10:00\n02/02/2024 10:00\n".replace("/", mark)
    assert read(text, dayfirst=dayfirst).times.tolist() == [0, days * 86_400]
    assert read("2024-01-02\n2024-01-03\n", dayfirst=dayfirst).times.tolist() == [0, 86_400]


def test_dayfirst_orders_slots_too(read):
    text = "date,count\n01/02/2024,4\n02/01/2024,2\n03/01/2024,7\n"
    assert read(text, kind="counts", dayfirst=True).counts().tolist() == [2, 7, *[0] * 28, 4]
    assert read(text, kind="counts", dayfirst=False).counts().tolist() == [4, 2, 7]


def test_dayfirst_must_fit_the_dates(read):
    with pytest.raises(bq.TraceError, match=r"line 2: '13/02/2024' .* month first as dayfirst says"):
        read("01/02/2024\n13/02/2024\n", dayfirst=False)
    with pytest.raises(bq.TraceError, match="dayfirst is 'yes'"):
        read("01/02/2024\n", dayfirst="yes")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("01/02/2024 10:00\n02/02/2024 10:00", "day or the month first.* Give dayfirst"),
        ("13/02/2024 10:00\n02/14/2024 10:00", "order of the other rows"),
        ("2023-02-28 10:00\n2023-02-29 10:00", "not a date"),
        ("2023-02-28 10:00\n9999-12-31 10:00", "not a date from 1678"),
        ("2023-02-28 10:00\n2023-02-28 10:61", "not a time of day"),
        ("2023-02-28 10:00\n2023-02-28 11:00Z", "offset from UTC"),
        ("2023-02-28 10:00\n2023-02-28 11:00 soon", "not a date or time"),
        ("2023-02-28 10:00\n11:00", "only one has a date"),
        ("23:59:59\n00:00:01", "midnight"),
        ("1700000000\n1700000000500", "no epoch time in the unit of the other rows"),
    ],
)
def test_doubtful_times_are_refused(read, rows, message):
    with pytest.raises(bq.TraceError, match=f"line 3: .*{message}"):
        read("time,user\n" + "".join(f"{time},a\n" for time in rows.splitlines()))


@pytest.mark.parametrize(
    ("first", "second", "unit"),
    [
        ("1700000000.123456789", "1700000000.123456792", "s"),
        ("1700000000123.456789", "1700000000123.456792", "ms"),
        ("1700000000123456.789", "1700000000123456.792", "us"),
        ("1700000000123456789", "1700000000123456792", "ns"),
        ("1.700000000123456789e+09", "1.700000000123456792e+09", "s"),
        ("2023-11-14 22:13:20.123456789", "2023-11-14 22:13:20.123456792", None),
    ],
)
def test_epoch_times_show_their_unit_and_keep_every_digit(read, first, second, unit):
    trace = read(f"{first}\n{second}\n")
    assert (trace.counts("1ns").tolist(), trace.unit) == ([1, 0, 0, 1], unit)


@pytest.mark.parametrize(
    ("name", "unit", "seconds"),
    [
        ("time", None, 3),
        ("time_ms", None, 3e-3),
        ("Time (µs)", None, 3e-6),
        ("arrivalMillis", None, 3e-3),
        ("time", "min", 180),
        ("time_ms", "s", 3),
    ],
)
def test_the_unit_comes_from_the_option_or_else_the_name(read, name, unit, seconds):
    assert read(f"{name}\n-1\n2\n", unit=unit).times.tolist() == [0, seconds]


def test_spreadsheet_days_need_their_unit(read):
    text = "timestamp\n45246.25\n45246.75\n"
    with pytest.raises(bq.TraceError, match='unit as "s" or "d"'):
        read(text)
    assert read(text, unit="d").times.tolist() == [0, 43_200]
