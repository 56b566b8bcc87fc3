"""DataFrames and Parquet files read as their CSV does."""

import io
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import burstq as bq

pa = pytest.importorskip("pyarrow")

SECONDS = pd.Series([0.1, 4.25, 0.3, 2.0])
DATES = pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta(SECONDS * 1000, "ms")
FRAME = pd.DataFrame(
    {"time": DATES, "duration": [0.5, np.nan, 0.1, 2], "bytes": [1, 2, 3, 4], "by": list("aébb")}
)

FORMS = {
    "dates": FRAME,
    "zone": FRAME.assign(time=DATES.dt.tz_localize("Asia/Tokyo")),
    "milliseconds": FRAME.assign(time=DATES.dt.as_unit("ms")),
    "text": FRAME.astype(str),
    "objects": FRAME.astype(object),
    "seconds": FRAME.assign(time=SECONDS),
    "epoch": FRAME.assign(time=SECONDS + 1_709_283_600),
    "short floats": FRAME.assign(time=SECONDS).astype({"time": "float32", "duration": "float32"}),
    "timedeltas": FRAME.assign(time=DATES - DATES[0], duration=pd.to_timedelta(FRAME.duration, "s")),
    "index": FRAME.set_index("time"),
    "index without a name": FRAME.set_index("time").rename_axis(None),
    "filtered": FRAME.set_axis([7, 2, 9, 40]),
    "nullable": FRAME.convert_dtypes(),
    "arrow": FRAME.convert_dtypes(dtype_backend="pyarrow"),
    "categories": FRAME.astype("category"),
    "date and time": FRAME.assign(date=DATES.dt.normalize(), time=DATES.dt.time),
    "ends": FRAME.assign(end=DATES + pd.to_timedelta(FRAME.duration, "s")).drop(columns="duration"),
}


def parquet(frame):
    frame.to_parquet(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("given", [lambda frame: frame, parquet, pa.Table.from_pandas])
@pytest.mark.parametrize("form", FORMS)
def test_every_type_of_column(form, given):
    trace = bq.read_trace(given(FORMS[form]))
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 0.2, 1.9, 4.15], [1, 3, 4, 2])
    assert_array_equal(trace.durations, [0.5, 0.1, 2, np.nan])
    assert trace.start is None or trace.start.time().isoformat() == "09:00:00.100000"
    assert bq.read_trace(given(FORMS[form]), where={"by": ["é", "b"], "bytes": [2, 4]}).sizes.tolist() == [
        4,
        2,
    ]


def test_a_trace_does_not_change_with_its_frame():
    frame = pd.DataFrame({"time": [0.5, 1.5], "size": [1, 2]})
    trace = bq.read_trace(frame)
    frame.loc[0, "size"] = 9
    assert trace.sizes.tolist() == [1, 2]


def test_counts_in_a_series():
    trace = bq.read_trace(FRAME.resample("1s", on="time").size().rename("count"))
    assert (trace.counts().tolist(), trace.slot) == ([2, 0, 1, 0, 1], 1)


def test_a_bad_row_of_a_frame():
    frame = FRAME.assign(time=DATES.where(FRAME.index != 2))
    with pytest.raises(bq.TraceError, match="the DataFrame, row 2: the empty cell in column 'time'"):
        bq.read_trace(frame)
    assert bq.read_trace(frame, skip_bad=True).sizes.tolist() == [1, 4, 2]
    with pytest.raises(bq.TraceError, match="has no rows"):
        bq.read_trace(FRAME[:0])


def test_whole_durations_beside_a_gap_still_need_their_unit():
    with pytest.raises(bq.TraceError, match="whole numbers"):
        _ = bq.read_trace(FRAME.assign(duration=[120, None, 35, 80])).durations


def test_nested_columns_and_a_folder_of_parts(tmp_path):
    for part, date in enumerate(DATES):
        pd.DataFrame({"request": [{"time": date}], "tags": [[1, 2]]}).to_parquet(tmp_path / f"part-{part}")
    (tmp_path / "_SUCCESS").touch()
    trace = bq.read_trace(tmp_path)
    assert (trace.column, trace.times.tolist()) == ("request.time", [0, 0.2, 1.9, 4.15])


def test_parquet_that_unpacks_to_far_too_much():
    with pytest.raises(bq.LimitError, match="unpacks to far too much"):
        bq.read_trace(parquet(pd.DataFrame({"count": np.zeros(8 * 10**6, dtype=np.int8)})))


def test_parquet_without_pyarrow(monkeypatch):
    file = parquet(FRAME)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(bq.TraceError, match=r"\[parquet\]"):
        bq.read_trace(file)


@settings(max_examples=30)
@given(st.floats(0, 1), st.binary(max_size=4), st.integers(0, 4))
@pytest.mark.filterwarnings("ignore::burstq.AccuracyWarning")
def test_damaged_parquet_gives_a_trace_or_an_error(share, new, length):
    data = parquet(FRAME).getvalue()
    at = int(share * len(data))
    with suppress(bq.TraceError, bq.LimitError):
        assert len(bq.read_trace(io.BytesIO(data[:at] + new + data[at + length :])).counts(10**9)) > 0
