"""`burstq link`: the rate and the buffer that a log of packets needed."""

from __future__ import annotations

import click

from burstq._amounts import Amount
from burstq._cli.options import is_no_limit, json_option, plot_option
from burstq._cli.plans import PlanOptions, check_outputs, output_option, plan_options, show_plan
from burstq._cli.reading import ReadOptions, read_options, trace_argument
from burstq._planning import plan_link


@click.command(short_help="Find how fast a link, and how large a buffer, a log needed.")
@trace_argument
@plan_options("to be sent, such as 10ms")
@click.option("--rate", metavar="RATE", help="The rate, if it is fixed: 6Mbit/s, 40MB/s or 5000tokens/s.")
@click.option(
    "--buffer", metavar="SIZE", help="The most that may be unsent, if it is fixed: 17.6kB or 64KiB."
)
@click.option("--size", metavar="NAME", help="The column of sizes. [default: found by its name]")
@read_options
@output_option
@json_option
@plot_option("the wait against the rate, and the load over time")
def link(
    trace: str,
    asked: PlanOptions,
    rate: str | None,
    buffer: str | None,
    size: str | None,
    reading: ReadOptions,
    as_json: bool,
    plot: str | None,
    output: str | None,
) -> None:
    """Find the least rate, or the smallest buffer, with which the log TRACE meets a target.

    Each packet is replayed at its own time, with its own size in bytes, tokens or any other unit. What is not
    given is found: the wait sets the rate, and then the loss sets the buffer. For example:

    \b
        burstq link capture.pcap --waiting 10ms --loss 1e-4
        burstq link prompts.csv --size ContextTokens --waiting 5s
    """
    check_outputs(trace, output, plot)
    buffer = None if buffer is None or is_no_limit(buffer) else buffer
    # A slip in either is told before the long work.
    for text, parse in ((rate, Amount.rate), (buffer, Amount.size)):
        if text is not None:
            parse(text)
    plan = plan_link(reading.read(trace, size=size), rate=rate, buffer=buffer, **vars(asked))
    show_plan(plan, as_json, plot, output)
