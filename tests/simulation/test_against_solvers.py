"""Each exact method, and each kind of source and service, against the simulator."""

import numpy as np
import pytest
from scipy import stats

import burstq as bq

ON_OFF = bq.DBMAP.on_off(0.1, 20, 60)
TRAINS = bq.Trains(bq.DAR(bq.Geometric(0.05), 0.5), {2: 0.5, 8: 0.5})
BURSTS = bq.OnOff(20, bq.Geometric(3, start=1), {1: 0.5, 2: 0.5})
MMPP = bq.BMAP.mmpp([[-0.1, 0.1], [0.4, -0.4]], rates=[0.4, 2.0])
BATCHES = bq.BMAP.poisson(0.3, batch={1: 0.5, 3: 0.5})
SIGNED = bq.DAR(bq.SkewLaplace(0.7, 0.3), 0.4)
DAR3 = bq.DAR([0.5, 0.2, 0.3], 0.6, lags=[0.2, 0.3, 0.5])
CYCLIC = bq.PhaseType([0.3, 0.7], [[-1.0, 0.5], [1.0, -4.0]])

CASES = [
    ("random-walk", bq.SlottedQueue(bq.DAR(bq.Geometric(2), 0.5), servers=3)),
    ("random-walk", bq.SlottedQueue(SIGNED, servers=3, capacity=25, max_removed=2)),
    ("random-walk", bq.SlottedQueue(bq.DAR(stats.poisson(5), 0.7), servers=4, capacity=30)),
    ("spectral", bq.SlottedQueue(ON_OFF.copies(24))),
    ("spectral", bq.SlottedQueue(ON_OFF.copies(8), service=bq.Geometric(2.5, start=1))),
    ("matrix-analytic", bq.SlottedQueue(DAR3, capacity=12)),
    ("matrix-analytic", bq.SlottedQueue(bq.superpose(DAR3, ON_OFF.copies(3), BURSTS), servers=2)),
    ("matrix-analytic", bq.SlottedQueue(ON_OFF.copies(10), service={1: 0.5, 6: 0.5}, capacity=6)),
    ("crommelin", bq.SlottedQueue(bq.superpose(DAR3, ON_OFF.copies(3)), servers=8, service=7)),
    ("crommelin", bq.SlottedQueue(stats.poisson(4), servers=50, service=11)),
    ("binomial", bq.SlottedQueue(DAR3, servers=8, service=bq.Geometric(7, start=1))),
    (
        "binomial",
        bq.SlottedQueue(bq.DAR(bq.Geometric(3), 0.4), servers=20, service=stats.geom(0.15), capacity=35),
    ),
    ("moments", bq.SlottedQueue(bq.superpose(TRAINS, BURSTS, bq.OnOff.from_bursts([[3, 1], [1]], 20)))),
    ("matrix-analytic", bq.ContinuousQueue(MMPP, service=1.0)),
    ("matrix-analytic", bq.ContinuousQueue(MMPP, service=stats.lognorm(0.7, scale=0.6))),
    ("matrix-analytic", bq.ContinuousQueue(MMPP, service=CYCLIC, capacity=8)),
    ("matrix-analytic", bq.ContinuousQueue(MMPP, service=stats.pareto(3.5, scale=0.7), capacity=10)),
    ("matrix-analytic", bq.ContinuousQueue(BATCHES, service=2.0, capacity=7)),
    ("matrix-analytic", bq.ContinuousQueue(BATCHES, service={0: 0.2, 0.3: 0.4, 2.5: 0.4}, capacity=5)),
    ("matrix-analytic", bq.ContinuousQueue(BATCHES, service=stats.gamma(0.3, scale=3), capacity=1)),
    ("matrix-analytic", bq.ContinuousQueue(bq.BMAP.poisson(0.7), service=bq.PhaseType.exponential(1))),
]


def assert_within(run, name, truth, estimate):
    """Twice the interval is about four standard errors, so that hundreds of comparisons all hold."""
    low, high = run.interval(name)
    assert low <= estimate <= high, name
    assert 2 * low - estimate - 1e-9 <= truth <= 2 * high - estimate + 1e-9, name


@pytest.mark.parametrize(("method", "queue"), CASES)
def test_the_exact_answer_lies_in_the_intervals(method, queue):
    exact, run = queue.solve(method=method), queue.simulate(400_000, seed=1)
    truths, estimates = exact.to_dict(), run.to_dict()
    assert set(estimates) == {*truths, "intervals", "seed"}
    for name in estimates["intervals"]:
        field, _, column = name.partition(".")
        truth, estimate = (each[field][column] if column else each[field] for each in (truths, estimates))
        if truth is not None:
            assert_within(run, name, truth, estimate)
    low, high = run.interval("delay.mean")
    assert high - low < 0.2 * exact.delay.mean()
    for field in ("content", "waiting") if method != "moments" else ():
        for x in (0, 1, 4):
            assert_within(run, f"{field}.sf({x})", getattr(exact, field).sf(x), getattr(run, field).sf(x))


def test_the_joint_law():
    queue = bq.SlottedQueue(SIGNED, servers=3, capacity=12, max_removed=2)
    n, j = np.arange(-1, 11)[:, None], np.arange(-40, 80)
    run = queue.simulate(500_000, seed=1)
    np.testing.assert_allclose(run.joint(n, j), queue.solve().joint(n, j), rtol=0.03, atol=2e-4)
    np.testing.assert_allclose(run.joint(n, j).sum(axis=1), run.backlog.pmf(n[:, 0]), rtol=1e-12)


@pytest.mark.parametrize("service", [0.1, {0.1: 0.5, 0.2: 0.25, 0.20001: 0.25}])
def test_atoms_are_kept(service):
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.3, batch=4), service=service)
    exact, run, times = queue.solve(), queue.simulate(200_000, seed=1), [0, 0.1, 0.15, 0.2, 0.20001, 0.3]
    for name in ("waiting", "delay"):
        found, truth = getattr(run, name), getattr(exact, name)
        np.testing.assert_allclose(found.pmf(times), truth.pmf(times), rtol=0.03)
        np.testing.assert_allclose(found.sf(times), truth.sf(times), rtol=0.01)
        assert found.ppf(0.1) == truth.ppf(0.1)


def test_servers_that_never_run_short():
    # No exact method takes several servers with long service, but with a server for each packet the content
    # is a sum of independent survivals.
    run = bq.SlottedQueue([0.4, 0.6], servers=5, service={2: 0.5, 5: 0.5}).simulate(200_000, seed=1)
    alive = 0.6 * np.array([1, 1, 0.5, 0.5, 0.5])
    assert run.waiting.support() == (0, 0)
    assert_within(run, "content.mean", alive.sum(), run.content.mean())
    assert_within(run, "content.var", alive @ (1 - alive), run.content.var())
    assert_within(run, "work.mean", 0.6 * (3 + 15) / 2, run.work.mean())


def test_several_geometric_servers_with_removals_follow_their_chain():
    counts, servers, capacity, finish = {-2: 0.2, 0: 0.3, 1: 0.3, 4: 0.2}, 3, 9, 0.25
    arrive, serve = np.zeros((2, capacity + 1, capacity + 1))
    for n in range(capacity + 1):
        for count, probability in counts.items():
            arrive[n, np.clip(n + count, 0, capacity)] += probability
        serve[n] = stats.binom.pmf(n - np.arange(capacity + 1), min(n, servers), finish)
    content = bq.chains.stationary(serve @ arrive)
    service = bq.Geometric(1 / finish, start=1)
    run = bq.SlottedQueue(counts, servers=servers, service=service, capacity=capacity).simulate(
        300_000, seed=1
    )
    for n in range(capacity):
        assert_within(run, f"content.sf({n})", content[n + 1 :].sum(), run.content.sf(n))
    assert_within(run, "work.mean", content @ np.arange(capacity + 1) / finish, run.work.mean())
