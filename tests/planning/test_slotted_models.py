"""The models of plans for slots and for links, against replays, samples of themselves and known truths."""

import pickle

import numpy as np
import pytest
from scipy import stats

import burstq as bq
from burstq._fitting.hurst import memory_of
from burstq._fitting.series import Series


def markov(slots, seed, rates=(3, 9, 20)):
    draws = np.random.default_rng(seed)
    phases = np.cumsum(draws.integers(1, 3, slots // 8)) % 3
    stays = draws.geometric(1 / np.array([40, 20, 8])[phases])
    return draws.poisson(np.repeat(np.array(rates)[phases], stays)[:slots])


def fractional_noise(slots, hurst, seed):
    draws, frequencies = np.random.default_rng(seed), np.arange(1, 2 * slots + 1)
    spectrum = frequencies ** (0.5 - hurst) * (draws.normal(size=(2 * slots, 2)) @ [1, 1j])
    noise = np.fft.irfft(np.append(0, spectrum))[:slots]
    return noise / noise.std()


COUNTS = markov(4000, 1)
LONG = np.random.default_rng(0).poisson(10 * np.exp(0.5 * fractional_noise(4000, 0.9, 0)))


@pytest.fixture(scope="module")
def packets():
    draws = np.random.default_rng(2)
    times = np.repeat(np.arange(2000), COUNTS[:2000]) + draws.random(COUNTS[:2000].sum())
    return bq.Trace(np.sort(times) / 100, sizes=draws.choice([64, 576, 1500], times.size))


@pytest.mark.parametrize("servers", [8, 12, 25])
def test_a_series_without_its_empty_slots_replays_as_the_whole(servers):
    counts = COUNTS * (np.arange(COUNTS.size) % 7 > 1)
    places = np.flatnonzero(counts)
    replayed = Series(counts[places], places, counts.size).replayed(servers)
    expected = bq.replay(counts, servers=servers).waiting.sf([0, 1, 4])
    assert [replayed.beyond(wait) for wait in (0, 1, 4)] == pytest.approx(expected)


@pytest.mark.parametrize(("quantile", "waiting"), [(0.8, 0), (0.95, 10), (0.999, 2)])
@pytest.mark.parametrize("counts", [LONG, LONG * 40_000], ids=["small", "large"])
def test_the_servers_are_those_of_the_replay(counts, quantile, waiting):
    plan = bq.plan_slots(counts, waiting=waiting, quantile=quantile)
    assert plan.model.servers == pytest.approx(plan.replay.servers, rel=0.1, abs=1)
    assert plan.model.waiting.ppf(quantile) <= waiting


@pytest.mark.parametrize("factor", [1, 40_000])
def test_the_capacity_is_that_of_the_replay(factor):
    plan = bq.plan_slots(COUNTS * factor, servers=15 * factor, loss=0.002)
    assert plan.model.capacity == pytest.approx(plan.replay.capacity, rel=0.1)
    assert plan.model.loss_ratio <= 0.002


@pytest.mark.parametrize(("counts", "servers"), [(COUNTS * 5000, 70_000), (COUNTS + 3000, 3008)])
def test_scaled_figures_are_those_of_a_sample_in_the_users_units(counts, servers):
    model = bq.plan_slots(counts, servers=servers).model
    about = model._modelled
    sample = np.round(about.base + about.unit * model.queue.arrivals.sample(10**6, seed=1))
    seen = bq.replay(sample, servers=servers)
    assert about.unit != 1
    assert sample.mean() == pytest.approx(counts.mean(), rel=0.02)
    for name in ("backlog", "content", "waiting", "delay"):
        ours, theirs = getattr(model, name), getattr(seen, name)
        assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), rel=0.12)
    level = model.content.ppf(0.9)
    assert model.content.cdf(level) >= 0.9 > model.content.cdf(level - 1)
    assert model.content.moment(2) == pytest.approx(model.content.var() + model.content.mean() ** 2)
    assert pickle.loads(pickle.dumps(model)).waiting.mean() == pytest.approx(model.waiting.mean())


def test_the_poisson_formula_for_large_counts():
    plan = bq.plan_slots([4000, 6000] * 100, servers=5030)
    exact = bq.SlottedQueue(stats.poisson(5000), servers=5030).solve()
    assert plan.poisson.backlog.mean() == pytest.approx(exact.backlog.mean(), rel=0.02)
    assert plan.poisson.waiting.sf(0) == pytest.approx(exact.waiting.sf(0), rel=0.02)
    assert 500_000 < bq.plan_slots([400_000, 600_000] * 100, waiting=2).poisson.servers < 500_010


@pytest.mark.parametrize(("quantile", "waiting"), [(0.8, 0), (0.99, 0.002), (0.999, 0.05)])
def test_a_links_rate_is_that_of_the_replay(packets, quantile, waiting):
    plan = bq.plan_link(packets, waiting=waiting, quantile=quantile)
    assert plan.model.rate == pytest.approx(plan.replay.rate, rel=0.1)
    assert plan.model.waiting.ppf(quantile) <= waiting


def test_a_links_figures_away_from_the_target(packets):
    plan = bq.plan_link(packets, rate=1e6)
    assert plan.model.waiting.mean() == pytest.approx(plan.replay.waiting.mean(), rel=0.3)
    assert plan.model.utilization == pytest.approx(plan.replay.utilization, rel=0.01)


def test_a_links_buffer(packets):
    seen, unseen = (bq.plan_link(packets, rate=1e6, loss=loss) for loss in (0.003, 1e-9))
    assert seen.model.buffer == pytest.approx(seen.replay.buffer, rel=0.1)
    assert unseen.model.buffer > unseen.replay.buffer
    assert unseen.model.loss_ratio <= 1e-9


def test_a_rare_target_on_markov_traffic_is_near_the_truth():
    truth = bq.plan_slots(markov(4 * 10**6, 0), waiting=5, quantile=1 - 1e-5).replay.servers
    plan = bq.plan_slots(COUNTS, waiting=5, quantile=1 - 1e-5)
    assert plan.model.servers == pytest.approx(truth, rel=0.15)
    assert not any("has long memory" in note or "surges" in note for note in plan.notes)


def test_long_memory_is_told_and_brings_surges():
    plan = bq.plan_slots(LONG, waiting=5, quantile=1 - 1e-7)
    assert plan.model.servers > plan.replay.servers
    assert "too little here" in plan.notes[-1]
    assert any("surges" in note for note in plan.notes)


@pytest.mark.parametrize("hurst", [0.5, 0.7, 0.9])
def test_the_hurst_estimate(hurst):
    estimates = [memory_of(fractional_noise(5000, hurst, seed)).hurst for seed in range(20)]
    assert np.mean(estimates) == pytest.approx(hurst, abs=0.04)


def test_markov_traffic_is_seldom_taken_for_long_memory():
    assert sum(memory_of(markov(10_000, seed)).is_long for seed in range(40)) <= 2


def test_a_cycle_is_in_clock_time():
    counts = np.random.default_rng(0).poisson(20 + 15 * np.sin(np.arange(960) * np.pi / 24))
    assert any(
        "cycle of about 48 min" in note for note in bq.plan_slots(counts, waiting=1, slot="1min").notes
    )
    assert any("cycle of about 48 slots" in note for note in bq.plan_slots(counts, waiting=1).notes)


def test_a_miss_is_told():
    plan = bq.plan_slots([0] * 100 + [60] + [0] * 20, servers=3, loss=0.02)
    assert plan.model.capacity > 1.1 * plan.replay.capacity
    assert any("misses the replay" in note for note in plan.notes)


@pytest.mark.parametrize("counts", [[3] * 50, [10**6] * 50, [1, 5], [4], COUNTS[:400] - 4])
def test_odd_counts_have_a_model(counts):
    plan = bq.plan_slots(counts, waiting=2)
    assert plan.model.servers == pytest.approx(plan.replay.servers, abs=1)


def test_a_model_that_would_be_slow_is_a_note():
    plan = bq.plan_slots(COUNTS * 50_000, servers=1, capacity=20)
    assert plan.model is None
    assert any("too slow to solve" in note for note in plan.notes)


@pytest.mark.parametrize(("waiting", "quantile"), [(2, 0.9), (300, None), (None, 0.999)])
def test_fit_at_a_target(waiting, quantile):
    model = bq.fit(LONG, waiting=waiting, quantile=quantile)
    target = {"waiting": 5 if waiting is None else waiting, "quantile": quantile or 0.99}
    needed = bq.plan_slots(LONG, **target).replay.servers
    assert bq.min_servers(bq.SlottedQueue(model), **target) == pytest.approx(needed, rel=0.1, abs=1)
    assert "was tuned for" in model.fidelity.notes[0]


@pytest.mark.parametrize("target", [{"waiting": -1}, {"quantile": 99}, {"waiting": "soon"}])
def test_fit_refuses_a_bad_target(target):
    with pytest.raises(bq.ModelError, match=next(iter(target))):
        bq.fit(COUNTS, **target)


def test_given_servers_have_the_replays_quantile_where_its_waits_end_sharply():
    plan = bq.plan_slots(([14] * 300 + [6] * 300) * 2, servers=11)
    assert plan.model.waiting.ppf(0.99) == pytest.approx(plan.replay.waiting.ppf(0.99), rel=0.1)
