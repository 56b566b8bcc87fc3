"""A web server's access log, in the common or the combined format of Apache and nginx."""

from __future__ import annotations

import io
import re

import numpy as np

from burstq._traces.cells.table import Column, Table, line_error

# host ident user [time] "request" status size. The user's name may have spaces, and a quote is escaped.
_REQUEST = (
    rb'[^\s,;]++ [^"\n]*? \[(\d\d/[A-Za-z]{3}/\d{4}:[\d:.]{8,18} [+-]\d{4})\] '
    rb'"(?:[^"\\\n]++|\\.)*+" \d{3} (\d{1,18}|-)(?!\S)'
)
_PREVIEW = 300


def is_access_log(text: bytes) -> bool:
    return re.match(rb"\s*+" + _REQUEST, text) is not None


def access_log_table(text: bytes, source: str) -> Table:
    """The columns "time" and "size". A size of "-" is a reply without a body."""
    request = re.compile(_REQUEST)
    lines, times, sizes = [], [], []
    for line, row in enumerate(io.BytesIO(text), 1):
        if found := request.match(row):
            lines.append(line)
            times.append(found[1])
            sizes.append(b"0" if found[2] == b"-" else found[2])
        elif shown := row.decode().strip():
            raise line_error(
                source, line, f"{shown[:60]!r} is not a request like the first. Correct it, or remove it."
            )
    columns = [
        Column(source, position, (name,), np.array(cells), np.array(lines), ".")
        for position, (name, cells) in enumerate({"time": times, "size": sizes}.items())
    ]
    preview = [column.take(slice(_PREVIEW)) for column in columns]
    return Table(source, preview, lambda wanted: [columns[column.position] for column in wanted])
