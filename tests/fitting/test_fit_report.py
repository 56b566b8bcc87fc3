import json
import re

import numpy as np
import pytest

import burstq as bq

SLOTS = np.arange(6000)
VIDEO = bq.DAR(bq.Geometric(8), 0.7)
VOICE = bq.DBMAP.on_off(0.9, 10, 20).copies(30)


def notes(rates, seed=0):
    counts = np.random.default_rng(seed).poisson(rates)
    return bq.fidelity(bq.Tabulated.fit(counts), counts).notes


@pytest.mark.parametrize("model", [VIDEO, bq.DBMAP.on_off(0.9, 10, 20).copies(4).to_dbmap(), bq.Geometric(3)])
def test_each_row_is_what_sizing_and_a_replay_give(model):
    counts = VIDEO.sample(3000, seed=1)
    report = bq.fidelity(model, counts)
    assert report.method == "exact"
    for row in report.rows:
        replayed = bq.replay(counts, servers=row.replay_servers)
        assert replayed.waiting.ppf(0.99) <= row.waiting
        fewer = row.replay_servers - 1
        assert fewer <= counts.mean() or bq.replay(counts, servers=fewer).waiting.ppf(0.99) > row.waiting
        assert row.load == pytest.approx(counts.mean() / row.replay_servers)
        assert row.replay_mean_wait == pytest.approx(replayed.waiting.mean())
        assert row.model_servers == bq.min_servers(bq.SlottedQueue(model), waiting=row.waiting)


def test_any_other_process_is_simulated():
    report = bq.fidelity(VOICE, VOICE.sample(100_000, seed=2))
    assert report.method == "simulation"
    assert max(abs(row.model_servers - row.replay_servers) for row in report.rows) <= 1


@pytest.mark.parametrize(
    ("beta", "verdict"),
    [(0, "Do not size .* too few"), (0.7, "matches this trace"), (0.95, "safe side .* too many")],
)
def test_the_verdict_says_which_way_a_model_errs(beta, verdict):
    assert re.search(
        verdict, bq.fidelity(bq.DAR(bq.Geometric(8), beta), VIDEO.sample(400_000, seed=3)).verdict
    )


def test_a_report_prints_and_is_strict_json_where_the_model_is_unstable():
    report = bq.fidelity(20, [0, 6] * 100)
    assert "unstable" in str(report)
    assert report.model in str(report)
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["rows"][0]["model_mean_wait"] is None


@pytest.mark.parametrize("model", [bq.BMAP.poisson(1), bq.MittagLeffler(0.5, 1)])
def test_a_model_that_has_no_slotted_queue_is_refused(model):
    with pytest.raises(bq.ModelError, match="model"):
        bq.fidelity(model, [1, 2, 3])


def test_a_trend_is_pointed_out():
    (note,) = notes(20 + SLOTS / 600)
    assert "trend" in note


def test_a_shift_of_level_is_placed():
    (note,) = notes(np.where(SLOTS < 4100, 10, 30))
    assert "shifts near slot 4,100" in note


@pytest.mark.parametrize("period", [7, 288, 1500])
def test_a_cycle_is_measured(period):
    (note,) = notes(20 + 8 * np.sin(2 * np.pi * SLOTS / period))
    found = re.search(r"cycle of about ([\d,.]+) slots", note)[1]
    assert float(found.replace(",", "")) == pytest.approx(period, rel=0.01)


def test_a_cycle_is_not_mistaken_for_its_stronger_harmonic():
    angles = 2 * np.pi * SLOTS / 100
    assert "about 100 slots" in notes(30 + 8 * np.sin(angles) + 12 * np.sin(2 * angles))[0]


@pytest.mark.parametrize("seed", range(10))
def test_stationary_traffic_has_no_notes(seed):
    assert notes(VOICE.sample(6000, seed=seed) + 1, seed) == ()


@pytest.mark.parametrize(
    ("counts", "kind"), [(np.arange(1200) // 40, "trend"), (np.tile([40] + [0] * 29, 100), "cycle")]
)
def test_an_exact_pattern_gets_only_its_own_note(counts, kind):
    (note,) = bq.fidelity(1, counts).notes
    assert kind in note
