import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq
from oracles import event_loop

START = pd.Timestamp("2025-03-03 07:30", tz="Etc/GMT-2")


def calls(seed, days=2):
    """Whole minutes since the start, with a peak at noon and none from 20:00 to 07:00."""
    random = np.random.default_rng(seed)
    minutes = np.arange(days * 1440)
    hours = (minutes + 450) / 60 % 24
    counts = random.poisson(np.where((hours >= 7) & (hours < 20), 0.3 + np.exp(-((hours - 12) ** 2) / 8), 0))
    counts[0] = 1
    times = np.repeat(minutes, counts)
    return counts, times, random.integers(1, 12, times.size)


def hours_missed(times, durations, servers, waiting):
    hour = lambda minute: (minute + 450) // 60 % 24  # noqa: E731
    waits = event_loop.scheduled_waits(times.tolist(), durations.tolist(), lambda now: servers[hour(now)])
    late = pd.Series(np.array(waits) > waiting).groupby(hour(times))
    return int((late.sum() * 5 > late.size()).sum())


def assert_lean_and_sufficient(schedule, times, durations, waiting):
    servers = schedule.replay.to_dict()
    assert list(schedule.index) == list(range(24))
    assert (schedule.recommended >= schedule.replay).all()
    assert set(schedule.index[schedule.recommended > 0]) == set(range(7, 20))
    assert hours_missed(times, durations, servers, waiting) == 0
    for hour in (8, 12, 19):
        assert hours_missed(times, durations, servers | {hour: servers[hour] - 1}, waiting) > 0


@settings(max_examples=4)
@given(st.integers(0, 1000), st.integers(0, 3))
def test_a_pool_meets_the_target_in_every_hour_of_the_logs_own_clock(seed, waiting):
    _, times, durations = calls(seed)
    trace = bq.Trace(START + pd.to_timedelta(times, "min"), durations=60 * durations)
    plan = bq.plan_pool(trace, waiting=60 * waiting, quantile=0.8, by="hour")
    assert_lean_and_sufficient(plan.schedule, times, durations, waiting)


@settings(max_examples=3)
@given(st.integers(0, 1000), st.integers(0, 3))
def test_slots_meet_the_target_in_every_hour(seed, waiting):
    counts = 4 * calls(seed)[0]
    column = pd.Series(counts, pd.date_range(START, periods=counts.size, freq="min"))
    times = np.repeat(np.arange(counts.size), counts)
    plan = bq.plan_slots(column, waiting=waiting, quantile=0.8, by="hour")
    assert_lean_and_sufficient(plan.schedule, times, np.ones_like(times), waiting)


@pytest.mark.parametrize(
    "options",
    [{"capacity": "servers", "loss": 0.1}, {"capacity": 30, "loss": 0.01}, {"patience": 60, "abandon": 0.1}],
)
def test_an_even_day_has_the_fixed_size_in_its_busiest_hour(options):
    hour = np.sort(np.random.default_rng(1).uniform(0, 3000, 300))
    times = pd.Timestamp("2025-03-03") + pd.to_timedelta((hour + 3600 * np.arange(5)[:, None]).ravel(), "s")
    plan = bq.plan_pool(bq.Trace(times), duration=100, by="hour", **options)
    assert plan.schedule.replay.to_dict() == dict.fromkeys(range(5), plan.replay.servers)


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        (bq.plan_pool(bq.Trace([0, 9000]), duration=1, waiting=1, by="hour"), "no clock times"),
        (bq.plan_slots([1, 2, 3], waiting=1, by="hour"), "no clock times"),
        (
            bq.plan_pool(
                bq.Trace(pd.date_range(START, periods=60, freq="min")), duration=1, waiting=1, by="hour"
            ),
            "2 hours",
        ),
        (
            bq.plan_slots(pd.Series(1, pd.date_range(START, periods=9)), waiting=1, by="hour"),
            "longer than an hour",
        ),
    ],
    ids=["bare times", "bare counts", "short", "days"],
)
def test_a_missing_schedule_is_explained_and_the_rest_stands(plan, reason):
    assert plan.schedule is None
    assert any(note.startswith("There is no schedule") and reason in note for note in plan.notes)
    assert plan.recommended.servers >= plan.replay.servers


def test_the_bank(shared_data):
    columns = {"column": ("date", "vru_exit"), "duration": "ser_time", "duration_unit": "s"}
    trace = bq.read_trace(shared_data / "bank_calls_1999_02.tsv", **columns, where={"outcome": "AGENT"})
    assert 90 < bq.plan_pool(trace, waiting=20, quantile=0.8, by="hour").schedule.replay.sum() <= 110
