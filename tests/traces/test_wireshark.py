"""Wireshark's CSV export, whose column Time follows the display format."""

import pytest

import burstq as bq

SECONDS = ["0.000000", "0.750000", "1.000000", "3.500000"]


def export(times, info="443 \u2192 80 [SYN, ACK] Seq=0 Len=0"):
    rows = [("No.", "Time", "Source", "Destination", "Protocol", "Length", "Info")]
    rows += [(n * n + 1, time, "10.0.0.1", "fe80::1", "TCP", 60 + n, info) for n, time in enumerate(times)]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)


def check(trace):
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 0.75, 1, 3.5], [60, 61, 62, 63])


@pytest.mark.parametrize("start", ["", "170000000", "10:15:0", "2024-03-01 10:15:0"])
@pytest.mark.parametrize("mark", ".,")
def test_each_format_of_the_time(read, start, mark):
    check(read(export([start + time.replace(".", mark) for time in SECONDS])))


@pytest.mark.parametrize(
    "info", ['tag ""a"", ""b""', r"tag \"a\", \"b", r'say \""a\""', "C:\\", "Dup ACK 5#1", ""]
)
def test_any_info(read, info):
    check(read(export(SECONDS, info)))


def test_the_time_since_the_packet_before_is_not_taken_for_the_time(read):
    text = export(["0.000000", "0.750000", "0.250000", "2.500000"])
    with pytest.raises(bq.TraceError, match='Give kind as "gaps" or "times"'):
        read(text)
    check(read(text, kind="gaps"))
    assert read(text, kind="times").times.tolist() == [0, 0.25, 0.75, 2.5]


def test_a_time_reference_is_reported(read):
    with pytest.raises(bq.TraceError, match=r"line 3: '\*REF\*'"):
        read(export(["0.000000", "*REF*", "0.250000", "2.500000"]))


def test_the_fields_of_tshark(read):
    rows = "".join(f"170000000{time}\t{60 + n}\t{n}\n" for n, time in enumerate(SECONDS))
    check(read("frame.time_epoch\tframe.len\ttcp.len\n" + rows))
