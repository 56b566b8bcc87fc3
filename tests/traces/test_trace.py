import io
import pickle
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq
from burstq._units import NANOSECONDS, parse_duration

instants = st.lists(st.integers(0, 10**10), min_size=1, max_size=30)
slots = st.integers(10**7, 10**10)


def table(name, cells):
    return "".join(f"{cell}\n" for cell in [name, *cells])


@pytest.mark.parametrize("slot", [0.1, "0.1", "100ms", timedelta(milliseconds=100)])
def test_an_arrival_on_an_edge_opens_the_next_slot(read, slot):
    assert read("time\n0.4\n0.4\n0.499999999\n0.5\n0.7\n").counts(slot).tolist() == [3, 1, 0, 1]


def test_gaps_lie_between_arrivals_and_add_up_exactly(read):
    assert read(table("gap", ["0.1"] * 10)).counts(1).tolist() == [10, 1]
    assert read("id,gap\n1,\n2,0.5\n3,0.25\n").times.tolist() == [0, 0.5, 0.75]


def test_equal_times_keep_the_order_of_their_sizes(read):
    assert read("time,bytes\n2,30\n1,20\n1,10\n").sizes.tolist() == [20, 10, 30]


def test_a_bad_size_is_reported_only_when_sizes_are_asked_for(read):
    trace = read("time,bytes\n1,30\n2,-\n4,10\n")
    assert trace.times.tolist() == [0, 1, 3]
    with pytest.raises(bq.TraceError, match="line 3: '-' in column 'bytes'"):
        _ = trace.sizes


def test_too_many_slots_are_refused(read):
    with pytest.raises(bq.LimitError, match="3,600,000,000,001 slots"):
        read("time\n0\n3600\n").counts("1ns")


def test_times_need_a_slot_and_counts_take_none(read):
    with pytest.raises(bq.TraceError, match="Give a slot"):
        read("time\n1\n").counts()
    counts = read("count\n1\n")
    assert counts.sizes is None
    with pytest.raises(bq.TraceError, match="Leave out slot"):
        counts.counts("1s")
    with pytest.raises(bq.TraceError, match="no arrival times"):
        _ = counts.times


def test_a_trace_is_immutable_picklable_and_readable(read):
    trace = pickle.loads(pickle.dumps(read("count\n3\n1\n")))
    trace.counts()[0] = 9
    assert trace.counts().tolist() == [3, 1]
    assert repr(trace).startswith("<Trace of 2 slots: counts from column 'count' of ")
    with pytest.raises(AttributeError, match="immutable"):
        trace.kind = "times"


def test_importing_burstq_does_not_import_pandas():
    subprocess.run(
        [sys.executable, "-c", "import sys, burstq; assert 'pandas' not in sys.modules"], check=True
    )


@pytest.mark.parametrize(
    ("value", "nanoseconds"),
    [
        ("50ms", 50 * 10**6),
        ("15 min", 900 * 10**9),
        ("2h", 7200 * 10**9),
        ("1.5µs", 1500),
        ("0.5", 5 * 10**8),
        (1e-9, 1),
        (np.float32(0.1), 10**8),
        (np.int64(2), 2 * 10**9),
        (timedelta(days=1, microseconds=1), 86_400 * 10**9 + 1000),
        (pd.Timedelta(1001, "ns"), 1001),
        (np.timedelta64(3, "m"), 180 * 10**9),
    ],
)
def test_durations(value, nanoseconds):
    assert parse_duration(value, "slot") == nanoseconds


@pytest.mark.parametrize(
    "value", [0, -1, "0.1ns", "1m", "ms", "", "1e999", np.nan, np.inf, True, None, [1], timedelta(0), pd.NaT]
)
def test_bad_durations(value):
    with pytest.raises(bq.ModelError, match=r"slot is .*Give"):
        parse_duration(value, "slot")


@given(instants, slots, st.sampled_from(["ns", "us", "ms", "s"]), st.sampled_from([0, 17 * 10**17]))
def test_counts_hold_every_arrival_in_any_unit_and_from_any_origin(read, times, slot, unit, origin):
    cells = [Decimal(origin + time) / NANOSECONDS[unit] for time in times]
    counts = read(table("time", cells), unit=unit).counts(f"{slot}ns")
    expected = Counter((time - min(times)) // slot for time in times)
    assert counts.tolist() == [expected[index] for index in range(max(expected) + 1)]


@given(st.lists(st.tuples(st.integers(-(10**25), 10**25), st.integers(19, 30)), min_size=1, max_size=9))
def test_numbers_agree_with_exact_fractions(read, numbers):
    cells = [format(Decimal(digits).scaleb(-places), "fE"[digits % 2]) for digits, places in numbers]
    exact = sorted(Fraction(cell) * 10**9 for cell in cells)
    nanoseconds = read(table("time_s", cells)).times * 1e9
    assert nanoseconds == pytest.approx([float(time - exact[0]) for time in exact], rel=0, abs=1.5)


@given(instants, st.data())
def test_the_order_of_rows_does_not_matter(read, times, data):
    shuffled = data.draw(st.permutations(times))
    assert read(table("time_ns", shuffled)).times.tolist() == [(t - min(times)) / 1e9 for t in sorted(times)]


@given(st.lists(st.datetimes(datetime(1970, 1, 1), datetime(2200, 1, 1)), min_size=1, max_size=10))
def test_dates_agree_with_the_standard_library(read, dates):
    expected = [(date - min(dates)).total_seconds() for date in sorted(dates)]
    assert read(table("time", dates)).times == pytest.approx(expected, rel=1e-15, abs=0)


@given(st.lists(st.sampled_from([*'\n\n\n,;\t "#-.e\ré', "1", "25", "time", "count", "2024-01-02", "10:30"])))
def test_any_text_gives_a_trace_or_a_trace_error(read, pieces):
    with suppress(bq.TraceError):
        assert read("".join(pieces)).kind in ("times", "counts")


@pytest.mark.parametrize(
    "call", [bq.fit, bq.DAR.fit, bq.Tabulated.fit, lambda counts: bq.replay(counts).to_dict()]
)
def test_a_trace_of_counts_serves_as_counts(call):
    counts = bq.read_trace(io.StringIO("count\n3\n0\n1\n0\n"))
    assert call(counts) == call([3, 0, 1, 0])
    for mistake in (bq.read_trace(io.StringIO("time\n0.5\n2.5\n")), "requests.csv"):
        with pytest.raises(bq.BurstqError, match=r'counts\("1s"\)'):
            call(mistake)


def test_a_table_in_a_message_stays_on_one_line():
    with pytest.raises(bq.TraceError, match=r"^column is <DataFrame>\. Give"):
        bq.read_trace("log.csv", column=pd.DataFrame({"time": [0.5, 1.5]}))
