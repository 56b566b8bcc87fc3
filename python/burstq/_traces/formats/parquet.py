"""From a Parquet file to a table. Only the chosen columns are unpacked."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from burstq._errors import BurstqError, LimitError, TraceError
from burstq._traces.cells.table import HEAD_ROWS, Table, check_width
from burstq._traces.formats.frames import series_table
from burstq._traces.formats.sources import check_growth

_DEEPEST = 100


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1\x15")


def parquet_table(content: str | bytes, source: str) -> Table:
    """`content` is the path of a plain file, or else its bytes."""
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise TraceError(
            f'{source} is a Parquet file, which needs pyarrow. Run pip install ".[parquet]" in a checkout of '
            "burstq, or export it as CSV."
        ) from None
    packed = len(content) if isinstance(content, bytes) else os.stat(content).st_size  # noqa: PTH116

    def opened(**options: Any) -> Any:
        stream = pa.BufferReader(content) if isinstance(content, bytes) else pa.OSFile(content)
        return parquet.ParquetFile(stream, **options)

    with _reporting(source):
        metadata = opened().metadata
        check_width(metadata.num_columns, source)
        leaves = {place: metadata.schema.column(place) for place in range(metadata.num_columns)}
        if any(leaf.path.count(".") > _DEEPEST for leaf in leaves.values()):
            raise LimitError(f"{source} is nested past the limit of {_DEEPEST} levels. Give flat columns.")
        # An array within a row is no column, nor is the index that pandas writes after a filter.
        places = [
            place
            for place, leaf in leaves.items()
            if not leaf.max_repetition_level
            and not (leaf.path.startswith("__index_level_") and leaf.logical_type.type != "TIMESTAMP")
        ]
        names = [leaves[place].path for place in places]
        # Kept as a dictionary, one long text is not copied for each row that has it.
        texts = [leaves[place].path for place in places if leaves[place].physical_type == "BYTE_ARRAY"]

    def check_size(positions: list[int], groups: range) -> None:
        chunks = (metadata.row_group(group).column(places[each]) for group in groups for each in positions)
        check_growth(packed, sum(chunk.total_uncompressed_size for chunk in chunks), source)
        check_growth(packed, 8 * metadata.num_rows, source)

    def fetch(positions: list[int]) -> list[Any]:
        wanted = [names[position] for position in positions]
        with _reporting(source):
            check_size(positions, range(metadata.num_row_groups))
            return _series(opened(read_dictionary=texts).read(wanted), wanted)

    with _reporting(source):
        for position in range(len(places)):
            check_size([position], range(min(metadata.num_row_groups, 1)))
        batch = next(opened(read_dictionary=texts).iter_batches(HEAD_ROWS, columns=names), None)
        heads = _series(pa.Table.from_batches([batch]), names) if batch else []
    heads = [head.cat.remove_unused_categories() if hasattr(head, "cat") else head for head in heads]
    return series_table(source, names, heads, fetch, first_row=1)


def _series(table: Any, names: list[str]) -> list[Any]:
    while (flat := table.flatten()).column_names != table.column_names:
        table = flat
    # As objects, whole numbers beside a null keep every digit.
    return [table[name].to_pandas(integer_object_nulls=True) for name in names]


@contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except (BurstqError, MemoryError):
        raise
    except Exception as error:  # Arrow has many of its own
        cause = " ".join(str(error).split())[:200].rstrip(".")
        raise TraceError(
            f"{source} is a Parquet file, but cut short or damaged ({cause}). Copy it again, or export "
            "it as CSV."
        ) from None
