"""What the readers assumed, left out or saw, gathered for `Trace.notes`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# Each sentence, and whether it is worth a warning too.
_notes: ContextVar[dict[str, bool] | None] = ContextVar("notes", default=None)


@contextmanager
def taking_notes() -> Iterator[dict[str, bool]]:
    notes: dict[str, bool] = {}
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(sentence: str, *, warning: bool = False) -> None:
    """A sentence is kept once. The warning comes when the reading has succeeded, with the file's name."""
    if (notes := _notes.get()) is not None:
        notes[sentence] = warning


def skipped(lines: Sequence[int], source: str) -> None:
    """The rows that `skip_bad` left out."""
    if len(lines):
        rows = counted(len(lines), "row")
        note(f"Left out {rows} of {source} that could not be read, from line {lines[0]}.")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
