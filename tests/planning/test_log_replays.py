import pickle
from datetime import timedelta
from fractions import Fraction
from math import factorial, inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from oracles import event_loop

# Few different values, so that ties and zeros are common.
logs = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 8)), min_size=1, max_size=40)
units = st.sampled_from([Fraction(1), Fraction(1, 10), Fraction(1, 10**6), Fraction(3600)])


def columns(log, unit=1):
    return [time * unit for time, _ in log], [work * unit for _, work in log]


def floats(values):
    return [float(value) for value in values]


def assert_same(result, fates, offered):
    assert result.loss_ratio == fates.lost / offered
    assert result.utilization == pytest.approx(float(fates.utilization), rel=1e-12)
    for law, sample in ((result.waiting, fates.waits or [0]), (result.delay, fates.delays or [0])):
        assert law.mean() == pytest.approx(np.mean(floats(sample)), rel=1e-12, abs=0)
        assert law.var() == pytest.approx(np.var(floats(sample)), rel=1e-9, abs=1e-24 * law.mean() ** 2)
        assert law.support() == pytest.approx(floats([min(sample), max(sample)]), rel=1e-12, abs=0)
        for q in (0, 0.1, 0.5, 0.7, 0.9, 0.99, 1):
            assert law.ppf(q) == pytest.approx(float(event_loop.quantile(sample, q)), rel=1e-12, abs=0)
        for value in {0, *sample}:
            assert law.sf(float(value)) == sum(each > value for each in sample) / len(sample)
            assert law.pmf(float(value)) == sample.count(value) / len(sample)


@given(logs, units, st.integers(1, 6), st.none() | st.integers(0, 4), st.none() | st.integers(0, 6))
def test_a_pool_is_the_event_loop_in_any_unit_of_time(log, unit, servers, places, patience):
    capacity = None if places is None else servers + places
    times, durations = columns(log, unit)
    trace = bq.Trace(floats(times), durations=floats(durations))
    limit = None if patience is None else float(patience * unit)
    result = bq.replay_pool(trace, servers=servers, capacity=capacity, patience=limit)
    fates = event_loop.pool(times, durations, servers, capacity, inf if patience is None else patience * unit)
    assert_same(result, fates, len(log))
    assert result.abandon_ratio == fates.abandoned / len(log)


@given(logs, units, st.sampled_from([Fraction(1, 10), 1, 3, 7]), st.none() | st.integers(1, 20))
def test_a_link_is_the_event_loop_in_any_unit_of_time(log, unit, rate, buffer):
    times, sizes = columns(log, unit)[0], columns(log)[1]
    result = bq.replay_link(bq.Trace(floats(times), sizes=sizes), rate=float(rate / unit), buffer=buffer)
    assert_same(result, event_loop.link(times, sizes, rate / unit, buffer), len(log))


@given(logs, st.integers(1, 6))
def test_no_wait_grows_with_the_servers_or_the_rate(log, size):
    times, work = columns(log)
    trace, levels = bq.Trace(times, durations=work, sizes=work), np.linspace(0, 1, 41)
    pools = [bq.replay_pool(trace, servers=size + more).waiting.ppf(levels) for more in (0, 1)]
    links = [bq.replay_link(trace, rate=size + more).waiting.ppf(levels) for more in (0, 1)]
    assert (pools[1] <= pools[0]).all()
    assert (links[1] <= links[0]).all()


@given(logs, st.integers(1, 4))
def test_an_end_stamp_is_an_arrival_plus_its_duration(log, servers):
    times, durations = map(np.array, columns(log))
    order = np.argsort(times + durations, kind="stable")  # as a server would log them
    trace = bq.Trace((times + durations)[order], durations=durations[order], stamp="end")
    fates = event_loop.pool(times[order].tolist(), durations[order].tolist(), servers)
    assert_same(bq.replay_pool(trace, servers=servers), fates, len(log))


@pytest.mark.parametrize("servers", [31, 32, 33, 100])
def test_many_servers_are_the_event_loop(servers):
    random = np.random.default_rng(servers)
    times, durations = random.integers(0, 500, 600).tolist(), random.integers(0, 2 * servers, 600).tolist()
    result = bq.replay_pool(bq.Trace(times, durations=durations), servers=servers)
    assert result.waiting.sf(0) > 0.1
    assert_same(result, event_loop.pool(times, durations, servers), 600)


def test_poisson_arrivals_lose_what_erlang_says_with_any_law_of_durations():
    trace = bq.Trace(np.cumsum(np.random.default_rng(1).exponential(1 / 8, 400_000)))
    terms = [8**n / factorial(n) for n in range(11)]
    result = bq.replay_pool(trace, servers=10, capacity=10, duration=stats.uniform(0, 2), seed=1)
    assert result.loss_ratio == pytest.approx(terms[-1] / sum(terms), rel=0.02)


def test_exponential_patience_gives_the_birth_death_chain():
    trace = bq.Trace(np.cumsum(np.random.default_rng(2).exponential(1 / 6, 400_000)))
    waiting = np.maximum(np.arange(200) - 5, 0)
    weights = np.cumprod([1, *(6 / (np.minimum(np.arange(1, 200), 5) + waiting[1:] / 2))])
    result = bq.replay_pool(trace, servers=5, duration=stats.expon(), patience=stats.expon(scale=2), seed=3)
    assert result.abandon_ratio == pytest.approx(weights @ waiting / weights.sum() / 2 / 6, rel=0.02)


@pytest.mark.parametrize("duration", [0.25, "250ms", "0.25 seconds", timedelta(milliseconds=250), {0.25: 1}])
def test_one_duration_for_all_takes_the_place_of_the_logs_own(duration):
    trace = bq.Trace([0, 0.1, 0.5], durations=[9, np.nan, 9])
    assert bq.replay_pool(trace, servers=1, duration=duration).waiting.mean() == pytest.approx(0.05)


def test_rows_without_a_duration_are_left_out_and_counted():
    trace = bq.Trace([0, 1, 2, 3], durations=[3, np.nan, -1, 1])
    assert bq.replay_pool(trace, servers=1).waiting.support() == (0, 0)
    assert "2 rows have no duration, and were left out (50%)." in bq.plan_pool(trace, servers=1).notes


def test_whole_seconds_are_spread_to_need_what_the_true_times_do():
    times = np.cumsum(np.random.default_rng(1).exponential(1 / 50, 30_000))
    stamped = bq.Trace(pd.to_datetime(np.floor(times), unit="s"))
    true, spread, again, raw = (
        bq.plan_pool(trace, duration=0.1, waiting=0.05, **options)
        for trace, options in [
            (bq.Trace(times), {}),
            (stamped, {}),
            (stamped, {}),
            (stamped, {"spread": False}),
        ]
    )
    assert spread.replay.servers == true.replay.servers < raw.replay.servers / 4
    assert spread.replay.waiting.mean() == again.replay.waiting.mean()
    assert "steps of 1 s, so the arrivals of each step were spread" in spread.notes[0]
    assert "were taken to come together" in raw.notes[0]


def test_a_result_prints_and_pickles_with_its_draws():
    trace = bq.Trace(np.arange(50) / 10, sizes=np.arange(50))
    for result in (bq.replay_pool(trace, servers=2, duration=stats.expon()), bq.replay_link(trace, rate=90)):
        copy = pickle.loads(pickle.dumps(result))
        assert (repr(copy), copy.to_dict()) == (repr(result), result.to_dict())
        assert pickle.loads(pickle.dumps(result.delay)).ppf(0.9) == result.delay.ppf(0.9)
        assert set(result.waiting.rvs(200, seed=1)) <= set(result.waiting.ppf(np.linspace(0, 1, 999)))
        assert result.waiting.moment(2) == pytest.approx(result.waiting.var() + result.waiting.mean() ** 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("6Mbit/s", 750e3), ("2.5 Mbps", 312_500), ("40MB/s", 4e7), ("1 GiB/s", 2**30), ("8kb/s", 1000),
        ("100mbit/s", 12.5e6), ("60 bytes per min", 1), ("1e3", 1000), ("5k/s", 5000), ("2MBps", 2e6),
    ],
)  # fmt: skip
def test_rates_as_people_write_them(text, value):
    assert bq.replay_link(bq.Trace([0], sizes=[1]), rate=text).rate == value


@pytest.mark.parametrize(
    ("text", "value"), [("17.6kB", 17_600), ("64KiB", 65_536), ("8 kbit", 1000), ("9", 9)]
)
def test_buffers_as_people_write_them(text, value):
    assert bq.replay_link(bq.Trace([0], sizes=[1]), rate=1, buffer=text).buffer == value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": "6MB"}, "a size and not a rate"),
        ({"rate": "200ms"}, "is a time"),
        ({"rate": 0}, "rate is 0"),
        ({"rate": np.nan}, "rate is nan"),
        ({"rate": "6 mb/s"}, "bits or bytes"),
        ({"rate": 1, "buffer": "64kb"}, "bits or bytes"),
        ({"rate": 1, "buffer": "6Mbit/s"}, "a rate and not a size"),
        ({"rate": "5 tokens/s", "buffer": "1kB"}, "sizes are in tokens"),
    ],
)
def test_a_bad_rate_or_buffer_is_named(options, message):
    with pytest.raises(bq.ModelError, match=message):
        bq.replay_link(bq.Trace([0], sizes=[1]), **options)


@pytest.mark.parametrize(
    ("trace", "options", "message"),
    [
        (bq.Trace([0, 1]), {}, "has no durations"),
        (bq.Trace([0, 1], durations=[np.nan, np.nan]), {}, "has no durations"),
        ("log.csv", {}, "Give a Trace"),
        (bq.Trace([0, 1]), {"duration": -1}, "duration is -1"),
        (bq.Trace([0, 1]), {"duration": "soon"}, "duration is 'soon'"),
        (bq.Trace([0, 1]), {"duration": 1, "servers": 0}, "servers is 0"),
        (bq.Trace([0, 1]), {"duration": 1, "servers": 4, "capacity": 3}, "give 4 for no queue"),
    ],
)
def test_a_bad_pool_is_named(trace, options, message):
    with pytest.raises(bq.ModelError, match=message):
        bq.replay_pool(trace, **{"servers": 1} | options)
