"""Questions and logs on which a plan could mislead."""

import numpy as np
import pandas as pd
import pytest

import burstq as bq


@pytest.fixture(scope="module")
def trace():
    random = np.random.default_rng(1)
    gaps = random.exponential(np.repeat(random.choice([0.01, 0.1], 60), 50))
    return bq.Trace(gaps.cumsum(), durations=random.exponential(0.2, 3000))


def told(plan):
    return " ".join(str(plan).split())


def test_a_link_whose_sizes_are_all_zero_is_refused_or_idle():
    empty = bq.Trace(np.arange(500), sizes=np.zeros(500, dtype=int))
    with pytest.raises(bq.ModelError, match="Every size in the log is 0"):
        str(bq.plan_link(empty, waiting=1))
    plan = bq.plan_link(empty, rate=10)
    assert (plan.replay.utilization, plan.poisson) == (0, None)
    assert "0% busy" in told(plan)


def test_a_margin_on_the_capacity_never_breaks_the_wait(trace):
    least = bq.plan_pool(trace, servers=10, loss=0.1).replay
    waiting = bq.replay_pool(trace, servers=10, capacity=least.capacity + 2).waiting.ppf(0.99)
    plan = bq.plan_pool(trace, servers=10, loss=0.1, waiting=waiting)
    assert plan.recommended.capacity > least.capacity
    assert plan.recommended.waiting.ppf(0.99) <= waiting
    assert "so it is cut" in told(plan)


def test_a_margin_that_outgrows_a_given_capacity_says_so(trace):
    plan = bq.plan_pool(trace, loss=0.01, capacity=28, waiting=0)
    assert plan.recommended.capacity > 28
    assert "more capacity than was given" in told(plan)


@pytest.mark.parametrize(("limit", "remedy"), [({"patience": 0.1}, "abandon"), ({"capacity": 6}, "loss")])
def test_a_wait_that_is_met_by_turning_work_away_says_so(trace, limit, remedy):
    report = told(bq.plan_pool(trace, waiting=2, **limit))
    assert f"To limit them, give {remedy}" in report
    assert "only by turning work away" in report


def test_requests_that_outlast_the_log_are_noted(trace):
    assert "falls after the last arrival" not in told(bq.plan_pool(trace, servers=30))
    stuck = bq.Trace(np.arange(101), durations=[1000] + [1] * 100)
    assert "82% of the work falls after the last arrival" in told(bq.plan_pool(stuck, waiting=1))


def test_dates_alone_are_spread_over_their_day_and_give_no_schedule():
    days = pd.date_range("2025-03-03", periods=10).repeat(240)
    plan = bq.plan_pool(bq.Trace(days), duration=360, waiting=60, by="hour")
    assert plan.replay.servers <= 5  # for a load of 1
    assert plan.schedule is None


def test_a_schedule_names_its_clock_and_its_room():
    times = pd.date_range("2025-03-03", periods=300, freq="61s", tz="Asia/Kathmandu")
    report = told(bq.plan_pool(bq.Trace(times), duration=100, waiting=1, loss=0.05, by="hour"))
    assert "(UTC+05:45)" in report
    assert "The schedule has room for all" in report


def test_no_wait_is_stated_where_nothing_is_served():
    plan = bq.plan_link(bq.Trace(np.arange(50), sizes=[100] * 50), rate=1000, buffer=10)
    assert "(0% busy), all are lost." in told(plan)
