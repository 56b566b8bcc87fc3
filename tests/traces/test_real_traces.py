import numpy as np
import pytest

import burstq as bq


@pytest.mark.parametrize(
    ("name", "slot", "read_as", "figures"),
    [
        ("AzureLLMInferenceTrace_code.csv", "1s", ("times", "TIMESTAMP", None), (3436, 8819, 67)),
        ("BC-pAug89-small.TL", "50ms", ("times", 0, "s"), (5042, 100001, 56)),
        ("bicup2006.dat", None, ("counts", "DEMAND", None), (1323, 34229, 136)),
        ("bicup2006.csv", None, ("counts", "DEMAND", None), (1323, 34229, 136)),
    ],
)
def test_public_traces_need_no_options(shared_data, name, slot, read_as, figures):
    trace = bq.read_trace(shared_data / name)
    counts = trace.counts(slot)
    assert (trace.kind, trace.column, trace.unit) == read_as
    assert (len(counts), counts.sum(), counts.max()) == figures


def test_packet_lengths_are_the_sizes(shared_data):
    path = shared_data / "BC-pAug89-small.TL"
    assert np.array_equal(bq.read_trace(path).sizes, np.loadtxt(path)[:, 1])


def test_a_lone_column_of_frame_sizes_is_counts(shared_data):
    path = shared_data / "longmemo_videoVBR.txt"
    assert np.array_equal(bq.read_trace(path).counts(), np.loadtxt(path))


@pytest.mark.parametrize(
    ("name", "column", "loading"),
    [
        ("seriesL.csv", "block2", {"delimiter": ",", "skiprows": 1, "usecols": 2}),
        ("silenceOfTheLambs_terse", 0, {"usecols": 0}),
    ],
)
def test_a_table_of_several_series_needs_a_column(shared_data, name, column, loading):
    path = shared_data / name
    with pytest.raises(bq.TraceError, match=f"column as .*{column!r}"):
        bq.read_trace(path)
    assert np.array_equal(bq.read_trace(path, column=column).counts(), np.loadtxt(path, **loading))


def test_json_lines_in_milliseconds(shared_data):
    trace = bq.read_trace(shared_data / "mooncake_conversation_trace.jsonl", unit="ms")
    counts = trace.counts("3s")
    assert (trace.column, len(counts), counts.sum(), counts.max()) == ("timestamp", 1179, 12031, 43)


@pytest.mark.parametrize(
    ("name", "packets"),
    [
        ("afs.pcap", 601),
        ("ipoib.pcap", 30),
        ("tcp-handshake-nano.pcap", 3),
        ("of13_ericsson.pcapng", 174),
        ("test008_be.pcapng", 4),
    ],
)
def test_captures(shared_data, name, packets):
    trace = bq.read_trace(shared_data / "captures" / name)
    assert len(trace.times) == len(trace.sizes) == packets


def test_a_capture_with_a_packet_without_a_time(shared_data):
    with pytest.warns(bq.AccuracyWarning, match="1 packet without a time|missed 53 packets") as caught:
        assert len(bq.read_trace(shared_data / "captures" / "test101_le.pcapng").times) == 3
    assert len(caught) == 2
