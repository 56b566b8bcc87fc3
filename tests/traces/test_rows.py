"""Which rows make the trace: where, skip_bad, a date and a time apart, and several files."""

import gzip
import json

import pytest

import burstq as bq
from capture_files import pcap
from known_logs import LOGS, requests

CALLS = """date,entry,outcome,exit,held,status
2024-03-01,7:00:00,AGENT,7:00:06,1.5,200
2024-03-01,8:00:00,HANG,8:00:09,0.0,500
2024-03-02,7:00:00,AGENT,7:00:07,2.5,201
"""


@pytest.mark.parametrize(
    ("where", "times"),
    [
        ({"outcome": "AGENT"}, [0, 86400]),
        ({"Status": [200, 500.0]}, [0, 3600]),
        ({"outcome": "AGENT", "status": "201"}, [0]),
    ],
)
def test_where(read, where, times):
    trace = read(CALLS, column="entry", where=where)
    assert trace.times.tolist() == times
    assert trace.notes[0].startswith(f"Kept the {len(times)} of 3 rows")


def test_where_finds_rows_far_below_the_head(read):
    text = "time,host\n" + "".join(f"{n}.5,{'b' if n > 997 else 'a'}\n" for n in range(1000))
    assert read(text, where={"host": "b"}).times.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"outcome": "agent"}, "no row has 'agent' in column 'outcome'.* such as 'AGENT' or 'HANG'"),
        ({"outcome": "HANG", "status": 200}, "no row that meets the other conditions"),
        ({"result": "AGENT"}, "no column 'result'. Give where as"),
        ({"outcome": None}, "where has None"),
        ("outcome=AGENT", "where is 'outcome=AGENT'"),
    ],
)
def test_bad_conditions(read, where, message):
    with pytest.raises(bq.TraceError, match=message):
        read(CALLS, column="entry", where=where)


@pytest.mark.parametrize("column", [("date", "exit"), ["date", "exit"], "date,exit", (0, 3)])
def test_a_date_and_a_time_from_two_columns(read, column):
    assert read(CALLS, column=column).times.tolist() == [0, 3603, 86401]


def test_a_date_and_a_time_in_two_keys(read):
    rows = [{"time": "09:00:00", "n": "a", "date": f"2024-03-0{day}"} for day in (1, 3)]
    assert read(json.dumps(rows)).times.tolist() == [0, 2 * 86400]


def test_skip_bad_leaves_out_whole_rows_and_says_so(read):
    rows = [f"{n}.5,0.{n + 10},{n}" for n in range(30)]
    rows[3], rows[5], rows[7] = "soon,0.5,3", "5.5,long,5", "7.5"
    text = "time,duration,size\n" + "\n".join(rows)
    with pytest.raises(bq.TraceError, match="skip_bad=True"):
        read(text)
    trace = read(text, skip_bad=True)
    kept = [n for n in range(30) if n not in (3, 5, 7)]
    assert trace.times.tolist() == trace.sizes.tolist() == kept
    assert trace.durations.tolist() == [(n + 10) / 100 for n in kept]
    assert "Left out 3 rows" in trace.notes[0]


def test_skip_bad_settles_no_doubt(read):
    with pytest.raises(bq.TraceError, match="dayfirst"):
        read("time\n01/02/2024\n01/02/2024\n02/02/2024\n01/03/2024\n", skip_bad=True)


def test_rotated_logs_make_one_trace(tmp_path):
    log, rows = LOGS["w3c"], requests([(1000 * n, n, n) for n in range(6)])
    (tmp_path / "old").mkdir()
    (tmp_path / "old/a.log.2.gz").write_bytes(gzip.compress(log.text(rows[:2]).encode()))
    (tmp_path / "a.log.1").write_text(log.text(rows[2:]))
    (tmp_path / "a.log").write_text(log.head)
    (tmp_path / ".hidden").write_text("1\n")
    files = [tmp_path / "a.log.1", tmp_path / "old/a.log.2.gz", tmp_path / "a.log.1"]
    for path in (tmp_path, files, [f"{tmp_path}/*.1", tmp_path / "old"]):
        trace = bq.read_trace(path)
        assert trace.times.tolist() == trace.sizes.tolist() == list(range(6))


def test_several_files_settle_the_order_of_day_and_month_together(tmp_path):
    (tmp_path / "1.csv").write_text("time,size\n12/02/2024,1\n")
    (tmp_path / "2.csv").write_text("size,time\n2,13/02/2024\n")
    trace = bq.read_trace(tmp_path)
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 86400], [1, 2])


def test_an_error_names_the_file_among_several(tmp_path):
    (tmp_path / "1.csv").write_text("time\n1.5\n2.5\n")
    (tmp_path / "2.csv").write_text("time\n3.5\n4.5\nx\n")
    with pytest.raises(bq.TraceError, match=r"line 4 of .*2\.csv: 'x'"):
        bq.read_trace(tmp_path)
    (tmp_path / "2.csv").write_text("when\n3.5\n")
    with pytest.raises(bq.TraceError, match=r"2\.csv has no column 'time'"):
        bq.read_trace(tmp_path)
    (tmp_path / "2.csv").write_text("time\n0.5\n")
    assert bq.read_trace(tmp_path).times.tolist() == [0, 1, 2]
    (tmp_path / "2.csv").write_text("time\n1.5\n3.5\n")
    with pytest.warns(bq.AccuracyWarning, match="share one clock"):
        assert bq.read_trace(tmp_path).times.tolist() == [0, 0, 1, 2]


def test_several_captures(tmp_path):
    (tmp_path / "a").write_bytes(pcap([(7, 0, 60)]))
    (tmp_path / "b").write_bytes(pcap([(5, 0, 90)]))
    trace = bq.read_trace(tmp_path)
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 2], [90, 60])
    (tmp_path / "c").write_text("time\n1\n")
    with pytest.raises(bq.TraceError, match="only files of one kind"):
        bq.read_trace(tmp_path)


@pytest.mark.parametrize(
    "oddity",
    [
        "",
        "\r\n\r\n# restart\r\n",
        '1500.25,1,"a\n' + "9,9,b\n" * 900 + '"\n',
        "soon,1,a\n",
        "1,2,3,4\n",
        "Total,1,a\n",
    ],
)
@pytest.mark.parametrize("skip_bad", [False, True])
def test_a_long_file_reads_the_same_in_pieces(read, monkeypatch, oddity, skip_bad):
    rows = [f"{n}.5,{n * n},é\n" for n in range(2000)]
    at = 2000 if "Total" in oddity else 1500
    text = "time,size,by\n" + "".join([*rows[:at], oddity, *rows[at:]])

    def outcome():
        try:
            trace = read(text, skip_bad=skip_bad)
        except bq.TraceError as error:
            return str(error)
        return trace.times.tolist(), trace.sizes.tolist(), trace.notes

    whole = outcome()
    monkeypatch.setattr("burstq._traces.formats.sources.PIECE", 4096)
    assert outcome() == whole


def test_a_long_log_is_never_in_memory_as_a_whole(read, monkeypatch):
    rows = requests([(1000 * n, 7, n) for n in range(1500)])
    text = LOGS["nginx"].text(rows[:1400]) + '192.0.2.1 - - [01/Mar/2024:09:00:00 +0000] "GET\n'
    monkeypatch.setattr("burstq._traces.formats.sources.PIECE", 2**15)
    monkeypatch.setattr("burstq._traces.formats.sources.Source.read", None)
    with pytest.warns(bq.AccuracyWarning, match=r"Left out 1 line .* line 1401\)"):
        assert read(text + LOGS["nginx"].text(rows[1400:])).sizes.tolist() == list(range(1500))


def test_a_log_of_errors_beside_the_access_logs(tmp_path):
    (tmp_path / "access.log").write_text(LOGS["nginx"].text(requests([(0, 5, 1), (2000, 5, 2)])))
    (tmp_path / "error.log").write_text("2024/03/01 09:00:01 [error] 7#7: no upstream\n")
    with pytest.warns(bq.AccuracyWarning, match=r"Left out 1 file that held no nginx log .*error\.log"):
        assert bq.read_trace(tmp_path).times.tolist() == [0, 2]
