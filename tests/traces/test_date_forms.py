"""The ways of writing a date, its zone, and dates that are numbers."""

import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq
from burstq._traces.cells.zones import _HOURS

START = datetime(2023, 12, 30, 22, 58, 7)
SECONDS = [0, 1, 3775, 90_001, 200_000]  # past midnight and New Year
MOMENTS = [START + timedelta(seconds=seconds) for seconds in SECONDS]

FORMS = [
    "%Y%m%dT%H%M%SZ",
    "%Y%m%dT%H%M%S.%f+0100",
    "%Y%m%d-%H:%M:%S.000",
    "%Y%m%d_%H%M%S",
    "%Y%m%d %H:%M:%S",
    "%y%m%d %H:%M:%S",
    "%Y-%m-%dT%H%M%S",
    "%Y-%jT%H:%M:%S",
    "%G-W%V-%uT%H:%M:%S",
    "%Y-%m-%d_%H-%M-%S",
    "%Y-%m-%d %H:%M:%S:000",
    "%Y-%m-%d %H:%M:%S +01",
    "%Y-%m-%d %H:%M:%S GMT+1",
    "%Y-%m-%d %H:%M:%S UTC-3:30",
    "%Y-%m-%d %H:%M:%S CET",
    "%Y-%m-%d %H:%M:%S IST",
    "%Y-%m-%d %H:%M:%S Asia/Tokyo",
    "%Y-%m-%d %H:%M:%S +0100 CET",
    "%Y-%m-%dT%H:%M:%S+01:00[Europe/Paris]",
    "[%Y-%m-%d %H:%M:%S,000]",
    "[%Y-%m-%dT%H:%M:%SZ]",
    "[%d/%b/%Y %H:%M:%S]",
    "[%a %b %d %H:%M:%S.%f %Y]",
    "%a %b %e %H:%M:%S UTC %Y",
    "%b %d, %Y @ %H:%M:%S.000",
    "%B %d, %Y at %I:%M:%S %p",
    "%d-%b-%y %I.%M.%S.%f %p",
    "%Y-%b-%d %H:%M:%S",
    "%H:%M:%S %d/%m/%Y",
    "%y/%m/%d %H:%M:%S",
    "%y-%m-%d %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%b %e %H:%M:%S",
    "%d %b %H:%M:%S",
    "%Y %m %d %H:%M:%S",
    "%m-%d %H:%M:%S.000",
]


@pytest.mark.filterwarnings("ignore:.*year first")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("place", ["table", "log"])
def test_each_form_in_a_table_and_in_a_log(read, form, place):
    stamps = [moment.strftime(form) for moment in MOMENTS]
    table = "path,when\n" + "".join(f'/a,"{stamp}"\n' for stamp in stamps)
    log = "".join(f'{stamp} INFO got "a{" word, 5" * n}\n' for n, stamp in enumerate(stamps))
    assert read(table if place == "table" else log).times.tolist() == SECONDS


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2024-10-27 02:59:00 CEST", "2024-10-27 02:00:00 CET"),
        ("2024-10-27 01:59:00 BST", "2024-10-27 01:00:00 GMT"),
        ("2024-10-27 01:59:00 IST", "2024-10-27 01:00:00 GMT"),
        ("2024-11-03 01:59:00 CDT", "2024-11-03 01:00:00 CST"),
        ("2024-03-10 01:59:00 PST", "2024-03-10 03:00:00 PDT"),
        ("2024-10-27 02:59:00 +02", "2024-10-27 02:00:00 +01"),
        ("2024-11-03 01:59:00 -04", "2024-11-03 01:00:00 -05"),
        ("2024-10-27 02:59:00 GMT+2", "2024-10-27 02:00:00 GMT+1"),
        ("2024-10-27 02:59:00 Europe/Paris", "2024-10-27 02:00:00 Europe/Paris"),
        ("2024-03-31 01:59:00 Europe/Paris", "2024-03-31 03:00:00 Europe/Paris"),
        ("2024-07-01 08:59:00 Asia/Tokyo", "2024-07-01 00:00:00 UTC"),
    ],
)
def test_a_minute_across_zones(read, before, after):
    apart = "".join(f"{','.join(stamp.rsplit(' ', 1))}\n" for stamp in (before, after))
    for text in (f"{before} got one\n{after} got one\n", f"time\n{before}\n{after}\n", "time,zone\n" + apart):
        assert read(text).times.tolist() == [0, 60]


@pytest.mark.parametrize(
    "form",
    ["[%F %T][INFO]", "[%F] [%T]", "(%F %T)", "<13>%b %e %T", "<13>1 %FT%TZ", "I%m%d %T.%f 7 main.go:9]"],
)
def test_a_time_that_clings_to_other_marks(read, form):
    assert read("".join(f"{moment.strftime(form)} got one\n" for moment in MOMENTS)).times.tolist() == SECONDS


def test_a_date_is_not_read_without_the_time_after_it(read):
    with pytest.raises(bq.TraceError, match="line 1: '10:00:00~x' after the date"):
        read("2024-03-12 10:00:00~x a\n2024-03-12 10:00:04~y b\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,user,tz\n2024-06-27 03:00,a,EDT\n2024-06-27 03:00,a,PDT\n", "'tz' are not applied"),
        ("time_ms\n1709283600\n1709283605\n", "size of epoch times in s"),
    ],
)
def test_what_speaks_against_a_reading_is_a_warning(read, text, message):
    with pytest.warns(bq.AccuracyWarning, match=message):
        read(text)


def test_each_abbreviation_has_the_offset_of_the_zone_database():
    places = "Europe/Paris Europe/Lisbon Europe/Athens America/New_York America/Denver America/Los_Angeles "
    places += (
        "America/Anchorage America/St_Johns Australia/Sydney Australia/Adelaide Pacific/Auckland Asia/Tokyo"
    )
    for place in places.split():
        for month in (1, 7):
            moment = datetime(2024, month, 1, tzinfo=ZoneInfo(place))
            assert timedelta(hours=_HOURS[moment.tzname()]) == moment.utcoffset()


def test_a_zone_in_doubt_is_refused_where_it_matters(read):
    with pytest.raises(bq.TraceError, match=r"line 2: .* offset from UTC is in doubt"):
        read("2024-01-01 09:00 UTC\n2024-01-01 15:00 IST\n")


def test_the_start_is_on_the_clock_of_the_log(read):
    start = read("2024-07-01 09:00 CEST\n2024-07-01 09:01 CEST\n").start
    assert (start.hour, start) == (9, datetime(2024, 7, 1, 7, tzinfo=UTC))
    assert read("Jul  1 09:00:00 a\nJul  1 09:01:00 b\n").start is None


def test_a_signed_value_or_a_size_after_a_time_is_no_part_of_it(read):
    assert read("2024-01-01 09:00 -5\n2024-01-01 09:01 -12\n", column=2, kind="counts").counts().tolist() == [
        -5,
        -12,
    ]
    assert read("Jan 1 09:00:00 1500\nJan 1 09:00:07 1200\n").sizes.tolist() == [1500, 1200]


def test_a_ticket_before_a_time_of_day_is_no_date(read):
    assert read("ticket,time\n101102,09:00:00\n101103,09:00:05\n").times.tolist() == [0, 5]


def test_the_year_comes_first_where_the_last_number_counts_the_days(read):
    text = "24/03/04 09:00\n24/03/05 09:00\n"
    with pytest.warns(bq.AccuracyWarning, match="year first"):
        assert read(text).start == datetime(2024, 3, 4, 9)
    assert read(text, dayfirst=True).times.tolist() == [0, 365 * 86_400]
    assert read("99/03/04 09:00\n99/03/05 09:00\n").times.tolist() == [0, 86_400]
    with pytest.raises(bq.TraceError, match=r"'30/02/24' .* not a date"):
        read("27/02/24\n28/02/24\n30/02/24\n")


@pytest.mark.parametrize(("middle", "days"), [("Feb 28", 1), ("Feb 29", 2)])
def test_without_a_year_february_has_the_days_that_the_log_shows(read, middle, days):
    trace = read(f"Feb 28 09:00:00 a\n{middle} 10:00:00 a\nMar  1 09:00:00 a\n")
    assert trace.times[-1] == days * 86_400
    assert any("28 days" in note for note in trace.notes) == (days == 1)


@pytest.mark.parametrize(
    "written",
    [
        lambda moment: moment.strftime("%Y%m%d%H%M%S"),
        lambda moment: moment.strftime("%Y%m%d%H%M%S000"),
        lambda moment: (moment - datetime.min) // timedelta(microseconds=1) * 10,
        lambda moment: (moment - datetime(1601, 1, 1)) // timedelta(microseconds=1) * 10,
    ],
)
@pytest.mark.parametrize("header", ["", "timestamp,user\n", "seen,user\n"])
def test_numbers_that_spell_a_date_or_count_ticks(read, written, header):
    trace = read(header + "".join(f"{written(moment)},a\n" for moment in MOMENTS))
    assert (trace.times.tolist(), trace.start, trace.unit) == (SECONDS, START, None)


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        (240229, 240301, 86_400),
        (20240229, 20240301, 86_400),
        (2024022923, 2024030100, 3600),
        (202402292359, 202403010000, 60),
        (20240229235959.5, 20240301000000, 0.5),
    ],
)
def test_dates_in_digits_of_each_length(read, first, second, seconds):
    assert read(f"date\n{first}\n{second}\n").times.tolist() == [0, seconds]
    if first < 1e11:
        assert read(f"date\n{first}\n{second}\n", unit="ms").times.tolist() == [0, (second - first) / 1000]


def test_times_of_day_in_digits_show_by_the_seconds_that_they_lack(read):
    seconds = [n * 17 + n // 10 for n in range(60)]
    with pytest.warns(bq.AccuracyWarning, match="hhmmss"):
        trace = read("time\n" + "".join(f"9{n // 60:02}{n % 60:02}\n" for n in seconds))
    assert trace.times.tolist() == seconds


def test_milliseconds_that_pass_for_seconds_get_a_warning(read):
    text = "timestamp\n" + "".join(f"{3000 * n * n}\n" for n in range(35))
    with pytest.warns(bq.AccuracyWarning, match=r'span 40\.1 days.* unit="ms"'):
        read(text)
    with pytest.warns(bq.AccuracyWarning, match="Nothing shows the unit"):
        read(text.replace("timestamp", "gap"))
    assert read(text, unit="ms").notes == read(text.replace("timestamp", "time_ms")).notes == ()


def test_a_zero_among_epoch_times_is_a_bad_row(read):
    text = "time\n1700000000\n0\n1700000005\n"
    with pytest.raises(bq.TraceError, match=r"line 3: '0' .* no epoch time"):
        read(text)
    assert read(text, skip_bad=True).times.tolist() == [0, 5]


pieces = st.sampled_from(
    [*"-/.:, TZ[]+", "24", "03", "7", "2024", "9999", "Mar", "CET", "PM", "W", "ms", "é"]
)


@settings(max_examples=150, derandomize=True)
@given(st.sampled_from(FORMS), st.lists(st.tuples(st.integers(0, 200), pieces), max_size=3))
def test_damaged_dates_give_a_trace_or_a_trace_error(read, form, changes):
    text = "".join(f"{moment.strftime(form)}\n" for moment in MOMENTS)
    for place, piece in changes:
        text = text[:place] + piece + text[place + 1 :]
    with warnings.catch_warnings(action="ignore", category=bq.AccuracyWarning):
        try:
            trace = read(text, kind="times")
        except bq.TraceError:
            return
    assert 0 < len(trace.times) <= len(MOMENTS)
