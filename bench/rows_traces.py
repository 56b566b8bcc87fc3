"""Reading long files, beside pandas and pyarrow on the same file."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import burstq as bq
from measure import Row, figure, peak_megabytes, timed, within

ROWS = 10**7
_BLOCK = 10**6


def _text(values):
    return values.astype("S").tolist()


def _seconds(microseconds):
    return [b"%d.%06d" % divmod(time, 10**6) for time in microseconds.tolist()]


# The header of each file, and its rows from the microseconds and the sizes of the arrivals.
FILES = {
    "counts": (b"count", lambda times, sizes: _text(sizes % 12)),
    "seconds": (b"time", lambda times, sizes: _seconds(times)),
    "epoch milliseconds and sizes": (
        b"time,size",
        lambda times, sizes: map(
            b",".join, zip(_text(times // 1000 + 17 * 10**11), _text(sizes), strict=True)
        ),
    ),
    "ISO dates": (b"time", lambda times, sizes: _text((times + 17 * 10**14).astype("datetime64[us]"))),
}


def _write(path, header, lines, rows):
    random = np.random.default_rng(1)
    times, sizes = np.cumsum(random.geometric(1e-3, rows)), random.integers(60, 1500, rows)
    with path.open("wb") as file:
        file.write(header + b"\n")
        for start in range(0, rows, _BLOCK):
            file.write(
                b"\n".join(lines(times[start : start + _BLOCK], sizes[start : start + _BLOCK])) + b"\n"
            )


def _check(trace, cells):
    if trace.kind == "counts":
        assert np.array_equal(trace.counts(), cells)
        return
    if trace.unit is None:
        seconds = (pd.to_datetime(cells) - pd.Timestamp(cells[0])).dt.total_seconds()
    else:
        seconds = (cells - cells[0]) / {"s": 1, "ms": 1000}[trace.unit]
    assert np.allclose(trace.times, seconds, rtol=0, atol=1e-9)


def _memory(path):
    header, lines = FILES["seconds"]
    peaks = []
    for rows in (10, ROWS // 10, ROWS):
        _write(path, header, lines, rows)
        peaks.append(peak_megabytes(f"import burstq; burstq.read_trace({str(path)!r})"))
    small, large = (peak - peaks[0] for peak in peaks[1:])
    return Row(
        "Memory to read 10^7 rows of seconds",
        f"{figure(large)} MB",
        f"10^6 rows: {figure(small)} MB",
        f"{figure(large / small)} times as much",
        "at most 11",
        large <= 11 * small,
    )


def _requests(count):
    random = np.random.default_rng(1)
    moments = (np.cumsum(random.geometric(1e-4, count)) + 17 * 10**14).astype("datetime64[us]")
    durations = random.exponential(0.2, count).round(6)
    return pd.DataFrame(
        {"timestamp": moments, "duration": durations, "size": random.integers(60, 1500, count)}
    )


def _logs(folder):
    """Requests with a date, a duration and a size, in each kind of file."""
    import pyarrow
    import pyarrow.json

    pyarrow.set_cpu_count(1)
    frame = _requests(_BLOCK)
    dated = frame.assign(timestamp=np.datetime_as_string(frame["timestamp"].to_numpy(), timezone="UTC"))
    prompts = dated.assign(prompt='# Sum up "this",\nplease \N{PARTY POPPER}')
    sheet = frame[: _BLOCK // 10].assign(timestamp=frame["timestamp"].dt.floor("ms"))
    path, book = folder / "log", folder / "log.xlsx"
    jobs = [
        (
            "10^6 requests as CSV",
            lambda: dated.to_csv(path, index=False),
            "`pandas.read_csv`",
            pd.read_csv,
            0.5,
        ),
        (
            "the same with free text",
            lambda: prompts.to_csv(path, index=False),
            "`pandas.read_csv`",
            pd.read_csv,
            2,
        ),
        (
            "the same as JSON Lines",
            lambda: path.write_text("\n".join(map(json.dumps, dated.to_dict("records")))),
            "`pyarrow.json.read_json`",
            pyarrow.json.read_json,
            2,
        ),
        (
            "the same as a JSON array",
            lambda: dated.to_json(path, orient="records"),
            "`pandas.read_json`",
            pd.read_json,
            2,
        ),
        (
            "10^5 requests in a workbook",
            lambda: (sheet.to_excel(book, index=False), book.replace(path)),
            "`pandas.read_excel`",
            pd.read_excel,
            1,
        ),
    ]
    for name, write, peer, read, target in jobs:
        write()
        ours, trace = timed(lambda: bq.read_trace(path))
        theirs, table = timed(partial(read, path))
        assert np.allclose(trace.durations, np.asarray(table["duration"]), rtol=0, atol=1e-9)
        assert abs(trace.times[-1] - np.ptp(frame["timestamp"][: len(table)]).total_seconds()) < 1e-3
        yield within(f"Read {name}", ours, peer, theirs, target=target)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        for name, (header, lines) in FILES.items():
            _write(path, header, lines, ROWS)
            ours, trace = timed(lambda: bq.read_trace(path))
            theirs, frame = timed(lambda: pd.read_csv(path))
            _check(trace, frame.iloc[:, 0])
            yield within(f"Read 10^7 rows of {name}", ours, "`pandas.read_csv`", theirs, target=2)
        yield _memory(path)
        yield from _logs(Path(folder))
