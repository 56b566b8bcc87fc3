"""Writes a file whole, or not at all."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from burstq._errors import ModelError
from burstq._value import brief

_REMEDIES = {
    errno.ENOENT: "Check the path.",
    errno.ENOTDIR: "Check the path.",
    errno.EISDIR: "Give the name of a file.",
    errno.EACCES: "Change the permissions, or give another path.",
    errno.ENOSPC: "Free some space, or give another path.",
}


class FileError(ModelError, OSError):
    """A file cannot be read or written. Whoever catches either kind of error catches it."""


def as_path(path: object) -> str:
    name = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else ""
    if not name or "\0" in name:
        raise ModelError(f"path is {brief(path)}. Give the path of a file.")
    return name


@contextmanager
def explained(action: str, path: str) -> Iterator[None]:
    """Says which file could not be read or written, and why."""
    try:
        yield
    except (FileError, BrokenPipeError):
        raise
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Give another path.")
        raise FileError(f"Cannot {action} {path}: {error.strerror or error}. {remedy}") from None


def check_writable(path: str) -> None:
    """Raises now what `write_whole` would raise after long work."""
    with explained("write", path):
        if not _is_stream(_status(path)):
            with _draft_beside(Path(os.path.realpath(path)), 0o600):
                pass


def write_whole(path: str, content: bytes) -> None:
    """Replaces the file in one step. It keeps its owner and permissions, and a link to it stays a link."""
    with explained("write", path):
        old = _status(path)
        if _is_stream(old):
            Path(path).write_bytes(content)
            return
        target = Path(os.path.realpath(path))
        # A private file's content is never readable by others, even for a moment.
        with _draft_beside(target, 0o666 if old is None else 0o600) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if old is not None:
                _pass_on_access(old, draft)
            draft.replace(target)


def _status(path: str) -> os.stat_result | None:
    """That of the file to be replaced, if there is one."""
    if path.endswith(("/", os.sep)) or Path(path).is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    try:
        status = Path(path).stat()
    except FileNotFoundError:
        return None
    # Renaming needs only the folder's permission, and would replace a file that was made read-only.
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return status


def _is_stream(status: os.stat_result | None) -> bool:
    """A pipe or a device must be written to, and not replaced."""
    return status is not None and not stat.S_ISREG(status.st_mode)


@contextmanager
def _draft_beside(target: Path, mode: int) -> Iterator[Path]:
    draft = target.with_name(f".burstq-{os.urandom(8).hex()}.tmp")
    draft.touch(mode, exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _pass_on_access(old: os.stat_result, draft: Path) -> None:
    if hasattr(os, "chown"):
        # Only root can give a file away, but any member can give it to the group.
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(PermissionError):  # from a file system without permissions
        draft.chmod(stat.S_IMODE(old.st_mode))
