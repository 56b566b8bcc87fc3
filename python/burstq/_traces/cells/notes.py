"""What the readers assumed, left out or saw, gathered for `Trace.notes`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from burstq._convert import Ints

UNREADABLE = "could not be read"


class Notes:
    def __init__(self) -> None:
        self.sentences: dict[str, bool] = {}  # and whether each is worth a warning too
        # By the noun and the cause, and then by the place of the first, as a file may be read twice.
        self.losses: dict[tuple[str, str], dict[str, int]] = {}

    def worded(self, *, losses_are_expected: bool) -> dict[str, bool]:
        """The losses of all the files make one sentence for each cause."""
        losses = {}
        for (noun, cause), files in self.losses.items():
            count, first = sum(files.values()), next(iter(files))
            place = f"one is at {first}" if count > 1 else first
            losses[f"Left out {counted(count, noun)} that {cause} ({place})."] = not losses_are_expected
        return losses | self.sentences


_notes: ContextVar[Notes | None] = ContextVar("notes", default=None)


@contextmanager
def taking_notes() -> Iterator[Notes]:
    token = _notes.set(notes := Notes())
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(sentence: str, *, warning: bool = False) -> None:
    """A sentence is kept once. The warning comes when the reading has succeeded, with the file's name."""
    if (notes := _notes.get()) is not None:
        notes.sentences[sentence] = warning


def left_out(count: int, noun: str, cause: str, source: str, first: str = "") -> None:
    """Lines, rows or files that are lost. `first` is the place of the first, such as "line 7"."""
    if count and (notes := _notes.get()) is not None:
        notes.losses.setdefault((noun, cause), {})[f"{source}, {first}" if first else source] = count


def skipped(lines: Sequence[int] | Ints, source: str) -> None:
    """The lines that a reader passed over for `skip_bad`."""
    if len(lines):
        left_out(len(lines), "row", UNREADABLE, source, f"line {lines[0]}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
