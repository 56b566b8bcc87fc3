"""What sets Wireshark's CSV export apart from other tables."""

from __future__ import annotations

from burstq._errors import TraceError
from burstq._traces.cells.decimals import Decimals
from burstq._traces.cells.table import Column, Table
from burstq._traces.columns.kinds import is_ordered
from burstq._wording import option


def is_wireshark(table: Table, column: Column) -> bool:
    """Whether each row is a packet, and the column one of Wireshark's times."""
    names = {each.name.casefold() for each in table.preview}
    return {"no.", "protocol"} <= names and any(word in column.name.casefold() for word in ("time", "delta"))


def refuse_deltas(numbers: Decimals, column: Column) -> None:
    """The column is called Time whatever it shows, and it may show the seconds since the packet before."""
    values = numbers.values
    if len(values) > 2 and values.min() < min(values.max(), 3600) and not is_ordered(values):
        raise TraceError(
            f"{column.source}: column {column.label!r} is in no order, so it may hold the time since the "
            "packet before, or the rows may be sorted by another column. "
            f'Give {option("kind")} as "gaps" or "times".'
        )
