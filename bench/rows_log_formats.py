"""Reading a million requests in each kind of log, beside a pandas script that reads them with their dates."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import burstq as bq
from measure import Row, figure, peak_megabytes, timed, within

ROWS = 10**6
_START = np.datetime64("2024-03-01T09:00:00", "us")


def requests(count):
    """In the order of their ends, as a server logs them."""
    random = np.random.default_rng(1)
    starts, taken = np.cumsum(random.geometric(1e-3, count)), random.geometric(1e-2, count)
    frame = pd.DataFrame(
        {"timestamp": _START + starts, "duration": taken / 1000, "bytes": random.integers(60, 40_000, count)}
    )
    return frame.iloc[np.argsort(starts + 1000 * taken)].reset_index(drop=True)


def _iso(frame):
    return np.datetime_as_string(frame.timestamp.to_numpy(), "us", timezone="UTC").tolist()


def _lines(path, header, line, stamps, frame):
    rows = map(line.format, stamps, frame.duration.tolist(), frame["bytes"].tolist())
    path.write_text(header + "".join(rows))


def write_csv(path, frame):
    _lines(path, "timestamp,duration,status,bytes\n", "{},{:.6f},200,{}\n", _iso(frame), frame)


def write_nginx(path, frame):
    seconds, rows = np.unique(frame.timestamp.dt.floor("s"), return_inverse=True)
    stamps = pd.DatetimeIndex(seconds).strftime("%d/%b/%Y:%H:%M:%S")[rows].tolist()
    line = '192.0.2.1 - - [{0} +0000] "GET /item/7 HTTP/1.1" 200 {2} "-" "Mozilla/5.0 (X11; Linux)" {1:.3f}\n'
    _lines(path, "", line, stamps, frame)


def write_elb(path, frame):
    line = '{} lb 192.0.2.1:400 10.0.0.1:80 0.0004 {:.6f} 0.0002 200 200 0 {} "GET / HTTP/1.1" "curl/8" - -\n'
    _lines(path, "", line, _iso(frame), frame)


def write_jmeter(path, frame):
    stamps = frame.timestamp.to_numpy().astype("M8[ms]").astype(np.int64).tolist()
    header = "timeStamp,elapsed,label,responseCode,responseMessage,threadName,success,bytes\n"
    in_ms = frame.assign(duration=frame.duration * 1000)
    _lines(path, header, "{},{:.0f},home,200,OK,Group 1-1,true,{}\n", stamps, in_ms)


def _pandas_csv(path):
    frame = pd.read_csv(path)
    return pd.to_datetime(frame.timestamp, format="ISO8601"), frame.duration


def _pandas_nginx(path):
    frame = pd.read_csv(path, sep=" ", header=None)
    return pd.to_datetime(frame[3], format="[%d/%b/%Y:%H:%M:%S"), frame[10]


def _pandas_elb(path):
    frame = pd.read_csv(path, sep=" ", header=None)
    return pd.to_datetime(frame[0], format="ISO8601"), frame[5]


def _pandas_jmeter(path):
    frame = pd.read_csv(path)
    return pd.to_datetime(frame.timeStamp, unit="ms"), frame.elapsed / 1000


def _pandas_parquet(path):
    frame = pd.read_parquet(path).sort_values("timestamp", kind="stable")
    return frame.timestamp, frame.duration


# How to write each log, how pandas reads its times and durations, and the share of its time to keep within.
LOGS = {
    "CSV with dates": (write_csv, _pandas_csv, 0.7),
    "nginx's log": (write_nginx, _pandas_nginx, 2),
    "an AWS load balancer's log": (write_elb, _pandas_elb, 2),
    "JMeter's CSV": (write_jmeter, _pandas_jmeter, 2),
    "Parquet, sorted": (lambda path, frame: frame.to_parquet(path), _pandas_parquet, 2),
}


def _check(trace, times, durations):
    order = np.argsort(times.to_numpy("M8[ns]"), kind="stable")
    assert np.allclose(
        trace.times, (times - times.min()).dt.total_seconds().to_numpy()[order], rtol=0, atol=1e-9
    )
    assert np.allclose(trace.durations, durations.to_numpy()[order], rtol=0, atol=1e-9)


def _growth(path, frame, name):
    """The time and the memory of reading, at a tenth of the rows and at all of them."""
    seconds, peaks = [], []
    for count in (10, ROWS // 10, ROWS):
        LOGS[name][0](path, frame[:count])
        seconds.append(timed(lambda: bq.read_trace(path))[0])
        peaks.append(peak_megabytes(f"import burstq; burstq.read_trace({str(path)!r})"))
    yield within(f"Read 10^6 requests of {name}", seconds[2], "10^5 of them", seconds[1], target=12)
    each = (peaks[2] - peaks[0]) * 2**20 / ROWS
    beside = f"the file: {figure(path.stat().st_size / ROWS)} bytes a row"
    job = f"Memory to read 10^6 requests of {name}"
    yield Row(
        job,
        f"{figure(peaks[2] - peaks[0])} MB",
        beside,
        f"{figure(each)} bytes a row",
        "at most 100",
        each <= 100,
    )


def rows():
    frame = requests(ROWS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, (write, script, target) in LOGS.items():
            write(path, frame)
            ours, trace = timed(lambda: bq.read_trace(path))
            theirs, columns = timed(lambda script=script: script(path))
            _check(trace, *columns)
            yield within(f"Read 10^6 requests of {name}", ours, "pandas", theirs, target=target)
        for name in ("CSV with dates", "nginx's log"):
            yield from _growth(path, frame, name)
