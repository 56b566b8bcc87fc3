"""Runs the burstq command in this process."""

import json

from click.testing import CliRunner

from burstq._cli import main


def run(*arguments, given=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=given, catch_exceptions=False)


def report(*arguments, given=None):
    """What --json prints, which must be strict."""
    outcome = run(*arguments, "--json", given=given)
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout, parse_constant=lambda name: {}[name])


def refusal(*arguments):
    outcome = run(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    return outcome.stderr.splitlines()[-1]


def words(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return " ".join(outcome.stdout.split())
