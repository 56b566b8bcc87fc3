"""The burstq command."""

from __future__ import annotations

import warnings
from typing import Any

import click

from burstq._cli.analyze import analyze, demo
from burstq._cli.output import note
from burstq._errors import BurstqError


class _BadInput(click.ClickException):
    exit_code = 2


class _Program(click.Group):
    """Turns burstq's errors and warnings into plain messages on standard error."""

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            try:
                return super().invoke(ctx)
            except BurstqError as error:
                raise _BadInput(str(error)) from None
            except MemoryError:
                raise _BadInput("This job needs more memory than is free. Use longer slots.") from None


@click.group(cls=_Program, commands=[analyze, demo], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="burstq", prog_name="burstq")
def main() -> None:
    """Exact delay and loss for queues fed by bursty, correlated traffic."""
