import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from burstq._cli import main
from checks import close


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time\n0.0\n0.1\n0.2\n0.3\n2.5\n5.5\n")
    return path


def test_the_request_log(shared_data):
    outcome = run(
        "analyze", shared_data / "AzureLLMInferenceTrace_code.csv", "--slot", "1s", "--servers", 8, "--json"
    )
    report = json.loads(outcome.stdout)
    assert (report["trace"]["arrivals"], report["trace"]["slots"]) == (8819, 3436)
    assert (report["replay"]["waiting"]["mean"], report["replay"]["waiting"]["p99"]) == (
        close(7.413198775371),
        41,
    )
    assert report["poisson"]["waiting"]["mean"] < 0.001 < 1 < report["model"]["waiting"]["mean"]


def test_the_table_and_the_notes_go_their_own_ways(log):
    outcome = run("analyze", log, "--slot", "1s", "--servers", 2, "--capacity", 3)
    assert "loss ratio 0.1" in " ".join(outcome.stdout.split())
    assert "6 arrivals in 6 slots" in outcome.stdout
    assert "column 'time'" in outcome.stderr


def test_the_demo_says_that_it_is_generated_and_its_model_meets_its_replay():
    outcome = subprocess.run(
        [sys.executable, "-m", "burstq", "demo", "--json"], capture_output=True, text=True, check=True
    )
    report = json.loads(outcome.stdout)
    assert "generated" in outcome.stderr
    assert report["model"]["waiting"]["mean"] == close(report["replay"]["waiting"]["mean"], 0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--slot", "1s", "--servers", 1], "load is 1"),
        (["--slot", "1s", "--servers", 0], "servers is 0"),
        (["--slot", "soon", "--servers", 2], "soon"),
        (["--slot", "nan", "--servers", 2], "nan"),
        (["--slot", "1ns", "--servers", 2], "limit"),
        (["--servers", 2], "slot"),
        (["--slot", "1h", "--servers", 9], "one slot"),
        (["--slot", "1s", "--servers", 2, "--column", "when"], "when"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(log, options, message):
    outcome = run("analyze", log, *options)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_a_missing_file_is_named():
    outcome = run("analyze", "absent.csv", "--slot", "1s", "--servers", 2)
    assert outcome.exit_code == 2
    assert "absent.csv" in outcome.stderr
