import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from burstq import _core

STICKY = np.array([[0.98, 0.015, 0.005], [0.03, 0.95, 0.02], [0.05, 0.05, 0.9]])


def hidden_poisson(means, moves=STICKY):
    counts = np.arange(int(max(means) + 12 * max(means) ** 0.5))
    return bq.DBMAP(stats.poisson.pmf(counts[:, None], means)[:, :, None] * moves)


def log_likelihood(model, counts):
    forward, total = model.stationary, 0.0
    for count in counts:
        forward = forward @ model.blocks[count]
        total += np.log(forward.sum())
        forward = forward / forward.sum()
    return total


def check_valid(model, counts, phases):
    assert model.phases == phases
    assert model.blocks.min() >= 0
    assert model.blocks.sum(axis=0).min() > 0
    shares = np.bincount(counts) / len(counts)
    np.testing.assert_allclose(model.marginal.pmf(np.arange(len(shares))), shares, rtol=1e-7)


def test_an_on_off_source_is_recovered():
    source = bq.DBMAP.on_off(0.5, 6, 18)
    model = bq.DBMAP.fit(source.sample(100_000, seed=1), phases=2)
    moves = model.blocks.sum(axis=0)
    assert [1 / moves[0, 1], 1 / moves[1, 0]] == pytest.approx([18, 6], rel=0.06)
    assert model.blocks[1].sum(axis=1) == pytest.approx([0, 0.5], abs=0.015)


@pytest.mark.parametrize("means", [[0.5, 4, 12], [100, 130, 300]])
def test_hidden_poisson_phases_are_recovered(means):
    model = bq.DBMAP.fit(hidden_poisson(means).sample(40_000, seed=2), phases=3)
    np.testing.assert_allclose(model.blocks.sum(axis=0), STICKY, atol=0.012)
    np.testing.assert_allclose(np.arange(len(model.blocks)) @ model.blocks.sum(axis=2), means, rtol=0.03)


def test_counts_that_depend_on_the_move_are_recovered():
    source = bq.DBMAP([[[0.7, 0], [0, 0.2]], [[0.1, 0], [0, 0.5]], [[0, 0.2], [0.3, 0]]])
    model = bq.DBMAP.fit(source.sample(50_000, seed=3), phases=2)
    np.testing.assert_allclose(model.blocks, source.blocks, atol=0.015)


def test_a_cycle_is_recovered():
    model = bq.DBMAP.fit([5, 0, 0, 0] * 100, phases=4)
    assert model.acf([1, 2, 3, 4]) == pytest.approx([-1 / 3, -1 / 3, -1 / 3, 1], abs=1e-6)


@pytest.mark.parametrize("phases", [1, 2, 3, 5, 9, 17, 33])
def test_the_likelihood_rises_and_agrees_with_a_plain_forward_pass(phases):
    counts = hidden_poisson([1, 20, 45]).sample(5000, seed=phases)
    fit = _core.em.fit_dbmap(counts, phases, 0, restarts=3, iterations=30)
    assert fit.log_likelihood == pytest.approx(log_likelihood(bq.DBMAP(fit.model.blocks()), counts), rel=1e-9)
    assert np.diff(fit.history).min() > -1e-6
    assert fit.log_likelihood > fit.history[-1] - 10


def test_the_fit_is_as_likely_as_the_truth():
    source = hidden_poisson([0.2, 1, 3])
    counts = source.sample(20_000, seed=4)
    assert log_likelihood(bq.DBMAP.fit(counts, phases=3), counts) > log_likelihood(source, counts)


def test_many_different_counts_keep_their_correlation():
    counts = hidden_poisson([5000, 5500, 9000]).sample(600, seed=5)
    observed = np.corrcoef(counts[:-1], counts[1:])[0, 1]
    assert bq.DBMAP.fit(counts, phases=3).acf(1) == pytest.approx(observed, abs=0.05)


@pytest.mark.parametrize("phases", [1, 2, 6])
@pytest.mark.parametrize(
    "counts",
    [[0], [7], [0] * 500, [3] * 500, [0, 9], [0] * 900 + [9] * 100, [0] * 5000 + [40], list(range(300))],
    ids=["zero", "one", "zeros", "constant", "two", "step", "spike", "ramp"],
)
def test_degenerate_traces_keep_their_marginal(counts, phases):
    model = bq.DBMAP.fit(counts, phases=phases)
    check_valid(model, counts, phases)
    assert bq.SlottedQueue(model, servers=max(counts) + 1).solve().waiting.mean() == 0


@given(st.lists(st.integers(0, 30), min_size=1, max_size=60), st.integers(1, 5), st.integers(0, 2**64 - 1))
def test_any_counts_give_a_valid_model(counts, phases, seed):
    check_valid(bq.DBMAP.fit(counts, phases=phases, seed=seed), counts, phases)


def test_a_long_trace_keeps_a_count_that_the_trials_never_saw():
    counts = bq.DBMAP.on_off(0.5, 6, 18).sample(300_000, seed=6)
    counts[-7] = 50
    check_valid(bq.DBMAP.fit(counts, phases=2), counts, 2)


def test_the_seed_and_not_the_container_decides_the_model(tmp_path):
    counts = hidden_poisson([1, 4, 9]).sample(500, seed=7)
    model = bq.DBMAP.fit(counts, phases=3)
    for same in (counts.tolist(), counts.astype(float), pd.Series(counts), pd.DataFrame({"n": counts})):
        assert bq.DBMAP.fit(same, phases=3) == model
    np.savetxt(tmp_path / "counts.txt", counts, fmt="%d")
    assert bq.DBMAP.fit(bq.read_trace(tmp_path / "counts.txt", kind="counts"), phases=3) == model
    assert bq.DBMAP.fit(counts, phases=3, seed=1) != model
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    ("counts", "phases", "error", "message"),
    [
        ([], 2, bq.ModelError, "at least one"),
        ([1, -2], 2, bq.ModelError, r"counts\[1\] is -2"),
        ([1, 0.5], 2, bq.ModelError, "whole numbers"),
        ([1, np.nan], 2, bq.ModelError, "missing"),
        ([1, 2], 0, bq.ModelError, "phases is 0"),
        ([1, 2], 2.5, bq.ModelError, r"phases is 2\.5"),
        ([1, 2], 10**12, bq.LimitError, "limit of a fit is 64"),
        ([1, 10**12], 2, bq.LimitError, "larger units"),
        ([1, 10**5], 64, bq.LimitError, "larger units"),
    ],
)
def test_bad_input(counts, phases, error, message):
    with pytest.raises(error, match=message):
        bq.DBMAP.fit(counts, phases=phases)
