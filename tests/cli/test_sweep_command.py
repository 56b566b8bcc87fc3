import csv
import io
import socket
import sys
from pathlib import Path

import pytest

import burstq as bq
from burstq._cli.sweep_output import as_csv
from burstq._cli.vary import parse_axis
from checks import close
from commands import refusal, report, run, words

GRID = ("--vary", "servers=2:4", "--vary", "capacity=50,none")


@pytest.mark.parametrize(
    ("text", "axis"),
    [
        ("servers=3:6", ("servers", [3, 4, 5, 6])),
        ("beta=0.1:0.3:0.1", ("beta", [0.1, 0.2, 0.3])),
        ("max-removed = 1e3, 9:4:-2,none", ("max_removed", [1000, 9, 7, 5, None])),
    ],
)
def test_values_are_lists_and_ranges_with_both_ends(text, axis):
    assert parse_axis(text) == axis


def test_json_csv_and_the_table_have_each_point(traffic):
    rows = report("sweep", "dar.json", *GRID, "--slot", "20ms")
    assert [(row["servers"], row["capacity"]) for row in rows] == [
        (s, c) for s in (2, 3, 4) for c in (50, None)
    ]
    assert (rows[1]["loss_ratio"], "load is 1.35" in rows[1]["error"]) == (None, True)
    assert (rows[3]["waiting.p99"], rows[3]["waiting.p99_seconds"], rows[3]["error"]) == (89, 1.78, None)

    text = run("sweep", "dar.json", *GRID, "--slot", "20ms", "--csv").stdout
    cells = [{name: "" if cell is None else str(cell) for name, cell in row.items()} for row in rows]
    assert list(csv.DictReader(io.StringIO(text))) == cells
    assert run("sweep", "dar.json", *GRID, "--slot", "20ms", "--csv", "rows.csv").stdout == ""
    assert Path("rows.csv").read_text() == text

    outcome = run("sweep", "dar.json", *GRID)
    assert "2 none failed 3 50" in words(outcome)
    assert "Failed at servers 2, capacity none" in outcome.stderr


def test_any_number_in_the_file_can_vary(traffic):
    rows = report("sweep", "queue.json", "--vary", "beta=0.25,2", "--vary", "marginal.mean=3.5")
    solved = bq.SlottedQueue(bq.DAR(bq.Geometric(3.5), 0.25), servers=4, capacity=30).solve()
    assert (rows[0]["loss_ratio"], "beta is 2" in rows[1]["error"]) == (solved.loss_ratio, True)
    rows = report("sweep", "bmap.toml", "--vary", "rate=0.2,0.4", "--vary", "service=2")
    assert [row["waiting.mean"] for row in rows] == close([2 / 3, 4])


def test_csv_has_no_formulas():
    rows = [{"=a": text, "b": -1.5} for text in ("=1+1", " @x", "-2+3", "\t=1", "fine")]
    assert as_csv(rows).decode().split("\n") == [
        "'=a,b", "'=1+1,-1.5", "' @x,-1.5", "'-2+3,-1.5", "\\t=1,-1.5", "fine,-1.5", "",
    ]  # fmt: skip


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1", "tcp://127.0.0.1:port", "127.0.0.1:99999", "[::1"]
)
def test_a_malformed_address_is_refused(traffic, address):
    pytest.importorskip("distributed")
    assert "such as tcp://host:8786" in refusal("sweep", "dar.json", *GRID, "--scheduler", address)


@pytest.mark.parametrize("scheme", ["tcp", "tls", "ws", "pigeon"])
def test_a_scheduler_that_does_not_answer_is_named(traffic, monkeypatch, scheme):
    pytest.importorskip("distributed")
    monkeypatch.setattr("burstq._sweep.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = "{}://{}:{}".format(scheme, *silent.getsockname())
        assert f"answers at '{address}'" in refusal("sweep", "dar.json", *GRID, "--scheduler", address)


def test_a_missing_extra_is_named(traffic, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cluster" in refusal("sweep", "dar.json", *GRID, "--scheduler", "tcp://127.0.0.1:0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "nothing to vary"),
        (["--vary", "servers"], "NAME=VALUES"),
        (["--vary", "servers=3-12"], "3:12"),
        (["--vary", "servers=3..12"], "3:12"),
        (["--vary", "servers=9:3"], "FIRST:LAST"),
        (["--vary", "servers=3:9:0"], "FIRST:LAST"),
        (["--vary", "servers=3:4:0.5"], "whole numbers"),
        (["--vary", "beta=0.1:0.9"], "needs a step"),
        (["--vary", "servers=1:1e9"], "limit"),
        (["--vary", "server=3"], "Did you mean 'servers'"),
        (["--vary", "servers=3", "--servers", 4], "twice"),
        (["--vary", "beta=0.1", "--vary", "arrivals.beta=0.2"], "same number"),
        (["--vary", "servers=1,2", "--capacity", "none"], "No point could be solved"),
        ([*GRID, "--csv", "queue.json"], "would replace"),
        ([*GRID, "--csv", "--json"], "standard output"),
        ([*GRID, "--plot", "a.png", "-y", "wait"], "waiting.mean"),
        (["--vary", "servers=1:30", "--vary", "capacity=1:30", "--plot", "a.png"], "30 curves"),
    ],
)
def test_a_mistake_is_named(traffic, options, message):
    assert message in refusal("sweep", "queue.json", *options)
