"""From a DataFrame to a table. Numbers, dates and lengths of time keep their types, which saves parsing."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstq._core.traces import longest_cell
from burstq._errors import TraceError
from burstq._traces.cells.table import HEAD_ROWS, Cells, Column, Table, as_cells, check_width
from burstq._units import DAY

FRAME = "the DataFrame"


def is_frame(given: object) -> bool:
    """Of pandas, or of a library such as Polars or Arrow that can give one."""
    pandas = sys.modules.get("pandas")
    return callable(getattr(given, "to_pandas", None)) or bool(
        pandas and isinstance(given, pandas.DataFrame | pandas.Series)
    )


def frame_table(given: Any) -> Table:
    import pandas as pd

    frame = given if isinstance(given, pd.DataFrame | pd.Series) else given.to_pandas()
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    check_width(frame.shape[1], FRAME)
    series = [frame.iloc[:, place] for place in range(frame.shape[1])]
    names = [_name(label, place) for place, label in enumerate(frame.columns)]
    # The index comes last, so that the columns keep their positions.
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name = "index" if level.name is None else str(level.name)
        if (
            level.name is not None or level.dtype.kind in "Mm" or isinstance(level, pd.PeriodIndex)
        ) and name not in names:
            series.append(level.to_series())
            names.append(name)
    heads = [each.iloc[:HEAD_ROWS] for each in series]
    return series_table(FRAME, names, heads, lambda places: [series[place] for place in places], first_row=0)


def series_table(
    source: str,
    names: Sequence[str],
    heads: Sequence[Any],
    fetch: Callable[[list[int]], list[Any]],
    *,
    first_row: int,
) -> Table:
    """`heads` are the first rows of each column as pandas Series. `fetch` gives whole ones by position."""
    if not heads or not len(heads[0]):
        raise TraceError(f"{source} has no rows of data. Give one with times, gaps or counts.")

    def read(columns: Sequence[Column]) -> list[Column]:
        full = [_cells(series) for series in fetch([column.position for column in columns])]
        lines = np.arange(first_row, first_row + len(full[0]))
        return [
            replace(column, cells=cells, lines=lines) for column, cells in zip(columns, full, strict=True)
        ]

    preview = []
    for position, (name, head) in enumerate(zip(names, heads, strict=True)):
        column = Column(
            source,
            position,
            (name,) if name else (),
            _cells(head),
            np.arange(first_row, first_row + len(head)),
            last_key=name.rpartition(".")[2] if "." in name else "",
            place="row {}".format,
            zone=getattr(head.dtype, "tz", None),
        )
        preview.append(replace(column, cells=column.text))
    return Table(source, preview, read)


def _name(label: object, place: int) -> str:
    if isinstance(label, tuple):
        return ".".join(filter(None, map(str, label)))
    return "" if isinstance(label, int) and label == place else str(label).strip()


def _cells(series: Any) -> NDArray[Any]:
    import pandas as pd

    if isinstance(series.dtype, pd.CategoricalDtype):
        names = Column("", 0, (), _cells(series.cat.categories.to_series()), np.zeros(0, dtype=np.int64))
        zone = getattr(series.cat.categories.dtype, "tz", None)
        return np.append(replace(names, zone=zone).text, b"").take(
            np.asarray(series.cat.codes, dtype=np.intp)
        )
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    kind = series.dtype.kind
    if kind in "Mm" and (times := _times(series)) is not None:
        return times
    if kind in "iu" and not series.hasnans and series.max() < 2**63:
        return np.asarray(series, dtype=np.int64)
    if kind == "f" and series.dtype.itemsize == 8:
        return np.asarray(series.to_numpy(np.float64, na_value=np.nan))
    # A short float goes by way of its text, so that 0.1 is a tenth.
    return _texts(series.astype(str if kind == "f" else object).to_numpy(object), series.isna().to_numpy())


def _times(series: Any) -> NDArray[Any] | None:
    """Nanoseconds, or dates as text if no row has a time of day. None for what 64 bits cannot hold."""
    kind = series.dtype.kind
    try:
        if isinstance(series.dtype, np.dtype) or hasattr(series.dtype, "tz"):
            series.agg(["min", "max"]).dt.as_unit("ns")  # raises where NumPy would wrap around
        values: NDArray[Any] = series.to_numpy(
            f"{kind}8[ns]", na_value=np.array("NaT", dtype=f"{kind}8[ns]")[()]
        )
    except (ValueError, OverflowError, TypeError):
        return None
    if kind == "M" and getattr(series.dtype, "tz", None) is None:
        numbers, missing = values.view(np.int64), np.isnat(values)
        if all(
            (missing[rows] | (numbers[rows] % DAY == 0)).all() for rows in (slice(HEAD_ROWS), slice(None))
        ):
            return np.where(missing, b"", values.astype("M8[D]").astype("S10"))
    return values


def _texts(values: NDArray[np.object_], missing: NDArray[np.bool_]) -> Cells:
    texts = np.where(missing, "", values).tolist()
    if set(map(type, texts)) != {str}:
        texts = [each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in texts]
    width = max(map(len, texts), default=0)
    if width <= longest_cell and (joined := "".join(texts)).isascii() and "\0" not in joined:
        return np.char.strip(np.array(texts, dtype=f"S{max(width, 1)}"))
    return as_cells([text.strip().replace("\0", "\ufffd") for text in texts])
