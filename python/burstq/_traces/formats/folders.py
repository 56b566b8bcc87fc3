"""From a path, a folder, a pattern or a list of them to the files of one trace."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from burstq._errors import LimitError, TraceError
from burstq._traces.formats.sources import Readable, Source

_MOST_FILES = 10**5


def sources_of(given: Readable | Sequence[Readable]) -> tuple[list[Source], str]:
    """The files, each once, and a name for them all."""
    if is_list := isinstance(given, Sequence | Iterator) and not isinstance(given, str | bytes):
        is_list = not hasattr(given, "read")
    items: list[Readable] = list(islice(given, _MOST_FILES + 1)) if is_list else [given]  # type: ignore[arg-type, list-item]
    if not items:
        raise TraceError("path is an empty list. Give at least one file.")
    found: dict[object, Source] = {}
    for item in items:
        for source in _expanded(Source(item), item):
            found.setdefault(os.path.realpath(source.file) if source.file else source, source)
            if len(found) > _MOST_FILES:
                raise _too_many(source.name)
    sources = list(found.values())
    if len(sources) == 1:
        return sources, sources[0].name
    return sources, Source(items[0]).name if len(items) == 1 else several([source.name for source in sources])


def several(names: Sequence[str]) -> str:
    return f"{names[0]} and {names[1] if len(names) == 2 else f'{len(names) - 1:,} more files'}"


def _expanded(source: Source, item: Readable) -> list[Source]:
    if source.file or not isinstance(item, str | os.PathLike) or item == "-":
        return [source]
    path = Path(os.fsdecode(item))
    path = path.expanduser() if str(path).startswith("~/") else path
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir may raise
        names = _files_in(path)
    elif glob.escape(str(path)) != str(path) and not os.path.lexists(path):
        names = map(Path, glob.iglob(str(path)))  # noqa: PTH207, as the pattern may be absolute
    else:
        return [source]
    files = list(islice(filter(os.path.isfile, names), _MOST_FILES + 1))
    if len(files) > _MOST_FILES:
        raise _too_many(source.name)
    if not files and os.path.isdir(path):  # noqa: PTH112
        raise TraceError(f"{source.name} is a folder without files. Give the path of a log.")
    return [Source(file) for file in sorted(files, key=_oldest_first)] or [source]


def _files_in(folder: Path) -> Iterator[Path]:
    """At any depth, as AWS files its logs by date. Hidden files and markers such as _SUCCESS are no logs."""

    def refuse(error: OSError) -> None:
        raise TraceError(f"{error.filename} cannot be read: {error.strerror}. Check the path.")

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in files if not re.match(r"\.|_[A-Z]+$|_\w*metadata$", name))


def _oldest_first(path: Path) -> tuple[list[str | int], int]:
    """Numbers count as numbers, and access.log.2.gz comes before access.log.1 and access.log."""
    rotated = re.fullmatch(r"(.*?)(?:\.([0-9]{1,4}))?(?:\.(?:gz|bz2|xz))?", str(path), re.DOTALL)
    assert rotated is not None
    parts = re.split(r"([0-9]+)", rotated[1])
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], -int(rotated[2] or 0)


def _too_many(name: str) -> LimitError:
    return LimitError(f"{name}: past the limit of {_MOST_FILES:,} files. Give fewer, or join them first.")
