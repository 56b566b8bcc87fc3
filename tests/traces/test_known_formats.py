"""The logs of well-known programs."""

import gzip
import io
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import burstq as bq
from burstq._traces.known.catalogue import FORMATS
from known_logs import LOGS, combined, requests

REQUESTS = requests([(125, 120, 512), (410, 1500, 2048), (1920, 35, 0), (2040, 62, 18000), (5215, 305, 96)])

LOG = rb"""192.0.2.1 - - [31/Dec/2023:23:59:58 +0100] "GET / HTTP/1.1" 200 2326
2001:db8::1 - Ada King [31/Dec/2023:23:00:01 +0000] "GET /?q=\"a, b\" HTTP/1.1" 304 - "-" "curl/8 (x; y)"

example.org:443 192.0.2.1 - - [31/Dec/2023:23:59:59 +0100] "\x16\x03" 400 157 "-" "-"
"""


@pytest.mark.parametrize("content", [LOG, gzip.compress(LOG), b"\r\n" + LOG.replace(b"\n", b"\r\n")])
def test_common_and_combined_lines_give_times_and_sizes(content):
    trace = bq.read_trace(io.BytesIO(content))
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 1, 3], [2326, 157, 0])


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("name", LOGS)
def test_each_format_gives_the_same_requests(read, name, forced):
    log = LOGS[name]
    trace = read(log.text(REQUESTS), format=name.partition(",")[0] if forced else None)
    stamps = [getattr(r, log.stamp) for r in REQUESTS]
    stamps = [stamp.replace(microsecond=0) for stamp in stamps] if log.whole_seconds else stamps
    order = np.argsort(stamps, kind="stable")
    assert log.title in trace._origin.format
    assert trace.stamp == log.stamp
    assert trace.times.tolist() == [(stamps[row] - min(stamps)).total_seconds() for row in order]
    assert trace.durations.tolist() == [REQUESTS[row].ms / 1000 for row in order]
    if log.has_sizes:
        assert (trace.sizes.tolist(), trace._origin.size_unit) == (
            [REQUESTS[row].size for row in order],
            "bytes",
        )


@pytest.mark.parametrize("name", [name for name in LOGS if name not in ("jmeter, XML", "otel, console")])
def test_a_line_that_is_no_request_is_counted(read, name):
    log = LOGS[name]
    text = log.text(REQUESTS[:2]) + "reloading\n" + log._replace(head="").text(REQUESTS[2:])
    line = text[: text.index("reloading")].count("\n") + 1
    with pytest.warns(bq.AccuracyWarning, match=rf"Left out 1 (line|row) .* line {line}\)"):
        assert len(read(text).times) == len(REQUESTS)


def test_a_request_that_reached_no_server_has_no_duration(read):
    text = LOGS["haproxy"].text(REQUESTS[:2]).replace("3/40/1/2/163", "3/5000/-1/-1/5003")
    assert_array_equal(read(text).durations, [np.nan, 1.5])


def test_a_whole_number_after_a_request_is_no_sure_duration(read):
    text = "".join(f"{combined(r.start, r)} {r.ms}\n" for r in REQUESTS)
    with pytest.raises(bq.TraceError, match="whole numbers"):
        _ = read(text).durations
    assert read(text, duration_unit="ms").durations[0] == 0.12
    assert read(text, format="apache").durations[0] == 0.00012
    assert read("".join(f"{combined(r.start, r)} 80 {r.size + 300}\n" for r in REQUESTS)).durations is None


def test_the_fields_of_a_w3c_log_may_change(read):
    text = (
        LOGS["w3c"].text(REQUESTS[:1]) + "#Date: a\n#Fields: time-taken date time\n250 2024-03-01 09:00:07\n"
    )
    trace = read(text)
    assert (trace.times.tolist(), trace.durations.tolist()) == ([0, 7], [0.12, 0.25])


def test_another_field_has_the_unit_of_its_format(read):
    assert read(LOGS["envoy"].text(REQUESTS), duration="duration").durations[0] == 0.129
    assert (
        read(
            LOGS["k6, JSON"].text(REQUESTS), where={"metric": "http_req_waiting", "type": "Point"}
        ).durations[0]
        == 0.001
    )


def test_the_spans_of_one_service(read):
    assert read(LOGS["otel"].text(REQUESTS), where={"service": "stock"}).durations.tolist() == [0.001] * 5


def test_a_format_can_be_refused_or_turned_off(read):
    with pytest.raises(bq.TraceError, match="is no HAProxy log"):
        read("time\n1\n", format="haproxy")
    with pytest.raises(bq.TraceError, match=r"format is 'squid'. Give one of alb, apache"):
        read("time\n1\n", format="squid")
    assert len(read(LOGS["k6"].text(REQUESTS), format="csv").times) == 10


def test_xml_expands_no_entities_and_has_a_depth(read):
    with pytest.raises(bq.TraceError, match="DOCTYPE"):
        read('<!DOCTYPE testResults [<!ENTITY a "1">]>\n<testResults><sample t="&a;" ts="1"/></testResults>')
    with pytest.raises(bq.LimitError, match="100 levels"):
        read("<testResults>" + "<a>" * 200)


def test_the_xml_of_a_test_that_still_runs(read):
    with pytest.warns(bq.AccuracyWarning, match="cut short"):
        assert len(read(LOGS["jmeter, XML"].text(REQUESTS)[:-150]).times) == 4


@settings(max_examples=150)
@given(
    st.sampled_from(list(LOGS)),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), st.text('"\\[]{}<>/:,;.-=# \t\n09eé', max_size=3))
    ),
    st.sampled_from([None, None, None, *FORMATS]),
)
def test_a_damaged_log_gives_a_trace_or_a_trace_error(read, name, edits, forced):
    text = LOGS[name].text(REQUESTS[:3])
    for share, length, new in edits:
        at = int(share * len(text))
        text = text[:at] + new + text[at + length :]
    with suppress(bq.TraceError), warnings.catch_warnings(action="ignore", category=bq.AccuracyWarning):
        trace = read(text, format=forced)
        assert trace.durations is None or len(trace.durations) == len(trace.times)


@pytest.mark.parametrize(
    "tail", ["\t{}", " [{}]", ' "rt={}"', ' "10.0.0.1, 10.0.0.2" TLSv1.3 {} -', " took={}s"]
)
def test_a_request_time_anywhere_in_the_tail(read, tail):
    lines = (combined(r.start, r).replace("192.0.2.1, 10.0.0.1", '"192.0.2.1, 10.0.0.1"') for r in REQUESTS)
    text = "".join(line + tail.format(r.seconds) + "\n" for line, r in zip(lines, REQUESTS, strict=True))
    assert read(text).durations.tolist() == [r.ms / 1000 for r in REQUESTS]


def test_the_bytes_with_their_headers_are_no_duration(read):
    assert read("".join(f"{combined(r.start, r)} {r.size + 310}\n" for r in REQUESTS)).durations is None


def test_a_header_may_be_respelled(read):
    text = (
        LOGS["k6"]
        .text(REQUESTS)
        .replace("metric_name,timestamp,metric_value", "Metric Name,TIMESTAMP,Metric Value")
    )
    assert len(read(text).durations) == len(REQUESTS)
    assert read("timestamp,elapsed\n1709283600.5,0.25\n").durations.tolist() == [0.25]
