"""The flags that say how to read a log, and a pool from each known format."""

from pathlib import Path

import numpy as np
import pytest

import burstq as bq
from commands import refusal, report, run, words
from known_logs import LOGS, requests


@pytest.mark.parametrize("name", LOGS)
def test_a_pool_needs_no_option_but_the_target(name):
    """Seven long requests overlap, however they are spread within their seconds."""
    rows = [(60_000 * n + 100 * k, 9000 - 1000 * k if k else 500, 9) for n in range(4) for k in range(8)]
    rows = [(at + 20_000 * (ms == 500), ms, size) for at, ms, size in rows]
    Path("log").write_text(LOGS[name].text(requests(rows)))
    assert report("pool", "log", "--waiting", "0s")["replay"]["servers"] == 7


@pytest.mark.parametrize(
    "command",
    [
        ["pool", "--servers", "3"],
        ["link", "--rate", "1Mbit/s"],
        ["size", "--waiting", "2", "--model", "dar"],
        ["analyze", "--servers", "9", "--model", "dar"],
        ["fit", "--model", "dar"],
    ],
)
def test_every_command_takes_several_files_and_chooses_their_rows(command):
    seconds = np.random.default_rng(1).integers(0, 60, 120)
    rows = [f"{'ab'[n % 2]},09:00:{second:02},2024-03-0{{0}},0.25,100\n" for n, second in enumerate(seconds)]
    for day in (1, 2):
        Path(f"{day}.csv").write_text(
            "host,at,on,duration,bytes\n" + "".join(rows).format(1) + "a,soon,never,1,1\n"
        )
    flags = ["--column", "on,at", "--where", "host=a", "--skip-bad", "--format", "csv"]
    done = run(*command, "1.csv", "2.csv", *flags)
    shown = " ".join(done.output.split())
    for sentence in ("Read 2 files", "Kept the 122 of 242 rows", "Left out 2 rows"):
        assert shown.count(sentence) == 1


def test_a_dated_file_of_counts_gives_the_slot():
    counts = bq.DAR(bq.Geometric(2.7), 0.5).sample(60, seed=1)
    Path("n.csv").write_text(
        "time,count\n" + "".join(f"2024-03-01 09:{n:02},{c}\n" for n, c in enumerate(counts))
    )
    assert "60 slots of 1min" in words(run("fit", "n.csv", "--model", "dar"))
    assert "30 slots of 2min" in words(run("fit", "n.csv", "--model", "dar", "--slot", "2min"))
    assert "a multiple of its 60 s" in refusal("fit", "n.csv", "--slot", "1s")


def test_mistakes():
    for name in ("a.csv", "b.csv"):
        Path(name).write_text("time\n0.5\n")
    assert "Write it as status=200" in refusal("fit", "a.csv", "--where", "status!=500")
    assert "would replace b.csv" in refusal("fit", "a.csv", "b.csv", "-o", "b.csv")
