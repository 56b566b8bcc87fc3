import numpy as np
import pytest

import burstq as bq

ARRIVALS = bq.BMAP.mmpp([[-0.02, 0.02], [0.1, -0.1]], [8, 20])
SERVICE = bq.PhaseType.exponential(1)


@pytest.fixture(scope="module")
def trace():
    return bq.Trace(ARRIVALS.sample(30_000, seed=1), durations=SERVICE.rvs(30_000, seed=2))


@pytest.mark.parametrize(
    "question",
    [
        {"waiting": 0, "quantile": 0.8},
        {"waiting": 0.5, "quantile": 0.999},
        {"waiting": 0.2, "growth": 40},
        {"waiting": 0.2, "duration": 0.5},
        {"capacity": "servers", "loss": 0.01},
        {"servers": 22, "loss": 0.002},
        {"capacity": 40, "loss": 0.002},
        {"waiting": 0.5, "loss": 0.002},
        {"patience": 1, "abandon": 0.01},
    ],
    ids=str,
)
def test_the_model_needs_what_the_replay_does(trace, question):
    plan = bq.plan_pool(trace, **question)
    for size, needed in zip(plan.model._sizes, plan.replay._sizes, strict=True):
        assert size == (needed and pytest.approx(needed, rel=0.1, abs=1))
    assert plan.model.queue.load * plan.model.servers == pytest.approx(
        plan.poisson.queue.load * plan.poisson.servers
    )


def test_beyond_the_log_the_model_finds_the_truth_and_the_replay_does_not(trace):
    target = {"waiting": 0.5, "quantile": 1 - 1e-8}
    truth, plan = (
        bq.min_servers(bq.ContinuousQueue(ARRIVALS, service=SERVICE), **target),
        bq.plan_pool(trace, **target),
    )
    assert plan.replay.servers < 0.9 * truth
    assert plan.model.servers == pytest.approx(truth, rel=0.1)
    assert plan.recommended.servers >= plan.model.servers
    assert plan.confidence is None


def test_at_given_sizes_the_model_has_the_figures_of_the_replay(trace):
    plan = bq.plan_pool(trace, servers=22)
    model, replay = ((each.waiting.sf(0), each.waiting.ppf(0.99)) for each in (plan.model, plan.replay))
    assert model == pytest.approx(replay, rel=0.15)


def test_the_model_is_saved_and_solves_to_the_same(trace, tmp_path):
    model = bq.plan_pool(trace, waiting=0.2).model
    bq.save(model.queue, tmp_path / "pool.json")
    assert bq.load(tmp_path / "pool.json").solve().waiting.sf(0.2) == model.waiting.sf(0.2)


def test_a_model_that_misses_or_fails_says_so(trace):
    clockwork = bq.plan_pool(bq.Trace(np.arange(2000) / 10), duration=2, capacity="servers", loss=0.001)
    assert clockwork.model.servers > clockwork.replay.servers + 2
    assert any("could not be tuned" in note for note in clockwork.notes)
    for question in ({"servers": 5}, {"servers": 22, "loss": 0}):
        plan = bq.plan_pool(trace, **question)
        assert plan.model is None
        assert any(note.startswith("There is no answer from a model.") for note in plan.notes)
