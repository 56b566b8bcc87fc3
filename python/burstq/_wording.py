"""Advice names an option as its reader writes it: `servers=4` in Python, and `--servers 4` in a shell.

A message is worded once, where it is made, so nothing has to rewrite it or the user's text inside it.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_shell: ContextVar[bool] = ContextVar("in_shell", default=False)


@contextmanager
def for_a_shell() -> Iterator[None]:
    """Messages that are made inside name the command line's flags."""
    token = _in_shell.set(True)
    try:
        yield
    finally:
        _in_shell.reset(token)


def in_shell() -> bool:
    """The core asks this when it words advice."""
    return _in_shell.get()


def either(*, python: str, shell: str) -> str:
    """For advice that differs by more than the spelling of an option."""
    return shell if _in_shell.get() else python


def option(name: str) -> str:
    """`duration_unit`, or `--duration-unit`."""
    return either(python=name, shell="--" + name.replace("_", "-"))


def setting(name: str, value: object) -> str:
    """`unit="ms"`, or `--unit ms`."""
    literal = f'"{value}"' if isinstance(value, str) and repr(value) == f"'{value}'" else repr(value)
    return either(python=f"{name}={literal}", shell=f"{option(name)} {shlex.quote(str(value))}")
