"""The options that say how to read a TRACE, which every command that takes one shares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import click

from burstq._cli.options import bundled
from burstq._cli.output import progress
from burstq._cli.stored import is_stored_model
from burstq._errors import TraceError
from burstq._traces import Trace, read_trace


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_trace`. None is one that was left out."""

    column: str | None
    kind: Any
    unit: str | None
    dayfirst: bool | None

    def read(self, path: str, **more: Any) -> Trace:
        """`more` are the arguments that only some commands take."""
        if is_stored_model(path):
            raise TraceError(f"{path} is a stored model, not a trace. Give it to `burstq solve`.")
        with progress("Reading"):
            return read_trace(path, **vars(self), **more)


read_options = bundled(
    "reading",
    ReadOptions,
    click.option("--column", metavar="NAME", help="The column to read, by name or by position from 0."),
    click.option("--kind", type=click.Choice(["times", "gaps", "counts"]), help="What the column holds."),
    click.option("--unit", metavar="UNIT", help="The unit of times that are bare numbers, such as ms."),
    click.option("--dayfirst/--monthfirst", default=None, help="How to read a date such as 01/02/2024."),
)
