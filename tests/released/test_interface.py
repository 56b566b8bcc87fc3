"""Every program that was written against a release keeps working. embedding/released/ does this for C++."""

import inspect
from pathlib import Path

import pytest

from released.record import interface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))
BY_PLACE = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def by_name(lines):
    return {name: bracket + rest for name, bracket, rest in (line.partition("(") for line in lines)}


def broken_calls(old, new):
    if not new:
        yield "it cannot be called"
        return
    then, now = (inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters for text in (old, new))
    places = [[name for name, each in side.items() if each.kind in BY_PLACE] for side in (then, now)]
    if places[1][: len(places[0])] != places[0]:
        yield "its positional parameters moved"
    for name, each in then.items():
        if name not in now or now[name].kind not in (each.kind, each.POSITIONAL_OR_KEYWORD):
            yield f"{name} is gone"
        # None may take the place of a default that now depends on the other arguments.
        elif each.default is not each.empty and now[name].default not in (each.default, None):
            yield f"the default of {name} changed"
    for name, each in now.items():
        if name not in then and each.default is each.empty and each.kind in (*BY_PLACE, each.KEYWORD_ONLY):
            yield f"{name} is new and required"


def broken_promises(released, present):
    now = by_name(present)
    for name, old in by_name(released).items():
        if name not in now:
            yield f"{name} is gone"
        elif old:
            yield from (f"{name}: {fault}" for fault in broken_calls(old, now[name]))


def test_nothing_that_was_released_is_gone_or_changed():
    present = list(interface())
    assert RELEASES
    for release in RELEASES:
        assert list(broken_promises(release.read_text().splitlines(), present)) == []


@pytest.mark.parametrize(
    ("present", "fault"),
    [
        ("f(a, b=1, d=3, *, c=2, e=None)", None),
        ("f(a, b=1, c=2)", None),
        ("g(a, b=1, *, c=2)", "f is gone"),
        ("f", "f: it cannot be called"),
        ("f(a, *, b=1, c=2)", "f: its positional parameters moved"),
        ("f(a, b=1)", "f: c is gone"),
        ("f(a, b=1, *, c=3)", "f: the default of c changed"),
        ("f(a, b, *, c=2)", "f: the default of b changed"),
        ("f(a, b=1, *, c=2, d)", "f: d is new and required"),
    ],
)
def test_a_break_is_told_from_an_addition(present, fault):
    assert next(broken_promises(["f(a, b=1, *, c=2)"], [present]), None) == fault
