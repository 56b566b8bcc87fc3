"""JSON and JSON Lines."""

import json
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq

RECORDS = [{"time": 0.5, "size": 100, "by": "Zoë"}, {"size": 60, "time": 1.25}, {"time": 4, "size": 1500}]
ROWS = [[record["time"], record["size"]] for record in RECORDS]
FRAME = pd.DataFrame(RECORDS)


def lines(records, **options):
    return "".join(json.dumps(record, **options) + "\n" for record in records)


FORMS = {
    "lines": lines(RECORDS),
    "lines in UTF-16": lines(RECORDS, ensure_ascii=False).encode("utf-16"),
    "lines with comments and blanks": "# log\r\n" + lines(RECORDS).replace("\n", "\r\n\r\n// more\r\n"),
    "lines in a two-byte code page": lines(RECORDS).replace("Zo\\u00eb", "表").encode("cp932"),
    "indented records in a row": lines(RECORDS, indent=2),
    "lines of arrays": lines(ROWS),
    "lines with arrays inside": lines({**record, "ids": [1, 2]} for record in RECORDS),
    "numbers as text": lines({key: f" {value}" for key, value in record.items()} for record in RECORDS),
    "nested keys": lines({"meta": {"timestamp": time}, "body": {"size": size}} for time, size in ROWS),
    "a rival further in": lines({**record, "reply": {"time": n}} for n, record in enumerate(RECORDS)),
    "array of records": json.dumps(RECORDS),
    "array of rows": json.dumps(ROWS),
    "array of rows with a header": json.dumps([["Time", "Size"], *ROWS]),
    "object of columns": json.dumps(FRAME[["time", "size"]].to_dict("list")),
    "envelope": json.dumps({"count": 3, "tags": ["a"], "shape": [3, 2], "result": {"events": RECORDS}}),
    "wrapped": json.dumps({"result": [{"name": "x", "values": ROWS}]}),
    "stated unit": json.dumps({"unit": "ms", "times": [500, 1250, 4000], "sizes": [100, 60, 1500]}),
    **{f"pandas {how}": FRAME.to_json(orient=how) for how in ("columns", "index", "split", "table")},
    "pandas, filtered": FRAME.set_axis([2, 9, 10]).to_json(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(read, form):
    trace = read(FORMS[form])
    assert trace.times.tolist() == [0, 0.75, 3.5]
    assert trace.sizes.tolist() == [100, 60, 1500]


@pytest.mark.parametrize(
    ("document", "options"),
    [
        ([4, 2, 7], {}),
        ({"counts": [4, 2, 7], "slot": 60}, {}),
        ({"10": 7, "8": 4, "9": 2}, {"column": 1}),
        ({"count": {"2024-01-03": 7, "2024-01-01": 4, "2024-01-02": 2}}, {}),
        ({"a": [1, 0, 1], "b": [4, 2, 7]}, {"column": "B"}),
        ({"in": {"counts": [1]}, "out": {"counts": [4, 2, 7]}}, {"column": "out.counts"}),
        ({"data": [{"x": {"n": n}, "y": 1} for n in (4, 2, 7)]}, {"column": "data.x.n"}),
        ({"data": [{"x": {"n": n}, "y": 1} for n in (4, 2, 7)]}, {"column": "n"}),
    ],
)
def test_counts_and_the_column_that_settles_a_doubt(read, document, options):
    assert read(json.dumps(document), **options).counts().tolist() == [4, 2, 7]
    if options:
        with pytest.raises(bq.TraceError, match="Give column as"):
            read(json.dumps(document))


def test_numbers_with_a_stated_unit_are_not_taken_for_counts(read):
    with pytest.raises(bq.TraceError, match='Give kind as "gaps" or "times"'):
        read('{"unit": "ms", "data": [5, 3, 30]}')


def test_a_duration_further_in_is_not_the_time(read):
    text = lines({"seen": 1_700_000_000 + n * n, "reply": {"time": n % 2 + 0.5}} for n in range(4))
    assert read(text).column == "seen"


@pytest.mark.parametrize(
    "text",
    [
        "[1700000000.123456789, 1700000000.123456792]",
        '{"ts": 1700000000123456789}\n{"ts": 1700000000123456792}',
        '["2023-11-14T22:13:20.123456789Z", "2023-11-14T23:13:20.123456792+01:00"]',
    ],
)
def test_no_digit_is_lost(read, text):
    assert read(text).counts("1ns").tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"time": 1}\n\n{"time": "soon"}\n{"time": 3}', "line 3: 'soon' in column 'time'"),
        ('{"time": 1}\n{"tim": "x"}\n{"time": 3}', "line 2: the empty cell"),
        ('{"time": 1}\n{"time": 2}\nnull', "line 3: the empty cell"),
        ('{"time": 1}\n{"time": true}\n{"time": 3}', "line 2: 'true'"),
        ('{"time": 1}\n{"time": "2\\u00005"}\n{"time": 3}', "line 2: '2.5'"),
        ('{"time": 1}\n{"time": 2, "time": 4}\n{"time": 3}', "line 2: .* given twice"),
        ('{"time": 1}\n{"time": 2\n{"time": 3}', "line 2: the JSON is not valid"),
        ('{"time": 1\n{"time": 2}\n{"time": 3}', "line [12]: the JSON is not valid"),
        ('{"time": 1}\n{"time": 2}\n{"ti', "line 3: the JSON is not valid"),
        ("{'time': 1}\n{'time': 2}", "line 1: the JSON is not valid"),
        ("[\n1,\n2\n3]", "line 4: the JSON is not valid"),
        ("[3,\n1,\nNaN,\n2]", "line 3, item 3: 'NaN'"),
        ("[3, [1], 2]", r"line 1, item 2: '\[...\]'"),
        ('{"a": "x",\n"counts": [3,\nnull, 2]}', "line 3, item 2: the empty cell in column 'counts'"),
        ('{"log": [{"time": 1},\n{"a": "b",\n"time": "x"}, {"time": 2}]}', "line 3, item 2: 'x'"),
        ('{"0.5": 1,\n"0.5": 2}', "line 1: the key '0.5' is given twice"),
    ],
)
def test_a_bad_value_is_reported_with_its_line(read, text, message):
    with pytest.raises(bq.TraceError, match=rf"trace\.csv, {message}"):
        read(text)


@pytest.mark.parametrize(
    "text", ["[]", "{}", '{"data": []}', '["a", "b"]', '{"a": "b"}\n{"a": "c"}', "[[], []]"]
)
def test_json_without_numbers_is_refused(read, text):
    with pytest.raises(bq.TraceError, match="without a series"):
        read(text)


def test_records_far_below_the_head_are_read(read):
    trace = read(lines({"time_ms": n, "size": n * n} for n in range(3000)))
    assert trace.counts("1ms").tolist() == [1] * 3000
    assert trace.sizes.tolist() == [n * n for n in range(3000)]


ODD_RECORDS = [
    '{"meta": {"time": %s}, "size": 7}',
    '{"size": 7, "meta": {"a": [{"time": 0}], "time": " %s"}}',
    '{"meta": {"time": "\\u0030%s"}, "size": 7, "note": "time"}',
    '{"meta": {"time": %s},\n "size": 7, "x": NaN}',
    '\n{"meta": {"time": %se0}, "size": 7.0}',
]


@pytest.mark.parametrize("odd", ODD_RECORDS)
@pytest.mark.parametrize("shape", ["lines", "array"])
def test_a_long_file_is_read_in_blocks_and_keeps_its_lines(read, odd, shape):
    records = [ODD_RECORDS[0] % f"{n}.000000001" for n in range(9000)]
    records[8000] = odd % "8000.000000001"

    def text():
        return "\n".join(records) if shape == "lines" else "[" + ",\n".join(records) + "]"

    trace = read(text())
    assert (trace.times.tolist(), trace.sizes.tolist()) == (list(range(9000)), [7] * 9000)
    line = 8501 + odd.count("\n")
    for value, message in [
        ('"x"', "'x'"),
        ("null", "the empty cell"),
        ("[1]", r"'\[\.\.\."),
        ('1, "time": 2', ".* twice"),
    ]:
        records[8500] = ODD_RECORDS[0] % value
        with pytest.raises(bq.TraceError, match=f"line {line}(, item 8501)?: {message}"):
            read(text())


def test_a_very_long_file_is_read_in_pieces(read):
    records = [json.dumps({"time": n + 0.5, "note": "a" * 1000}) for n in range(5000)]
    assert read("\n".join(records)).times.tolist() == list(range(5000))
    records[4000] = '{"time": "x"}'
    with pytest.raises(bq.TraceError, match="line 4001: 'x'"):
        read("\n".join(records))


def test_broken_lines_are_left_out_on_request(read):
    text = 'starting up\n{"time": 1.5}\n{"time": 2\n{"time": 3}\n{"time": 4}\n{"ti'
    trace = read(text, skip_bad=True)
    assert trace.times.tolist() == [0, 1.5, 2.5]
    assert "Left out 3 " in trace.notes[0]


keys = st.sampled_from(["time", "count", "size", "columns", "unit", "key", "a", "", "0", "1", "2024-01-02"])
plain = st.sampled_from([None, True, 0, 3, 2.5, 1_700_000_000, "ms", "2024-01-02", "\ud800"])
documents = st.recursive(plain, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(keys, inner))


@settings(max_examples=50)
@given(st.lists(documents, min_size=1, max_size=2))
def test_any_json_gives_a_trace_or_a_trace_error(read, values):
    with suppress(bq.TraceError):
        trace = read(lines(values))
        assert len(trace.counts() if trace.kind == "counts" else trace.times) > 0
