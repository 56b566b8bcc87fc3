"""Which column is read, and as what."""

import pytest

import burstq as bq


@pytest.mark.parametrize(
    ("text", "kind", "column"),
    [
        ("3\n0\n-2\n5\n", "counts", 0),
        ("0.5\n0.75\n3\n", "times", 0),
        ("Inter-arrival time\n0.5\n0.25\n3\n", "gaps", "Inter-arrival time"),
        ("count\n1\n2\n3\n", "counts", "count"),
        ("0 4\n1 2\n2 7\n", "counts", 1),
        ("slot,n\n1,4\n2,2\n3,7\n", "counts", "n"),
        ("minute,requests\n0,4\n1,2\n2,7\n", "counts", "requests"),
        ("t,request_count,errors\n0,4,1\n5,2,0\n10,7,0\n", "counts", "request_count"),
        ("response_time,timestamp,retry_count\n0.1,3,0\n0.2,1,2\n0.3,9,1\n", "times", "timestamp"),
        ("user,seen,status\na,1700000000,200\nb,1700000001,404\nc,1700000009,200\n", "times", "seen"),
        ("arrival,departure\n2024-01-01,2024-01-05\n2024-01-02,2024-01-03\n", "times", "arrival"),
    ],
)
def test_a_clear_file_needs_no_options(read, text, kind, column):
    trace = read(text)
    assert (trace.kind, trace.column) == (kind, column)


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        ("1\n2\n4\n", {"kind": "counts"}, [1, 2, 4]),
        ("arrivals\n1\n2\n4\n", {"kind": "times"}, [1, 1, 0, 1]),
        ("1.5\n0.5\n2.5\n1\n", {"kind": "times"}, [2, 1, 1]),
        ("1.5\n0.5\n2.5\n1\n", {"kind": "gaps"}, [1, 1, 1, 0, 1, 1]),
        ("latency\n1\n0\n2\n", {"kind": "counts"}, [1, 0, 2]),
        ("a,b\n3,5\n1,0\n2,9\n", {"column": "b"}, [5, 0, 9]),
        ("a,b\n3,5\n1,0\n2,9\n", {"column": " B"}, [5, 0, 9]),
        ("a,b\n3,5\n1,0\n2,9\n", {"column": 1}, [5, 0, 9]),
        ("3,5\n1,0\n2,9\n", {"column": "1"}, [5, 0, 9]),
        ("in,out\n0.5,1.5\n0.7,3.5\n", {"column": "out"}, [1, 0, 1]),
        ("time,value\n0,4\n1,2\n2,7\n", {"kind": "counts"}, [4, 2, 7]),
        ("time,value\n0,4\n1,2\n2,7\n", {"kind": "times"}, [1, 1, 1]),
        ("time,count\n0,4\n0.1,2\n2,7\n", {"kind": "times"}, [2, 0, 1]),
        ("when,n\n1 janv.,4\n2 janv.,2\n3 janv.,7\n", {"column": "n"}, [4, 2, 7]),
    ],
)
def test_an_ambiguous_file_asks_for_the_option_that_settles_it(read, text, options, counts):
    with pytest.raises(bq.TraceError, match=f"Give {next(iter(options))} as"):
        read(text)
    trace = read(text, **options)
    assert trace.counts(None if trace.kind == "counts" else 1).tolist() == counts


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("time,size\n1,60\n2,90\n3,70\n", "time"),
        ("time,port\n2,80\n1,22\n3,80\n", "time"),
        ("time,wait\n1,1\n4,3\n6,2\n", "wait"),
    ],
)
def test_the_column_of_gaps_is_never_that_of_the_sizes(read, text, column):
    assert read(text, kind="gaps").column == column


@pytest.mark.parametrize(
    "rows",
    [
        "2024-01-03,7\n2024-01-02,2\n2024-01-01,4",
        "2024-01-02,2\n2024-01-03,7\n2024-01-01,4",
        "03/01/2024,7\n02/01/2024,2\n01/01/2024,4",
        "23:00,4\n0:00,2\n1:00,7",
        "9:00,7\n8:00,2\n7:00,4",
        "20,7\n0,4\n10,2",
        "2024-01-01,4\n2024-01-02,2\n2024-01-03,7\n2024-01-04,\n2024-01-05,",
    ],
)
def test_counts_follow_the_order_of_their_labels(read, rows):
    assert read(f"time,count\n{rows}\n", kind="counts").counts().tolist() == [4, 2, 7]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n3,5\n", {"column": "c"}, "no column 'c'. Give column as 'a' or 'b'"),
        ("a,b\n3,5\n", {"column": 2}, "no column 2"),
        ("a,a\n3,5\n", {"column": "a"}, "Give column as 0 or 1"),
        ("a\n3\n", {"column": 1.5}, "column is 1.5"),
        ("a\n3\n", {"kind": "time"}, "kind is 'time'"),
        ("a\n3\n", {"unit": "weeks"}, "unit is 'weeks'"),
        ("count\n3\n", {"unit": "ms"}, "Leave out unit"),
        ("2024-01-01\n", {"unit": "ms"}, "Leave out unit"),
        ("2024-01-01\n", {"kind": "counts"}, "is a date or time"),
        ("date;count\n2024-01-01;1 200\n2024-01-02;1 300\n", {}, "line 2: '1 200'"),
        ("date,count\n2024-01-01,\n2024-01-02,\n", {}, "line 2: the empty cell"),
        ("t,count\n1,4\n2,\n3,7\n", {}, "line 3: the empty cell"),
        ("t,count\n1,4\n2,2\n1,7\n", {"kind": "counts"}, "line 4: .* the labels start again"),
    ],
)
def test_what_does_not_fit_is_refused(read, text, options, message):
    with pytest.raises(bq.TraceError, match=message):
        read(text, **options)
