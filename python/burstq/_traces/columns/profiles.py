"""What the name and the first cells of each column show."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstq._errors import TraceError
from burstq._traces.cells.amounts import is_amount, is_rate
from burstq._traces.cells.dates import is_date, parts_of, readings
from burstq._traces.cells.decimals import is_number, read_decimals
from burstq._traces.cells.lengths import is_length
from burstq._traces.cells.names import role_of
from burstq._traces.cells.stamps import coded_stamps, epoch_unit
from burstq._traces.cells.table import Column, Table
from burstq._traces.cells.vocabulary import edge_of, is_duration
from burstq._traces.columns.kinds import is_even, is_ordered


class Profile:
    """What a column's name and first cells show. Bad cells are left for the full reading to report."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.role = role_of(column.name)
        texts = [cell.decode(errors="replace") for cell in column.cells]
        filled = sum(map(bool, texts))
        dates, numbers = (np.array([bool(t) and test(t) for t in texts]) for test in (is_date, is_number))
        self.is_empty = filled == 0
        self.holds_dates = 2 * dates.sum() >= filled > 0
        self.holds_numbers = 2 * numbers.sum() >= filled > 0 and not self.holds_dates
        self.holds_lengths = not self.holds_numbers and 2 * sum(map(is_length, texts)) >= filled > 0
        self.holds_amounts = self.has_units = False
        if not (self.is_empty or self.holds_dates or numbers.sum() == filled):
            self._weigh(
                [text for text, plain in zip(texts, numbers, strict=True) if text and not plain], filled
            )
        if column.name.casefold() in ("rps", "qps", "tps", "rpm"):
            self.role = "counts"
        parts = parts_of(texts[dates.argmax()]) if self.holds_dates else set()
        self.is_dated = "day" in parts
        self.is_whole_days = self.is_dated and "hour" not in parts
        self.labels_slots = False  # perhaps those of several series
        self.is_epoch = self.is_whole = self.is_even = self.is_ordered = self.looks_like_times = False
        with suppress(TraceError):
            if self.holds_dates:
                self._space(readings(column.take(dates)))
            elif self.holds_numbers:
                self._measure(column.take(numbers))
        self.edge = edge_of(column.name) or edge_of(column.last_key)
        self.is_duration = is_duration(column.name) and not (self.is_dated or self.is_epoch or self.is_empty)

    def _weigh(self, texts: list[str], filled: int) -> None:
        """Of the cells that are no plain numbers, as "3 req/s" and "40 %" are not."""
        amounts = [text for text in texts if is_amount(text)]
        self.holds_amounts = 2 * (filled - len(texts) + len(amounts)) >= filled and 2 * len(amounts) > len(
            texts
        )
        self.has_units = (
            2 * sum(re.fullmatch(r"[\d.]+ ?[^\d\s]{1,9}", text) is not None for text in texts) > filled
        )
        if self.holds_amounts and self.role is None and any(map(is_rate, amounts)):
            self.role = "counts"

    def _space(self, orders: Sequence[NDArray[Any]]) -> None:
        self.is_even = any(map(is_even, orders))
        self.labels_slots = self.is_even or any(
            len(labels) > 2 and is_even(labels) for labels in map(np.unique, orders)
        )

    def _measure(self, column: Column) -> None:
        numbers = read_decimals(column)
        values = numbers.values
        self.is_whole = numbers.are_whole
        stamps = coded_stamps(numbers, column)
        self._space([stamps.instants if stamps else values])
        self.is_whole_days = bool(stamps and stamps.form.endswith("mmdd"))
        self.is_ordered = is_ordered(values)
        self.is_epoch = epoch_unit(values) is not None or bool(stamps and stamps.is_dated)
        self.looks_like_times = self.is_epoch or (not self.is_whole and self.is_ordered)
        if not self.column.names and self.column.position == 0 and self.is_whole:
            row_numbers = np.array_equal(values - values[0], np.arange(len(values))) and values[0] in (0, 1)
            self.role = "index" if row_numbers and len(values) > 2 else None


def profiles_of(table: Table) -> list[Profile]:
    profiles = [Profile(column) for column in table.preview]
    taken = {profile.role for profile in profiles}
    for profile in profiles:
        # The last key of "meta.timestamp" says enough, but "response.time" needs its cells to agree.
        role = role_of(profile.column.last_key)
        agrees = role != "times" or profile.holds_dates or profile.looks_like_times or profile.is_ordered
        if profile.role is None and role not in taken and agrees:
            profile.role = role
    return profiles
