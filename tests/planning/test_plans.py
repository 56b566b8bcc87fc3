import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq
from oracles import event_loop

logs = st.lists(st.tuples(st.integers(1, 30), st.integers(1, 8)), min_size=1, max_size=30).map(
    lambda log: ([0, *(time for time, _ in log)], [1, *(work for _, work in log)])
)
quantiles = st.sampled_from([0.5, 0.8, 0.9, 0.99])


@pytest.fixture(scope="module")
def trace():
    random = np.random.default_rng(1)
    gaps = random.exponential(np.repeat(random.choice([0.01, 0.1], 60), 50))
    return bq.Trace(
        gaps.cumsum(), durations=random.exponential(0.2, 3000), sizes=random.integers(64, 1500, 3000)
    )


@given(logs, st.integers(0, 5), quantiles, st.sampled_from([1, 2, Fraction(3, 2), Fraction(3, 10)]))
def test_the_workers_are_the_fewest_above_the_load(log, waiting, quantile, growth):
    times, durations = log
    faster = [time / Fraction(growth) for time in times]
    servers = int(sum(durations) / max(faster)) + 1
    while event_loop.quantile(event_loop.pool(faster, durations, servers).waits, quantile) > waiting:
        servers += 1
    trace = bq.Trace(times, durations=durations)
    plan = bq.plan_pool(trace, waiting=waiting, quantile=quantile, growth=float(growth))
    assert (plan.replay.servers, plan.replay.capacity, plan.growth) == (servers, None, float(growth))
    assert plan.replay.waiting.mean() == pytest.approx(
        np.mean(event_loop.pool(faster, durations, servers).waits)
    )


@given(logs, st.integers(1, 4), st.sampled_from([0, 0.1, 0.3]))
def test_a_capacity_and_a_buffer_meet_the_loss_and_one_less_does_not(log, size, loss):
    times, work = log
    trace, allowed = bq.Trace(times, durations=work, sizes=work), Fraction(str(loss)) * len(times)
    capacity = bq.plan_pool(trace, servers=size, loss=loss).replay.capacity
    assert event_loop.pool(times, work, size, capacity).lost <= allowed
    assert capacity == size or event_loop.pool(times, work, size, capacity - 1).lost > allowed
    buffer = bq.plan_link(trace, rate=size, loss=loss).replay.buffer
    assert event_loop.link(times, work, size, buffer).lost <= allowed
    assert event_loop.link(times, work, size, buffer - 1).lost > allowed


@given(logs, st.integers(1, 5), quantiles, st.sampled_from([1, 2]))
def test_a_rate_is_the_least_of_three_digits_above_the_load(log, waiting, quantile, growth):
    times, sizes = log
    rate = bq.plan_link(
        bq.Trace(times, sizes=sizes), waiting=waiting, quantile=quantile, growth=growth
    ).replay.rate
    faster, found = [Fraction(time, growth) for time in times], Fraction(f"{rate:.3g}")
    lower = found - Fraction(10) ** int(np.floor(np.log10(rate * 0.9999)) - 2)
    assert float(found) == rate > sum(sizes) / max(faster)
    assert event_loop.quantile(event_loop.link(faster, sizes, found).waits, quantile) <= waiting
    too_slow = event_loop.quantile(event_loop.link(faster, sizes, lower).waits, quantile) > waiting
    assert too_slow or lower <= sum(sizes) / max(faster)


@given(logs, st.integers(1, 5), quantiles, st.sampled_from([0, 0.1, 0.3]))
def test_the_wait_sets_the_speed_and_then_the_loss_sets_the_room(log, waiting, quantile, loss):
    trace, wait = bq.Trace(log[0], durations=log[1], sizes=log[1]), {"waiting": waiting, "quantile": quantile}
    pool, link = (plan(trace, **wait, loss=loss).replay for plan in (bq.plan_pool, bq.plan_link))
    assert pool.servers == bq.plan_pool(trace, **wait).replay.servers
    assert link.rate == bq.plan_link(trace, **wait).replay.rate
    for result in (pool, link):
        assert result.loss_ratio <= loss
        assert result.waiting.ppf(quantile) <= waiting * (1 + 1e-12)


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"capacity": "servers", "loss": 0.01}, "loss_ratio"),
        ({"patience": 0.1, "abandon": 0.01}, "abandon_ratio"),
    ],
)
def test_the_workers_for_no_queue_and_for_patience(trace, options, share):
    plan = bq.plan_pool(trace, **options)
    curve = plan.curve.set_index("servers")
    assert curve[share][plan.replay.servers] == getattr(plan.replay, share) <= 0.01
    assert curve[share][plan.replay.servers - 1] > 0.01


def test_the_curve_is_replays_around_the_answer(trace):
    plan = bq.plan_pool(trace, waiting="50ms", quantile=0.95)
    for row in plan.curve.itertuples():
        assert row.waiting == bq.replay_pool(trace, servers=row.servers).waiting.ppf(0.95)
        assert row.meets == (row.servers >= plan.replay.servers)
    assert plan.curve.servers.min() < plan.replay.servers < plan.curve.servers.max()
    link = bq.plan_link(trace, rate="1Mbit/s", loss=0.01)
    assert link.curve.loss_ratio.tolist() == [
        bq.replay_link(trace, rate=125_000, buffer=buffer).loss_ratio for buffer in link.curve.buffer
    ]


def test_sizes_without_a_target_give_the_figures_there(trace):
    plan = bq.plan_pool(trace, servers=2, capacity=9)
    assert plan.replay.to_dict() == bq.replay_pool(trace, servers=2, capacity=9).to_dict()
    assert "would grow for as long as it lasted" in plan.notes[0]
    assert "That misses the target." in " ".join(repr(bq.plan_pool(trace, servers=5, waiting=0)).split())
    assert repr(pickle.loads(pickle.dumps(plan))) == repr(plan)


def test_a_target_rarer_than_the_log_is_pointed_out(trace):
    assert "cannot show a share as small as 1e-06" in bq.plan_link(trace, rate=1e5, loss=1e-6).notes[0]
    assert "is 3 of its requests" in bq.plan_pool(trace, waiting=1, quantile=0.999).notes[0]
    assert "chance" not in " ".join(bq.plan_pool(trace, waiting=1).notes)


@pytest.mark.parametrize(
    ("plan", "options", "message"),
    [
        (bq.plan_pool, {}, "There is no target"),
        (bq.plan_pool, {"loss": 0.01}, "Without a capacity nothing is lost"),
        (bq.plan_pool, {"waiting": -1}, "waiting is -1"),
        (bq.plan_pool, {"waiting": 1, "quantile": 99}, "quantile is 99"),
        (bq.plan_pool, {"waiting": 1, "growth": 0}, "growth is 0"),
        (bq.plan_pool, {"abandon": 0.1}, "nobody gives up"),
        (bq.plan_pool, {"capacity": 8, "loss": 0}, "even with a worker for each place"),
        (bq.plan_pool, {"capacity": 2, "waiting": 1}, "workers busy on average"),
        (
            bq.plan_pool,
            {"servers": 5, "waiting": 0.01, "loss": 0},
            "with room for all, the 99th percentile is",
        ),
        (bq.plan_link, {"buffer": 1000, "loss": 0.01}, "find no room at any rate"),
        (bq.plan_link, {"buffer": 10, "waiting": 1}, "100% of the packets find no room"),
        (bq.plan_link, {"rate": 2e4, "waiting": 0.01, "loss": 0}, "Give a higher rate"),
    ],
)
def test_a_question_without_an_answer_says_why(trace, plan, options, message):
    with pytest.raises(bq.ModelError, match=message):
        _ = plan(trace, **options).replay


def test_packets_at_one_instant_wait_at_any_rate():
    with pytest.raises(bq.ModelError, match="50% of the packets come at the same instant"):
        _ = bq.plan_link(bq.Trace([0, 0, 1, 1], sizes=[1, 1, 1, 1]), waiting=0).replay


@pytest.mark.parametrize(("times", "message"), [([5], "only one"), ([5, 5], "at one instant")])
def test_a_log_without_a_span_has_no_plan(times, message):
    trace = bq.Trace(times, durations=times, sizes=times)
    for plan in (bq.plan_pool, bq.plan_link):
        with pytest.raises(bq.ModelError, match=message):
            plan(trace, waiting=1)


def test_real_logs(shared_data):
    balancer, ethernet = (
        bq.read_trace(shared_data / name) for name in ("elb_api_2018.csv", "BC-pAug89-small.TL")
    )
    assert [bq.plan_pool(balancer, waiting=0.2, growth=growth).replay.servers for growth in (1, 2)] == [
        10,
        18,
    ]
    assert bq.replay_pool(balancer, servers=8).waiting.ppf(0.99) == 1.030576
    assert bq.plan_link(ethernet, waiting="10ms").replay.rate == 747_000
    assert bq.plan_link(ethernet, rate="6Mbit/s", loss=0).replay.buffer == 22_536
    lossy = bq.replay_link(ethernet, rate="3.3Mbit/s", buffer="17.6kB")
    assert lossy.loss_ratio == pytest.approx(0.01329986700133, rel=1e-9)


def test_sizes_in_doubt_hold_up_only_a_link(tmp_path):
    (tmp_path / "log.csv").write_text("time,ContextTokens,GeneratedTokens\n0.5,10,3\n1.5,20,4\n")
    trace = bq.read_trace(tmp_path / "log.csv")
    assert trace.sizes is None
    with pytest.raises(bq.TraceError, match="'ContextTokens' or 'GeneratedTokens'"):
        bq.plan_link(trace, waiting=1)
