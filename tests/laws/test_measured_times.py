"""Measured times as the law of a service."""

import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import burstq as bq

TIMES = [12, 30, 51, 30]
TABLE = {12: 0.25, 30: 0.5, 51: 0.25}


def queue_with(service, rate=0.01):
    return bq.ContinuousQueue(bq.BMAP.poisson(rate), service=service)


@pytest.mark.parametrize(
    "service",
    [
        TIMES,
        tuple(TIMES),
        np.array(TIMES),
        pd.Series(TIMES),
        pd.Series(TIMES, index=[7, 3, 9, 20], name="elapsed"),
        pd.Series(TIMES, index=pd.date_range("2024-03-01", periods=4)),
        pd.DataFrame({"elapsed": TIMES}),
        pd.Series(pd.to_timedelta(TIMES, unit="s")),
        [timedelta(seconds=time) for time in TIMES],
        bq.Tabulated.fit(TIMES),
        pd.Series(TIMES).value_counts(normalize=True),
        pd.Series(TABLE),
    ],
)
def test_every_form_of_a_sample_is_its_table(service):
    assert queue_with(service) == queue_with(TABLE)


def test_a_sample_waits_as_pollaczek_and_khinchine_say():
    times = np.random.default_rng(1).lognormal(-1, 1, 3000)
    queue = queue_with(times, 0.8 / times.mean())
    assert queue.solve().waiting.mean() == pytest.approx(4 * np.mean(times**2) / 2 / times.mean(), rel=1e-9)
    assert queue.service.median() == np.sort(times)[1499]
    assert pickle.loads(pickle.dumps(queue)) == queue


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ([], "at least one measured time"),
        ([[1, 2], [3, 4]], "flat series"),
        ([1, -2], r"service\[1\] is -2"),
        ([1, np.nan], r"service\[1\] is nan"),
        (pd.Series(TIMES).value_counts(), "divide it by its sum"),
        (pd.Series({1: 0.5, 2: 0.45}), "to_numpy"),
        ("12", "measured times"),
    ],
)
def test_what_is_no_sample_is_refused(service, message):
    with pytest.raises(bq.ModelError, match=message):
        queue_with(service)


def test_a_large_sample_loses_as_the_departure_chain_says():
    times, capacity = np.random.default_rng(2).lognormal(-2, 0.7, 20_000), 40
    more = stats.poisson.sf(np.arange(capacity)[:, None], times).mean(axis=1)
    left = [1.0]  # level crossing at departures, in sums of positive terms
    for n in range(1, capacity):
        left.append((more[n - 1] + sum(left[i] * more[n - i] for i in range(1, n))) / (1 - more[0]))
    result = bq.ContinuousQueue(bq.BMAP.poisson(1), service=times, capacity=capacity).solve()
    found = result.content.pmf(range(capacity))
    assert found[-1] < 1e-25
    np.testing.assert_allclose(found / found[0], left, rtol=1e-9)


def test_a_file_may_list_measured_times(tmp_path):
    bq.save(queue_with(7), path := tmp_path / "queue.json")
    path.write_text(path.read_text().replace("7.0", str(TIMES)))
    assert bq.load(path) == queue_with(TABLE)


def test_times_that_are_not_whole_are_pointed_to_their_queue():
    with pytest.raises(bq.ModelError, match="ContinuousQueue takes measured times"):
        bq.Tabulated.fit([0.12, 0.3])
