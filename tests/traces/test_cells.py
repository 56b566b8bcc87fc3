"""Free text in the cells beside the times."""

import csv
import io
import json
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq

SECONDS = [0, 2, 3, 9, 11, 30]
STAMPS = [f"2024-05-20T10:00:{second:02}Z" for second in SECONDS]


def table(texts, delimiter=",", *, text_first=False):
    """As a program writes it that knows no quoting."""
    rows = [("time", "text"), *zip(STAMPS, texts, strict=True)]
    return "".join(delimiter.join(row[::-1] if text_first else row) + "\n" for row in rows)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("has_header", [True, False])
def test_a_row_that_starts_with_a_hash_is_a_row(read, delimiter, has_header):
    text = table(["# Task", "hi", "#general", "a", "## Sum this", "b"], delimiter, text_first=True)
    text = text.replace("\nhi", "\n# a true comment\nhi").removeprefix(
        "" if has_header else f"text{delimiter}time\n"
    )
    with pytest.warns(bq.AccuracyWarning, match="Read 3 lines as data"):
        assert read(text).times.tolist() == SECONDS


def test_every_row_may_start_with_a_hash(read):
    with pytest.warns(bq.AccuracyWarning, match="Read 6 lines as data"):
        assert read(table(["# Task"] * 6, text_first=True)).times.tolist() == SECONDS


def test_a_row_that_is_commented_out_stays_out(read):
    assert read(table(["a", '5"', "c", "d", "e", "f"]).replace(STAMPS[3], f"# {STAMPS[3]}")).times.size == 5


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("text_first", [False, True])
@pytest.mark.parametrize(
    "texts",
    [
        ["hat", '"red shoes', "bag", "pen", 'monitor 24"', "cup"],
        ["hat", '"red shoes', 'monitor 24"', "bag", "pen", "cup"],
        ['"red shoes', "hat", "bag", "pen", "mug", "cup"],
        ["hat", '"red shoes', "bag", '"blue" hat', "mug", '"cup'],
    ],
)
def test_a_stray_quote_swallows_no_rows(read, delimiter, text_first, texts):
    with pytest.warns(bq.AccuracyWarning, match="opening quote"):
        assert read(table(texts, delimiter, text_first=text_first)).times.tolist() == SECONDS


@pytest.mark.parametrize("text_first", [False, True])
@pytest.mark.parametrize(
    "cell",
    [
        '"sum these\n1 2 3\n4 5 6\n7 8 9"',
        '"a table\n\n1,2,3\n# 4,5\n6;7\n"',
        '"' + "1,2\t3\n" * 2000 + '"',
        "word " * 250_000,
        '"' + "a, 1 " * 40_000 + '"',
        "one\u2028two\u2029three\x85four\x0cfive",
        "é" * 79 + "\N{PARTY POPPER}" * 9,
    ],
    ids=["lines", "table", "many lines", "long", "long and quoted", "separators", "wide characters"],
)
def test_a_cell_may_hold_any_text(read, cell, text_first):
    trace = read(table([cell, cell, "a", cell, "b", cell], text_first=text_first))
    assert (trace.times.tolist(), trace.column) == (SECONDS, "time")


@pytest.mark.parametrize("mark", ["\u2028", "\x85"])
def test_a_file_with_no_other_line_ends_may_have_unicode_ones(read, mark):
    assert read(table("abcdef").replace("\n", mark)).times.tolist() == SECONDS


def test_a_separator_inside_json_text_ends_no_line(read):
    lines = (json.dumps({"time": stamp, "text": "a\u2028b"}, ensure_ascii=False) for stamp in [*STAMPS, "x"])
    with pytest.raises(bq.TraceError, match="line 7: 'x'"):
        read("\n".join(lines))


@pytest.mark.parametrize("line", ["{}.5,%s\n", '{{"time": {}.5, "text": "%s"}}\n'])
def test_one_emoji_takes_no_more_memory(line):
    data = "".join((line % ("a" * 2000)).format(n) for n in range(5000)).encode()
    peaks = []
    for each in (data, data, data.replace(b"aaaa", "\N{PARTY POPPER}".encode(), 1)):
        tracemalloc.start()
        bq.read_trace(io.BytesIO(each))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.4 * peaks[1]


def test_seconds_in_brackets_start_the_lines_of_a_log(read):
    assert read("[    1.500] eth0: up\n[   12.250] usb 1-1: 2 new\n").times.tolist() == [0, 10.75]


def test_a_line_of_a_log_without_a_time_is_reported_or_skipped(read):
    text = "2024-05-20 10:00:00 got a\n2024-05-20 10:00:02 oh no no\nTraceback:\n2024-05-20 10:00:03 ok\n"
    with pytest.raises(bq.TraceError, match="line 3: "):
        read(text)
    assert read(text, skip_bad=True).times.tolist() == [0, 2, 3]


@settings(max_examples=100, derandomize=True)
@given(
    st.lists(st.text(' \t\n,;|"a1\u2028', max_size=30), min_size=6, max_size=6),
    st.sampled_from(",;\t|"),
    st.booleans(),
)
def test_the_head_of_a_file_is_split_as_the_csv_module_wrote_it(read, texts, delimiter, text_first):
    rows = [("time", "text"), *zip(STAMPS, texts, strict=True)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(
        r[::-1] if text_first else r for r in rows
    )
    assert read(text.getvalue(), column="time").times.tolist() == SECONDS
