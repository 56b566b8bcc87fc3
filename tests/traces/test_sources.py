"""Streams, compression, and files that hold far too much."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import zipfile

import pytest

import burstq as bq
from capture_files import pcap

TEXT = b"time\n1\n2\n4\n"
CONTENTS = {"text": TEXT, "json": b'{"times": [1, 2, 4]}', "pcap": pcap([(n, 0, 60) for n in (1, 2, 4)])}


@pytest.mark.parametrize("form", CONTENTS)
@pytest.mark.parametrize(
    "packing",
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: gzip.compress(data[:7]) + gzip.compress(data[7:]),
        lambda data: gzip.compress(gzip.compress(data)),
    ],
)
def test_any_format_may_be_packed_and_come_from_a_stream(read, monkeypatch, form, packing):
    data = packing(CONTENTS[form])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for trace in (read(data), bq.read_trace(io.BytesIO(data)), bq.read_trace("-")):
        assert trace.times.tolist() == [0, 1, 3]


def test_an_open_file_is_named_and_left_open(tmp_path):
    (path := tmp_path / "log.txt").write_bytes(b"\xef\xbb\xbf" + TEXT)
    with path.open(encoding="utf-8") as file:
        assert "3 arrivals in 3 s: times in s from column 'time' of " + str(path) in repr(bq.read_trace(file))
        assert not file.closed
    with pytest.raises(bq.TraceError, match=r"log\.txt cannot be read: .*closed"):
        bq.read_trace(file)


def test_binary_data_in_a_file_opened_as_text_is_explained():
    with pytest.raises(bq.TraceError, match='mode "rb"'):
        bq.read_trace(io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT)), encoding="utf-8"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/fd")
def test_a_pipe_is_read_once():
    reader, writer = os.pipe()
    os.write(writer, CONTENTS["pcap"])
    os.close(writer)
    assert bq.read_trace(f"/dev/fd/{reader}").times.tolist() == [0, 1, 3]
    os.close(reader)


@pytest.mark.parametrize("packing", [gzip.compress, bz2.compress, lzma.compress])
def test_a_damaged_packing_is_refused(read, packing):
    data = packing(TEXT)
    for bad in (data[:12], data[:15] + b"\xff\xff\xff\xff" + data[19:]):
        with pytest.raises(bq.TraceError, match="cut short or damaged"):
            read(bad)


@pytest.mark.parametrize("packing", [gzip.compress, lzma.compress])
@pytest.mark.parametrize("form", ["text", "json", "pcap"])
def test_a_packed_file_that_is_cut_short_gives_its_whole_records(read, packing, form):
    seconds = [1_700_000_000 + n * n for n in range(2000)]
    line = {"text": "%d\n", "json": '{"time": %d}\n'}.get(form)
    data = "".join(line % n for n in seconds).encode() if line else pcap([(n, 0, 60) for n in seconds])
    packed = packing(data)
    with pytest.warns(bq.AccuracyWarning, match="cut short"):
        times = read(packed[: len(packed) // 2]).times
    assert len(times) > 500
    assert times.tolist() == [n * n for n in range(len(times))]


def test_a_zip_archive_is_named(read):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("log.csv", TEXT)
    with pytest.raises(bq.TraceError, match="zip archive, but no xlsx"):
        read(data.getvalue())


def test_an_endless_stream_is_refused(monkeypatch):
    class Endless:
        def read(self, size):
            return b"1\n" * (size // 2)

    monkeypatch.setattr("burstq._traces.formats.sources.MOST_BYTES", 10**7)
    with pytest.raises(bq.LimitError, match="for a stream"):
        bq.read_trace(Endless())


@pytest.mark.parametrize("depth", [200, 10**6])
@pytest.mark.parametrize("lines", [1, 2])
def test_deep_json_is_refused(read, depth, lines):
    with pytest.raises(bq.LimitError, match="nested past the limit of 100"):
        read(('{"a":' * depth + "1" + "}" * depth + "\n") * lines)


def test_deep_arrays_are_refused(read):
    with pytest.raises(bq.LimitError, match="nested past the limit of 100"):
        read("[" * 10**6 + "1" + "]" * 10**6)


@pytest.mark.parametrize(
    ("piece", "times", "limit"),
    [
        ("1,", 20_000, "16,384 columns"),
        ("1 ", 20_000, "16,384 columns"),
        ("1", 2**21, "bytes in a line"),
        (",\n", 200_000, "empty lines"),
        ("#\n", 200_001, "comments"),
    ],
)
def test_text_of_an_absurd_shape_is_refused(read, piece, times, limit):
    with pytest.raises(bq.LimitError, match=limit):
        read(piece * times + "1\n")


def test_too_many_json_columns_are_refused(read):
    with pytest.raises(bq.LimitError, match="16,384 columns"):
        read(str([[1] * 20_000]))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_a_small_file_that_unpacks_to_far_too_much_is_refused_under_a_memory_cap():
    program = """if True:
        import resource, burstq
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        try: burstq.read_trace("-")
        except burstq.LimitError as error: print(error)
    """
    four_gigabytes = gzip.compress(b"0\n" * 2**21) * 1024
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=four_gigabytes,
        capture_output=True,
        env=environment,
        check=True,
    )
    assert run.stdout.startswith(b"standard input unpacks to")
