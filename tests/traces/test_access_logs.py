import gzip
import io

import pytest

import burstq as bq

LOG = rb"""192.0.2.1 - - [31/Dec/2023:23:59:58 +0100] "GET / HTTP/1.1" 200 2326
2001:db8::1 - Ada King [31/Dec/2023:23:00:01 +0000] "GET /?q=\"a, b\" HTTP/1.1" 304 - "-" "curl/8 (x; y)"

example.org:443 192.0.2.1 - - [31/Dec/2023:23:59:59 +0100] "\x16\x03" 400 157 "-" "-"
"""


@pytest.mark.parametrize("content", [LOG, gzip.compress(LOG), b"\r\n" + LOG.replace(b"\n", b"\r\n")])
def test_common_and_combined_lines_give_times_and_sizes(content):
    trace = bq.read_trace(io.BytesIO(content))
    assert (trace.times.tolist(), trace.sizes.tolist()) == ([0, 1, 3], [2326, 157, 0])


@pytest.mark.parametrize(
    "line", [b"192.0.2.1 - - [31/Dec/20", b'192.0.2.1 - - [32/Dec/2023:23:59:58 +0100] "GET /" 200 1']
)
def test_a_bad_line_is_named(line):
    with pytest.raises(bq.TraceError, match="line 5"):
        bq.read_trace(io.BytesIO(LOG + line))
