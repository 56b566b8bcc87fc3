"""Tables and sentences on terminals that can do little."""

import io
import sys

import pytest

from burstq._cli.output import print_table, say


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.fixture
def shown(monkeypatch):
    def on_a_terminal(write, term="xterm", encoding="utf-8"):
        monkeypatch.setenv("TERM", term)
        monkeypatch.setenv("COLUMNS", "40")
        monkeypatch.setattr(sys, "stdout", terminal := Terminal(io.BytesIO(), encoding=encoding))
        write()
        return terminal.buffer.getvalue().decode(encoding)

    return on_a_terminal


@pytest.mark.parametrize("term", ["dumb", "unknown", "xterm", ""])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_no_number_is_cut_to_fit(shown, term, encoding):
    text = shown(lambda: print_table(["loss"] * 14, [["1.24e-11"] * 14], names=0), term, encoding)
    assert text.splitlines()[-1].split() == ["1.24e-11"] * 14
    assert term != "dumb" or "\x1b" not in text


@pytest.mark.parametrize(("encoding", "space"), [("utf-8", "\u202f"), ("cp1252", " "), ("ascii", " ")])
def test_a_space_of_any_kind_prints_as_a_space(shown, encoding, space):
    assert shown(lambda: say("9.41\u202fAM.csv"), encoding=encoding) == f"9.41{space}AM.csv\n"


def test_what_could_steer_a_terminal_is_still_escaped(shown):
    assert shown(lambda: say("a\xa0b\x1b[2J\u202e\u2028")) == "a\xa0b\\x1b[2J\\u202e\\u2028\n"


def test_a_long_name_is_not_broken(shown):
    assert "a" * 60 in shown(lambda: say(f"Saved {'a' * 60}.csv"))
