import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import burstq as bq
from burstq import _core

MMPP = bq.BMAP.mmpp([[-0.05, 0.05], [0.2, -0.2]], [0.5, 6])
BATCHES = bq.BMAP({0: [[-1.1, 0.05], [0.1, -5.3]], 1: [[1, 0], [0.2, 1]], 4: [[0, 0.05], [0, 4]]})


def log_likelihood(model, times, *, rounded):
    """Of the gaps and the batches that end them, with the first batch last, after the median gap."""
    instants, sizes = np.unique(times, return_counts=True)
    gaps = np.diff(instants)
    mean = gaps.mean()
    gaps = np.append(gaps, np.sort(gaps)[len(gaps) // 2])
    if rounded:
        fractions, exponents = np.frexp(gaps / mean)
        gaps = mean * np.ldexp(np.round(64 * fractions) / 64, exponents)
    blocks = model.blocks
    forward = model.stationary @ -blocks[0] / model.batch_rate
    total = 0.0
    for silence, size in zip(expm(gaps[:, None, None] * blocks[0]), np.roll(sizes, -1), strict=True):
        forward = forward @ silence @ blocks[size]
        total += np.log(forward.sum())
        forward = forward / forward.sum()
    return total


def check_valid(model, times, phases):
    batches = len(np.unique(times))
    assert model.phases == phases
    assert model.stationary.min() > 0
    assert model.batch_rate == pytest.approx((batches - 1) / np.ptp(times), rel=1e-6)
    assert model.mean_batch == pytest.approx(len(times) / batches, rel=1e-6)


def descriptors(model, unit=1.0):
    rates = [model.rate * unit, model.interarrival_var / unit**2]
    return [*rates, *model.acf([1, 5]), *model.idc([unit, 30 * unit])]


@pytest.mark.parametrize("source", [MMPP, BATCHES], ids=["mmpp", "batches"])
def test_a_known_process_is_recovered(source):
    model = bq.BMAP.fit(source.sample(100_000, seed=1), phases=2)
    assert descriptors(model) == pytest.approx(descriptors(source), rel=0.07)
    assert model.blocks.keys() == source.blocks.keys()


def test_regular_gaps_are_given_stages():
    times = np.random.default_rng(2).gamma(3, size=20_000).cumsum()
    assert bq.BMAP.fit(times, phases=3).interarrival_var == pytest.approx(3, rel=0.03)
    assert bq.BMAP.fit(np.arange(200), phases=4).interarrival_var == pytest.approx(1 / 4, rel=1e-3)


def test_rates_six_decades_apart_are_recovered():
    source = bq.BMAP([[[-1e-3, 0], [0, -1e3]], [[5e-4, 5e-4], [100, 900]]])
    model = bq.BMAP.fit(source.sample(20_000, seed=3), phases=2)
    assert -np.diag(model.blocks[0]) == pytest.approx([1e-3, 1e3], rel=0.05)


@pytest.mark.parametrize("phases", [1, 2, 3, 9])
@pytest.mark.parametrize("source", [MMPP, BATCHES], ids=["mmpp", "batches"])
def test_the_likelihood_rises_and_agrees_with_a_plain_forward_pass(source, phases):
    times = source.sample(3000, seed=phases)
    fit = _core.em.fit_bmap(times, phases, 0, restarts=4, iterations=30)
    model = bq.BMAP(fit.model.blocks())
    assert fit.log_likelihood == pytest.approx(log_likelihood(model, times, rounded=True), abs=1e-5)
    assert fit.log_likelihood == pytest.approx(log_likelihood(model, times, rounded=False), abs=2)
    assert np.diff(fit.history).min() > -1e-6


def test_the_fit_is_as_likely_as_the_truth():
    times = MMPP.sample(5000, seed=4)
    model = bq.BMAP.fit(times, phases=2)
    assert log_likelihood(model, times, rounded=False) > log_likelihood(MMPP, times, rounded=False)


@pytest.mark.parametrize("unit", [1e-90, 1e-6, 3600, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    times = BATCHES.sample(3000, seed=5)
    expected = descriptors(bq.BMAP.fit(times, phases=3))
    assert descriptors(bq.BMAP.fit(times * unit, phases=3), unit) == pytest.approx(expected, rel=1e-9)


def test_every_way_to_give_times(tmp_path):
    micros = np.round(BATCHES.sample(400, seed=6) * 1e6).astype(np.int64)
    micros -= micros[0]
    model = bq.BMAP.fit(micros / 1e6, phases=2)
    dates = pd.Timestamp("2024-03-31 00:59:30") + pd.to_timedelta(micros, unit="us")
    zoned = dates.tz_localize("UTC").tz_convert(datetime.timezone(datetime.timedelta(hours=2)))
    path = tmp_path / "log.csv"
    path.write_text("time\n" + "\n".join(f"{time:.6f}" for time in micros / 1e6))
    ways = [
        np.random.default_rng(0).permutation(micros / 1e6).tolist(),
        pd.DataFrame({"t": micros / 1e6}),
        *(dates, dates.to_numpy(), pd.Series(zoned), list(zoned.to_pydatetime())),
        *(dates - dates[0], list((dates - dates[0]).to_pytimedelta())),
        *(bq.read_trace(path), bq.read_trace(path).times),
    ]
    for times in ways:
        assert bq.BMAP.fit(times, phases=2) == model
    assert descriptors(pickle.loads(pickle.dumps(model))) == pytest.approx(descriptors(model), rel=1e-12)
    assert descriptors(bq.BMAP.fit(1.7e9 + micros / 1e6, phases=2)) == pytest.approx(
        descriptors(model), rel=1e-3
    )


def test_nanoseconds_since_1970_keep_their_digits():
    nanos = np.array([0, 3, 4, 9, 30, 31, 31, 50])
    assert bq.BMAP.fit(1_700_000_000 * 10**9 + nanos, phases=2) == bq.BMAP.fit(nanos, phases=2)


@pytest.mark.parametrize("phases", [1, 2, 5])
@pytest.mark.parametrize(
    "times",
    [
        [0, 1],
        [-5] * 1000 + [2],
        np.arange(300),
        [*range(3000), 1e9],
        [0, 0.3, 0.1 + 0.2, 1, 2],
        np.geomspace(1e-12, 1e12, 200),
    ],
    ids=["two", "one batch", "clock", "outage", "nearly equal", "slowing"],
)
def test_degenerate_traces_keep_their_rate(times, phases):
    check_valid(bq.BMAP.fit(times, phases=phases), times, phases)


@settings(max_examples=30)
@given(st.lists(st.integers(0, 50), min_size=2, max_size=40).filter(np.ptp), st.integers(1, 4))
def test_any_times_give_a_valid_model(times, phases):
    check_valid(bq.BMAP.fit(times, phases=phases), times, phases)


@pytest.mark.parametrize(
    ("times", "phases", "error", "message"),
    [
        ([], 2, bq.ModelError, "no times"),
        ([4, 4, 4], 2, bq.ModelError, "only one instant"),
        ([1, np.nan], 2, bq.ModelError, r"times\[1\] is nan"),
        ([1, np.inf], 2, bq.ModelError, r"times\[1\] is inf"),
        (pd.to_datetime(["2024-01-01", None]), 2, bq.ModelError, r"times\[1\] is NaT"),
        ([datetime.datetime(2024, 1, 1), "soon"], 2, bq.ModelError, "of that kind"),
        ([pd.Timestamp("2024"), pd.Timestamp("2025", tz="UTC")], 2, bq.ModelError, "time zone"),
        (["a", "b"], 2, bq.ModelError, "Give numbers"),
        ([[1, 2], [3, 4]], 2, bq.ModelError, "flat series"),
        (3, 2, bq.ModelError, "flat series"),
        ([1, 2], 0, bq.ModelError, "phases is 0"),
        ([1, 2], 33, bq.LimitError, "limit"),
        ([0, 1e-300], 2, bq.LimitError, "another unit"),
    ],
)
def test_bad_input(times, phases, error, message):
    with pytest.raises(error, match=message):
        bq.BMAP.fit(times, phases=phases)


@pytest.mark.parametrize("shape", [0.5, 1, 10])
@pytest.mark.parametrize("form", [np.asarray, np.round, lambda gaps: pd.to_timedelta(gaps, unit="ms")])
def test_gaps_given_for_times_are_pointed_out(shape, form):
    gaps = form(np.random.default_rng(1).gamma(shape, 20, 300))
    with pytest.raises(bq.ModelError, match="cumsum"):
        bq.BMAP.fit(gaps, phases=1)
    assert bq.BMAP.fit(np.cumsum(np.asarray(gaps)), phases=1).rate > 0
