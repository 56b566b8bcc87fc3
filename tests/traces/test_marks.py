"""Durations, sizes and stamps: in files, and given to Trace."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import burstq as bq

DATES = ["2024-03-01 09:00:02", "2024-03-01 09:00:00.5", "2024-03-01 09:00:00.5"]


@pytest.mark.parametrize(
    "times",
    [
        [2, 0.5, 0.5],
        np.array([1_700_000_002, 1_700_000_000.5, 1_700_000_000.5]),
        np.array(DATES, dtype="datetime64[ms]"),
        [datetime.fromisoformat(date) for date in DATES],
        pd.Series(pd.to_datetime(DATES, format="ISO8601")).dt.tz_localize("Asia/Tokyo"),
        pd.to_timedelta([2, 0.5, 0.5], "s"),
        pd.Series([2, 0.5, 0.5], dtype="Float64"),
    ],
)
def test_a_trace_keeps_each_duration_and_size_with_its_arrival(times):
    trace = bq.Trace(times, durations=[timedelta(seconds=3), None, timedelta(seconds=1)], sizes=[30, 10, 20])
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 0, 1.5], [10, 20, 30])
    assert_array_equal(trace.durations, [np.nan, 1, 3])
    assert trace.start is None or trace.start.time().isoformat() == "09:00:00.500000"
    assert trace.counts(1, weights=trace.sizes).tolist() == [30, 30]
    assert trace.counts(1, weights=[0.25, 0.5, 2]).tolist() == [0.75, 2]


def test_a_trace_does_not_share_the_arrays_that_made_it():
    durations = np.array([1.0, -1.0])
    trace = bq.Trace([0, 1], durations=durations)
    durations[0] = 9
    assert_array_equal(trace.durations, [1, np.nan])
    assert durations[1] == -1


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([], {}, "times is empty"),
        ([0, np.nan], {}, r"times\[1\] is nan"),
        (["a"], {}, "read_trace"),
        (3, {}, "flat series"),
        ([0, 1e12], {}, "292 years"),
        (np.array(["9999-01-01"], dtype="datetime64[D]"), {}, "1678 to 2261"),
        ([0, 1], {"durations": [1]}, "1 values for 2 arrivals"),
        ([0, 1], {"durations": [1, np.inf]}, r"durations\[1\] is inf"),
        ([0, 1], {"sizes": [1, 0.5]}, r"sizes\[1\] is 0.5"),
        ([0, 1], {"sizes": [-1, 5]}, r"sizes\[0\] is -1"),
        ([0, 1], {"stamp": "middle"}, "stamp is 'middle'"),
    ],
)
def test_bad_arrays(times, options, message):
    with pytest.raises(bq.TraceError, match=message):
        bq.Trace(times, **options)


@pytest.mark.parametrize(
    ("name", "cells", "options"),
    [
        ("duration", "0.25 - 2", {}),
        ("backend_processing_time", "0.25 -1 2", {}),
        ("exec_time_seconds", "0.25 NaN 2", {}),
        ("latencyMs", "250 null 2000", {}),
        ("time-taken", "250 - 2000", {"duration_unit": "ms"}),
        ("Tr_ms", "250 -1 2000", {"duration": "Tr_ms"}),
        ("end_time", "0.25 - 6", {}),
    ],
)
def test_durations_are_found_by_name(read, name, cells, options):
    rows = "".join(f"{time},{cell}\n" for time, cell in zip((0, 1, 4), cells.split(), strict=True))
    assert_array_equal(read(f"time,{name}\n{rows}", **options).durations, [0.25, np.nan, 2])


@pytest.mark.parametrize("name", ["wait_time", "avg_latency", "connect_time", "status"])
def test_other_columns_are_no_durations(read, name):
    assert read(f"time,{name}\n0,0.5\n1,0.2\n5,0.3\n").durations is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,duration,latency\n0,0.5,0.1\n3,0.5,0.1\n", "'duration' or 'latency'. Give one as duration"),
        ("time,duration\n0,120\n3,35\n", 'whole numbers, such as 120, .* duration_unit="ms"'),
        ("time,duration\n0,long\n3,short\n", "line 2: 'long'"),
    ],
)
def test_a_doubt_about_durations_waits_until_they_are_asked_for(read, text, message):
    trace = read(text)
    assert (trace.times.tolist(), trace._origin.duration_column) == ([0, 3], "duration")
    with pytest.raises(bq.TraceError, match=message):
        _ = trace.durations


def test_a_named_column_is_checked_at_once(read):
    with pytest.raises(bq.TraceError, match="whole numbers"):
        read("time,held\n0,120\n3,35\n", duration="held")
    with pytest.raises(bq.TraceError, match=r"no column 'bytes'. Give size as"):
        read("time,held\n0,120\n3,35\n", size="bytes")
    with pytest.raises(bq.TraceError, match=r"holds counts .* Leave out duration"):
        read("count,held\n0,120\n3,35\n", duration="held")


def test_two_clocks_show_the_unit_of_whole_durations(read):
    trace = read("time,a,b,ser_time\n0,7:00:05,7:02:05,120\n9,7:10:00,7:10:35,35\n", column="time")
    assert trace.durations.tolist() == [120, 35]


@pytest.mark.parametrize(
    ("header", "options", "stamp", "assumed"),
    [
        ("time,duration", {}, "start", True),
        ("time,duration", {"stamp": "end"}, "end", False),
        ("end_timestamp,duration", {}, "end", False),
        ("started_at,finished_at", {}, "start", False),
    ],
)
def test_stamps(read, header, options, stamp, assumed):
    trace = read(f"{header}\n0.5,0.75\n2.25,2.5\n", **options)
    assert (trace.times.tolist(), trace.stamp, trace._origin.stamp_is_assumed) == ([0, 1.75], stamp, assumed)


@pytest.mark.parametrize(
    ("cell", "start"),
    [
        ("2024-03-01 09:00:00", datetime(2024, 3, 1, 9)),
        ("2024-03-01T09:00:00-03:30", datetime(2024, 3, 1, 9, tzinfo=timezone(timedelta(hours=-3.5)))),
        ("1709283600000", datetime(2024, 3, 1, 9, tzinfo=UTC)),
        ("12.5", None),
    ],
)
def test_the_start_is_on_the_clock_of_the_log(read, cell, start):
    assert repr(read(f"time\n{cell}\n").start) == repr(start)


@pytest.mark.parametrize(("cells", "tick"), [("1 2 7", 1), ("1 2.25 7", 0.01), ("0 60 180 240 420 600", 60)])
def test_the_tick_of_the_clock(read, cells, tick):
    assert read("time_s\n" + cells.replace(" ", "\n"))._origin.tick == tick


def test_sizes_by_name_and_in_their_unit(read):
    text = "time,ContextTokens,GeneratedTokens,size_kB\n0,40,4,1.5\n3,70,7,2\n"
    assert read(text).sizes is None
    with pytest.raises(bq.TraceError, match="Give one as size"):
        bq.replay_link(read(text), rate=1)
    for name, sizes, unit in (("ContextTokens", [40, 70], "tokens"), ("size_kB", [1500, 2000], "bytes")):
        trace = read(text, size=name)
        assert (trace.sizes.tolist(), trace._origin.size_unit) == (sizes, unit)


def test_each_gap_leads_to_the_arrival_in_its_row(read):
    text = "gap,service_time\n0.5,2.5\n1,1.5\n"
    assert_array_equal(read(text).durations, [np.nan, 2.5, 1.5])
    trace = read(text, duration="service_time")
    assert (trace.times.tolist(), trace.durations.tolist()) == ([0, 1], [2.5, 1.5])


def test_durations_at_even_times_may_be_those_of_a_dashboard(read):
    trace = read("time,latency\n" + "".join(f"2024-03-01 09:{n:02}:00,0.{n}\n" for n in range(30)))
    assert "evenly spaced" in trace.notes[0]
