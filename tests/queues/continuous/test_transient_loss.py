import itertools
import pickle
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import close
from continuous_models import BURSTY, COXIAN, bmaps, chain_of, phase_types, rescaled
from oracles import continuous_simulation


def losses(arrivals, service, capacity, times):
    return bq.ContinuousQueue(arrivals, service=service, capacity=capacity).transient_loss(times)


def assert_within_errors(found, expected, intensity, slack=1e-12):
    assert (abs(found.expected - expected) <= found.expected_error + slack * expected).all()
    assert (abs(found.intensity - intensity) <= found.intensity_error + slack * intensity).all()


@settings(max_examples=30)
@given(bmaps(), phase_types(), st.integers(1, 12))
def test_phase_type_service_matches_the_plain_chain(arrivals, service, capacity):
    queue, times = bq.ContinuousQueue(arrivals, service=service, capacity=capacity), [0.7, 30, 4, 1e4]
    found, chain = queue.transient_loss(times), chain_of(arrivals, service, capacity)
    assert_allclose([found.expected, found.intensity], chain.transient(times), rtol=1e-7, atol=1e-14)
    for s in (0.01, 0.5 + 2j, 9 - 30j):
        assert_allclose(queue.loss_transform(s), chain.transform(s), rtol=1e-8, atol=1e-18)


@pytest.mark.parametrize(("arrivals", "capacity"), [(BURSTY, 20), (bq.BMAP.poisson(1.1), 30)])
@pytest.mark.parametrize("stages", [1, 4])
def test_inversion_agrees_with_uniformisation_down_to_rare_losses(arrivals, capacity, stages):
    times = [1e-7, 0.02, 0.9, 1.7, 12, 150, 1e7]
    inverted = losses(arrivals, stats.chi2(2 * stages, scale=0.4 / stages), capacity, times)
    exact = losses(arrivals, bq.PhaseType.erlang(stages, 0.8), capacity, times)
    assert (inverted.diagnostics.method, exact.diagnostics.method) == ("inversion", "uniformisation")
    assert_within_errors(inverted, exact.expected, exact.intensity, slack=1e-9)
    promised = exact.expected > 1e-29 * exact.expected.max(axis=(1, 2), keepdims=True)
    assert_allclose(inverted.expected[promised], exact.expected[promised], rtol=1e-6)


def test_constant_service_without_a_waiting_room_has_a_closed_form():
    rate, times = 1.3, np.array([0.4, 1, 1.5, 2.999, 3, 17.2])
    found = losses(bq.BMAP.poisson(rate), 1, 1, times)
    # From empty, the server is idle at t after k services if k packets came in the idle time t - k.
    idle = [sum(stats.poisson.pmf(k, rate * (t - k)) for k in range(int(t) + 1)) for t in times]
    assert_allclose(found.intensity[:, 0, 0], rate * (1 - np.array(idle)), rtol=1e-12)
    assert found.intensity[:2, 1, 0] == close([rate, 0])
    assert found.expected[:2, 1, 0] == close(rate * times[:2])


@pytest.mark.parametrize(("service", "step"), [(0.9, 0.9), ({0.2: 0.5, 0.5: 0.3, 1.5: 0.2}, 0.1)])
def test_stepping_has_the_transform(service, step):
    queue, s = bq.ContinuousQueue(BURSTY, service=service, capacity=9), 1 + 0.5j
    points, weights = np.polynomial.legendre.leggauss(10)
    times = (np.arange(round(36 / step))[:, None] + (1 + points) / 2) * step
    found = queue.transient_loss(times)
    assert found.diagnostics.method == "lattice"
    factors = np.exp(-s * times) * weights * step / 2
    assert_allclose(np.tensordot(factors, found.expected), queue.loss_transform(s), rtol=1e-9)
    assert_allclose(np.tensordot(factors, found.intensity), s * queue.loss_transform(s), rtol=1e-9)


def test_errors_are_honest_beside_jumps():
    times = [0.3, 0.5, 0.51, 1.5, 2, 7.3, 40, 900]
    exact = losses(BURSTY, {0.5: 0.7, 1.5: 0.3}, 6, times)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bq.AccuracyWarning)
        inverted = losses(BURSTY, {0.5: 0.7, 1.5 - 1e-11: 0.3}, 6, times)
    assert inverted.diagnostics.method == "inversion"
    assert_within_errors(inverted, exact.expected, exact.intensity, slack=1e-9)


def test_a_kink_that_misses_the_promise_warns():
    with pytest.warns(bq.AccuracyWarning, match="intensity_error"):
        found = losses(bq.BMAP.poisson(1), stats.uniform(1, 1), 1, [1.0])
    assert_within_errors(found, [[np.exp(-1)], [1]] * np.ones(1), [[1 - np.exp(-1)], [1]] * np.ones(1))


def test_against_simulation_with_an_infinite_variance():
    service, rng = stats.lomax(1.5, scale=0.4), np.random.default_rng(1)
    services = itertools.cycle(service.rvs(100_000, random_state=rng).tolist())
    runs = (continuous_simulation.arrivals(BURSTY.blocks, 1, 6, rng) for _ in range(6000))
    lost = [np.isnan(continuous_simulation.run(times, services, 8, content=5)).sum() for times in runs]
    assert losses(BURSTY, service, 8, 6).expected[5, 1] == pytest.approx(
        np.mean(lost), abs=4 * stats.sem(lost)
    )


@pytest.mark.parametrize("service", [0.6, COXIAN, stats.weibull_min(0.7, scale=0.5)])
def test_any_times_in_any_order(service):
    queue = bq.ContinuousQueue(BURSTY, service=service, capacity=5)
    found = queue.transient_loss([3, 0, 1e-300, 3, 1e-12, 1e9, 1e300])
    assert (found.expected[0] == found.expected[3]).all()
    assert not found.expected[1].any()
    assert_allclose(found.intensity[1, 5], [0.46, 2.7])
    assert_allclose(found.expected[[2, 4], 5], np.outer([1e-300, 1e-12], [0.46, 2.7]), rtol=1e-6)
    steady = queue.solve().loss_ratio * BURSTY.rate
    assert_allclose(found.expected[5:] / found.times[5:, None, None], steady, rtol=1e-6)
    assert_allclose(found.intensity[5:], steady, rtol=1e-6)
    assert_allclose(queue.loss_transform(1e-13) * 1e-26, steady, rtol=1e-9)
    assert queue.transient_loss([]).expected.shape == (0, 6, 2)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_a_sawtooth_that_never_fades_shows_in_the_error():
    # In overload the server never rests, so the intensity repeats with each service.
    found = losses(bq.BMAP.poisson(3), 1, 40, [200.05, 200.95, 1e10 + 0.05, 1e10 + 0.95])
    assert (abs(found.intensity[2:] - found.intensity[:2]) <= found.intensity_error[2:])[:, 40].all()
    assert found.expected[2, 40, 0] == close(2e10, 1e-6)


@given(bmaps(), st.floats(0.2, 2), st.sampled_from([1e-9, 7.0, 1e10]))
def test_monotony_and_the_unit_of_time(arrivals, service, factor):
    times = service * np.array([0.3, 2.5, 11.1])
    usual = losses(arrivals, service, 7, times)
    assert (np.diff(usual.expected, axis=0) >= 0).all()
    other = losses(rescaled(arrivals, factor), service / factor, 7, times / factor)
    assert_allclose([other.expected, other.intensity / factor], [usual.expected, usual.intensity], rtol=1e-9)


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda: losses(BURSTY, 1, 5, [1, -2]), bq.ModelError, "time is -2"),
        (lambda: losses(BURSTY, 1, 5, np.inf), bq.ModelError, "time is inf"),
        (lambda: losses(BURSTY, 0.1, None, 1), bq.ModelError, "Give it a capacity"),
        (lambda: losses(BURSTY, 1, 10**6, np.ones(1000)), bq.LimitError, "fewer times"),
        (
            lambda: bq.ContinuousQueue(BURSTY, service=1, capacity=5).loss_transform(2j),
            bq.ModelError,
            "real part",
        ),
    ],
)
def test_refusals(ask, error, message):
    with pytest.raises(error, match=message):
        ask()


def test_the_script_reproduces_the_paper(capsys):
    script = runpy.run_path(str(Path(__file__).parents[3] / "docs" / "examples" / "bmap_losses.py"))
    for name, printed in script["TABLE_1"].items():
        found = [script["loss_ratio"](script["SOURCES"][name], load, 50) for load in script["LOADS"]]
        assert_allclose(found, printed, atol=7e-6, rtol=0)
    for name, (analysed, simulated) in script["TABLE_2"].items():
        found = script["loss_ratio"](script["SOURCES"][name], 1, 50)
        assert abs(found - analysed) < 7e-6
        assert abs(found - simulated) < 2e-4
    script["main"]()
    assert "0.28895" in capsys.readouterr().out
