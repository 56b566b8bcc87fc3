import re
from pathlib import Path

from commands import refusal, report, run


def test_the_demo_prints_what_its_commands_do_on_its_log():
    outcome = run("demo", "-o", "demo.csv")
    assert "generated" in outcome.stderr
    commands = re.findall(r"^\$ burstq (.*)", outcome.stdout, flags=re.MULTILINE)
    assert [command.split()[0] for command in commands] == ["pool", "link"]
    for command in commands:
        assert run(*command.split()).stdout in outcome.stdout


def test_the_demo_keeps_the_keys_of_an_analysis():
    found = report("demo")
    assert {"trace", "queue", "model", "replay", "poisson", "fidelity", "slot_seconds"} < set(found)
    assert found["queue"]["servers"] == found["pool"]["replay"]["servers"]


def test_the_demo_replaces_no_file_of_the_user():
    Path("mine.csv").write_text("time\n1\n")
    assert "mine.csv exists" in refusal("demo", "-o", "mine.csv")
    assert Path("mine.csv").read_text() == "time\n1\n"
