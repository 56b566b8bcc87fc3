"""What a new user gets wrong, and would otherwise not be told of."""

from pathlib import Path

import numpy as np
import pytest

from commands import refusal, run


def notes(times, *options):
    np.savetxt("log.csv", times, fmt="%.15g", header="time")
    outcome = run("fit", "log.csv", "--model", "dar", *options)
    assert outcome.exit_code == 0
    return outcome.stderr


def test_whole_times_without_a_unit_show_their_span():
    times = np.arange(0, 3_600_001, 36_000)
    assert "span 41.7 days. If that is wrong, give the unit, as in --unit ms" in notes(times)
    assert "span" not in notes(times, "--unit", "ms") + notes(times / 7)


def test_a_slot_below_the_clocks_tick_is_noted():
    rounded = np.repeat(np.arange(100) * 3, 4)
    assert "give --slot 3s or a multiple" in notes(rounded, "--slot", "1s")
    assert "steps" not in notes(rounded, "--slot", "3s")
    batches = np.repeat(np.random.default_rng(1).exponential(3, 100).cumsum(), 4)
    assert "steps" not in notes(batches, "--slot", "1s")


def test_a_fraction_of_a_slot_may_be_meant_as_seconds(traffic):
    assert (
        "is rounded down to 0 slots. For seconds, write 0.2s"
        in run("size", "dar.json", "--waiting", 0.2).stderr
    )
    assert run("solve", "bmap.toml", "--service", 1, "--waiting", 0.2).stderr == ""


@pytest.mark.parametrize("option", ["--model dbmap", "--column 0", "--unit ms", "--monthfirst"])
def test_a_stored_model_takes_no_option_of_a_trace(traffic, option):
    assert f"{option.split()[0]} is for a trace" in refusal(
        "size", "dar.json", "--waiting", 5, *option.split()
    )


def test_toml_without_its_version_is_still_a_model():
    Path("link.toml").write_text('type = "DAR"\nbeta = 0.5\nmarginal = 2\n')
    assert "format_version" in refusal("size", "link.toml", "--waiting", 5)


def test_csv_is_not_saved_under_another_formats_name(traffic):
    assert "--json" in refusal("sweep", "dar.json", "--vary", "servers=3:4", "-o", "queue.json")
    assert "format_version" in Path("queue.json").read_text()


@pytest.mark.parametrize("name", ["servers=4.csv", "loss=1e-6 or column.csv", "Give unit, please.csv"])
def test_a_name_in_a_message_is_left_as_it_is(name):
    assert name in refusal("analyze", name)
