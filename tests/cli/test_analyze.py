import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq
from burstq._cli.slots import Slot, chosen_slot
from checks import close
from commands import refusal, report, run, words


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time\n0.0\n0.1\n0.2\n0.3\n2.5\n5.5\n")
    return path


def test_the_request_log(shared_data):
    found = report("analyze", shared_data / "AzureLLMInferenceTrace_code.csv", "--slot", "1s", "--servers", 8)
    assert (found["trace"]["arrivals"], found["trace"]["slots"]) == (8819, 3436)
    assert (found["replay"]["waiting"]["mean"], found["replay"]["waiting"]["p99"]) == (
        close(7.413198775371),
        41,
    )
    assert found["poisson"]["waiting"]["mean"] < 0.001 < 1 < found["model"]["waiting"]["mean"]


def test_the_model_is_that_of_fit_and_its_verdict_comes_last(counts):
    model, options = bq.fit(counts), ["bursty.csv", "--slot", "50ms", "--servers", 6]
    solved = bq.SlottedQueue(model, servers=6).solve()
    assert report("analyze", *options)["model"]["waiting"]["mean"] == solved.waiting.mean()
    assert run("analyze", *options).stdout.splitlines()[-1] == report("analyze", *options)["verdict"]


def test_a_wait_in_real_time_and_another_quantile(counts):
    options = [
        "-",
        "--slot",
        "50ms",
        "--servers",
        6,
        "--model",
        "dar",
        "--waiting",
        "0.2s",
        "--quantile",
        "99.9%",
    ]
    log, waiting = (
        Path("bursty.csv").read_text(),
        bq.SlottedQueue(bq.DAR.fit(counts), servers=6).solve().waiting,
    )
    found = report("analyze", *options, given=log)
    assert found["slot_seconds"] == 0.05
    assert found["model"]["waiting"]["share_over"] == waiting.sf(4)
    assert found["model"]["waiting"]["p99_9"] == waiting.ppf(0.999)
    shown = words(run("analyze", *options, given=log))
    assert "over 4 slots (200 ms)" in shown
    assert f"in real time {50 * waiting.mean():.3g} ms" in shown


def test_a_model_that_is_too_hopeful_at_this_load_is_called_so():
    series = "\n".join(map(str, [0, 8] * 200 + [0, 2] * 200))  # no correlation for a DAR(1) to see
    shown = words(run("analyze", "-", "--kind", "counts", "--model", "dar", "--servers", 3, given=series))
    assert "does not match this log here" in shown
    assert shown.endswith("Go by the replay.")


def test_a_slot_and_servers_are_chosen_and_said(counts):
    outcome = run("analyze", "bursty.csv", "--model", "dar", "--json")
    assert "Chose --slot 50ms" in outcome.stderr
    assert "Chose --servers 4" in outcome.stderr
    assert json.loads(outcome.stdout)["queue"]["load"] == close(counts.mean() / 4)


@given(st.integers(2, 3000), st.floats(1e-6, 1e7))
def test_a_chosen_slot_leaves_enough_slots_and_reads_back(arrivals, span):
    slot = chosen_slot(np.linspace(0, span, arrivals))
    assert 19.99 < span / slot.seconds < max(arrivals, 400)
    assert Slot.parse(str(slot)) == slot


def test_a_chosen_slot_is_whole_ticks_of_a_coarse_clock():
    assert str(chosen_slot(np.repeat(np.arange(500) * 3.0, 10))) == "3s"


@pytest.mark.parametrize("series", [[0, 0, 0], [3, 3, 3], [2, -1, 0, -3, 1, 4], [-1, -2, -1], [0, 9]])
@pytest.mark.parametrize("command", [["analyze"], ["size", "--waiting", 1], ["fit"]])
def test_odd_counts_get_an_answer(series, command):
    found = report(*command, "-", "--kind", "counts", "--slot", "1h", given="\n".join(map(str, series)))
    assert (found["trace"]["slots"], found["slot_seconds"]) == (len(series), 3600)


def test_the_order_of_a_date_can_be_given():
    Path("days.csv").write_text("time\n01/02/2024 10:00\n01/03/2024 10:00\n")
    assert "Give --dayfirst or --monthfirst" in refusal("analyze", "days.csv")
    for order, days in (("--dayfirst", 30), ("--monthfirst", 2)):
        assert (
            report("analyze", "days.csv", "--slot", "1d", "--model", "dar", order)["trace"]["slots"] == days
        )


def test_a_column_name_stays_text():
    name = "[bold red]t\x1b]0;x\x07\u202e"
    Path("odd.json").write_text(json.dumps([{name: time, "[/]": 0.5} for time in (0.5, 1.5, 3.5)]))
    outcomes = [
        run("analyze", "odd.json", "--model", "dar", "--column", column) for column in (name, "absent")
    ]
    for outcome in outcomes:
        assert "[bold red]t" in outcome.stderr
        assert all(line.isprintable() for line in outcome.output.split("\n"))


def test_the_table_and_the_notes_go_their_own_ways(log):
    outcome = run("analyze", log, "--slot", "1s", "--servers", 2, "--capacity", 3)
    assert "loss ratio 0.1" in " ".join(outcome.stdout.split())
    assert "6 arrivals in 6 slots" in outcome.stdout
    assert "column 'time'" in outcome.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--slot", "1s", "--servers", 1], "load is 1"),
        (["--slot", "1s", "--servers", 0], "servers is 0"),
        (["--slot", "soon", "--servers", 2], "soon"),
        (["--slot", "nan", "--servers", 2], "nan"),
        (["--slot", "1ns", "--servers", 2], "limit"),
        (["--slot", "1s", "--servers", 2.5], "not a whole number"),
        (["--slot", "1s", "--capacity", 0], "capacity is 0"),
        (["--quantile", 99], "99%"),
        (["--waiting", "5 fortnights"], "200ms"),
        (["--plot", "picture"], ".png"),
        (["--plot", "absent/picture.png"], "Cannot write absent/picture.png"),
        (["--slot", "1h", "--servers", 9], "one slot"),
        (["--slot", "1s", "--servers", 2, "--column", "when"], "when"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(log, options, message):
    assert message in refusal("analyze", log, *options)


def test_a_model_is_no_trace(traffic):
    assert "burstq solve" in refusal("analyze", "dar.json")


def test_a_missing_file_is_named():
    outcome = run("analyze", "absent.csv", "--slot", "1s", "--servers", 2)
    assert outcome.exit_code == 2
    assert "absent.csv" in outcome.stderr
