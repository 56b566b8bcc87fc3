"""Counts, running totals and rates, and the slots that they fall in."""

import json
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq

COUNTS = [4, 2, 7, 1, 3, 5, 2, 6, 1, 4, 3, 8, 2, 5]
TOTALS = np.cumsum(COUNTS).tolist()


def at(slot, step=60):
    return datetime(2024, 3, 4, 10) + timedelta(seconds=slot * step)


def table(header, *columns, step=60):
    rows = (
        ",".join(map(str, (at(slot, step), *cells))) for slot, cells in enumerate(zip(*columns, strict=True))
    )
    return "\n".join([header, *rows, ""])


def prometheus(*series, step=15):
    result = [
        {"metric": labels, "values": [[1710237600 + step * n, str(value)] for n, value in enumerate(values)]}
        for labels, values in series
    ]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


def test_a_dated_file_knows_its_slot(read):
    trace = read(table("time,count", COUNTS[:5]))
    assert (trace.slot, trace.start, trace.notes) == (60, at(0), ())
    assert (trace.counts("1min").tolist(), trace.counts("2min").tolist()) == (COUNTS[:5], [6, 8, 3])
    with pytest.raises(bq.TraceError, match="a multiple of its 60 s"):
        trace.counts("90s")


@given(
    st.lists(st.tuples(st.integers(0, 40), st.sampled_from("abc")), min_size=1), st.sampled_from([1, 15, 300])
)
def test_grouped_arrivals_give_the_counts_of_the_arrivals(read, arrivals, step):
    arrivals = [*arrivals, (0, "a"), (1, "a"), *((slot, host) for slot in (0, 1, 2, 3) for host in "abc")]
    rows = "".join(f"{at(slot, step)},{host},{n}\n" for (slot, host), n in Counter(arrivals).items())
    expected = np.bincount([slot for slot, _ in arrivals]).tolist()
    trace = read("time,host,count\n" + rows, column="count", kind="counts")
    assert (trace.counts().tolist(), trace.slot) == (expected, step)


@pytest.mark.parametrize(
    ("rows", "counts"),
    [
        ("minute,count 0,4 1,2 4,7", [4, 2, 0, 0, 7]),
        ("minute,count 58,4 59,2 0,7", [4, 2, 7]),
        ("time,count 23:00,4 0:00,2 3:00,7", [4, 2, 0, 0, 7]),
        ("date,count 2024-01-31,4 2024-02-29,2 2024-05-31,7", [4, 2, 0, 0, 7]),
        ("date,count 01/02/2024,4 01/03/2024,2 01/05/2024,7", [4, 2, 0, 7]),
        (
            "time,count 1710237600.02,4 1710237615.01,2 1710237629.97,1 1710237645,1 1710237675.03,7",
            [4, 2, 1, 1, 0, 7],
        ),
        ("date,hour,count 2024-03-04,22,4 2024-03-04,23,2 2024-03-05,1,7", [4, 2, 0, 7]),
        ("date,shift,count 2024-03-04,a,4 2024-03-04,b,2 2024-03-05,a,7", [4, 2, 7]),
        (
            "date,band,count 2024-03-04,9:00..10:00,4 2024-03-04,10:00..11:00,2 2024-03-05,9:00..10:00,7",
            [4, 2, 7],
        ),
        ("t,hour,host,count 0,9,a,4 0,9,b,1 1,10,a,2 1,10,b,1 2,11,a,3 2,11,b,0", [5, 3, 3]),
        ("day,time,count Mon,9:00,4 Mon,21:00,2 Tue,9:00,7", [4, 2, 7]),
        ("time,host,count 9:00,a,4 9:00,b,1 9:01,a,2 9:01,b,1 9:02,a,3 9:02,b,0", [5, 3, 3]),
        ("t,host,count 0,a,4 0,Total,4 1,a,2 1,b,1 1,Total,3 2,a,1 2,Total,1", [4, 3, 1]),
    ],
)
def test_each_row_finds_its_slot(read, rows, counts):
    assert read(rows.replace(" ", "\n"), column="count").counts().tolist() == counts


def test_hours_that_never_have_a_row_are_closed(read):
    slots = [day * 24 + hour for day in (0, 1, 2, 3, 4, 7) for hour in range(8)]
    trace = read(
        "time,calls\n" + "".join(f"{at(slot, 3600)},{1 + slot % 5}\n" for slot in slots if slot != 26)
    )
    assert trace.counts().tolist() == [(1 + slot % 5) * (slot != 26) for slot in slots]
    assert len(trace.counts("1d")) == 6


def test_rows_that_share_a_time_for_no_reason_shown(read):
    with pytest.warns(bq.AccuracyWarning, match="added up: 3 rows have 2 times"):
        assert read(f"time,count\n{at(0)},1\n{at(0)},2\n{at(1)},5\n", column="count").counts().tolist() == [
            3,
            5,
        ]
    with pytest.raises(bq.TraceError, match=r"line 6: .* two exports overlap"):
        read(table("time,count", COUNTS[:4]) + f"{at(3)},{COUNTS[3]}\n")


def test_unlike_series_are_not_added_up(read):
    rows = "".join(f"{at(n)},requests,{count}\n{at(n)},errors,1\n" for n, count in enumerate(COUNTS))
    with pytest.raises(bq.TraceError, match="each row may be one arrival"):
        read("time,metric,value\n" + rows)
    with pytest.raises(bq.TraceError, match="cannot be added up"):
        read("time,metric,value\n" + rows, column="value")
    assert (
        read("time,metric,value\n" + rows, column="value", where={"metric": "requests"}).counts().tolist()
        == COUNTS
    )


def test_series_side_by_side(read):
    text = table("Time,a,b", ["1 req/s", "2 req/s", "0.5 req/s"], ["", "1.5K req/s", "30 req/min"])
    with pytest.raises(bq.TraceError, match=r"added up by column=\('a', 'b'\)"):
        read(text)
    assert read(text, column=("a", "b")).counts().tolist() == [60, 90_120, 60]
    assert read(text, column="a").counts().tolist() == [60, 120, 30]


@pytest.mark.parametrize(
    ("name", "options"),
    [("Requests/s", {}), ("sum(rate(hits[1m]))", {"column": 1}), ("web", {"column": "web", "kind": "rates"})],
)
def test_rates_lose_no_arrival(read, name, options):
    assert read(table(f"time,{name}", [0.06, 0.06, 0.06, 0.22], step=10), **options).counts().tolist() == [
        1,
        0,
        1,
        2,
    ]


def test_values_with_another_unit_are_no_arrivals(read):
    with pytest.raises(bq.TraceError, match="each row may be"):
        read(table("Time,cpu", ["40%", "55%", "31%"]))


@pytest.mark.parametrize(
    ("name", "values", "options", "counts"),
    [
        ("total_requests", TOTALS, {}, COUNTS),
        ("count", TOTALS, {"kind": "totals"}, COUNTS),
        ("count", [10**6 + total for total in TOTALS], {"kind": "totals"}, COUNTS[1:]),
        ("count", [100, 104, 3, 5], {"kind": "totals"}, [4, 3, 2]),
        ("total_requests", COUNTS, {}, COUNTS),
    ],
)
def test_running_totals(read, name, values, options, counts):
    assert read(table(f"time,{name}", values), **options).counts().tolist() == counts


def test_a_column_that_keeps_rising_is_a_question(read):
    with pytest.raises(bq.TraceError, match='kind="totals"'):
        read(table("time,count", TOTALS))
    with pytest.warns(bq.AccuracyWarning, match="keeps rising"):
        assert read(table("time,count", TOTALS), kind="counts").counts().tolist() == TOTALS


@pytest.mark.parametrize("kind", [None, "counts"])
@pytest.mark.parametrize(
    "text", ["time,bytes\n0.5,60\n0.51,900\n3.2,40\n4,70\n", "0.5 60\n0.51 900\n3.2 40\n4 70\n"]
)
def test_sizes_beside_uneven_times_are_no_slots(read, text, kind):
    with pytest.raises(bq.TraceError, match="plan_link"):
        read(text, column=1, kind=kind)


def test_counts_at_uneven_times_are_batches(read):
    assert read("time,count\n0.5,2\n0.51,1\n3.2,0\n4,2\n", column="count").times.tolist() == [
        0,
        0,
        0.01,
        3.5,
        3.5,
    ]


def test_prometheus(read):
    counter = {"__name__": "http_requests_total"}
    trace = read(prometheus((counter | {"pod": "a"}, [50, 53, 59]), (counter | {"pod": "b"}, [70, 1, 3])))
    assert (trace.counts().tolist(), trace.slot) == ([4, 8], 15)
    rates = prometheus(({"pod": "a"}, [0.2, 0.4, "NaN", 0.2]), ({"pod": "b"}, [1, 0.2, 0.2, 0]))
    with pytest.raises(bq.TraceError, match="may be a rate or a count"):
        read(rates)
    assert read(rates, kind="rates").counts().tolist() == [18, 9, 3, 3]
    assert read(rates, kind="rates", where={"pod": "b"}).counts().tolist() == [15, 3, 3, 0]
    with pytest.raises(bq.TraceError, match="cannot be added up"):
        read(prometheus(({"le": "1"}, [1, 2, 1]), ({"le": "+Inf"}, [3, 4, 2])))


def test_locust(read):
    rows = ((0, 0), (1, 3), (2, 8), (4, 12), (5, 13))
    text = "".join(f"{1710237600 + t},{name},0.5,{n}\n" for t, n in rows for name in ("/a", "Aggregated"))
    trace = read("Timestamp,Name,Requests/s,Total Request Count\n" + text)
    assert (trace.counts().tolist(), trace.slot) == ([0, 3, 5, 2, 2, 1], 1)


def test_kibana(read):
    trace = read(
        table('"@timestamp per 30 seconds","Count of records"', [987, '"1,204"', '"12,000"'], step=30)
    )
    assert (trace.counts().tolist(), trace.slot) == ([987, 1204, 12000], 30)


def test_the_summary_of_locust_has_no_slots(read):
    with pytest.raises(bq.TraceError, match="_stats_history"):
        read("Name,Request Count,Median Response Time\n/,100,40\n/a,50,40\nAggregated,150,40\n")


def test_a_rate_needs_the_unit_of_its_times(read):
    text = "t,web\n0,2 req/s\n15,1 req/s\n30,3 req/s\n"
    with pytest.raises(bq.TraceError, match="Give unit"):
        read(text)
    assert read(text, unit="s").counts().tolist() == [30, 15, 45]


@pytest.mark.parametrize("day", ["", "2024-03-01 "])
def test_a_range_of_time_is_no_offset_from_utc(read, day):
    labels = ["09:00-09:30", "09:30-10:00", "10:00-10:30", "10:30-11:00"]
    trace = read("time,count\n" + "".join(f"{day}{label},{n + 3}\n" for n, label in enumerate(labels)))
    assert (trace.counts().tolist(), trace.slot) == ([3, 4, 5, 6], 1800)
    assert "each is read by its start" in " ".join(trace.notes)
