"""SciPy's newer distributions, and those that a user writes."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy 1.16 has the newer distributions")
made = getattr(stats, "make_distribution", None)


def served(law, capacity=None):
    return bq.ContinuousQueue(bq.BMAP.poisson(0.2), service=law, capacity=capacity)


@newer
@pytest.mark.parametrize(
    ("queue", "new", "old"),
    [
        (bq.SlottedQueue, lambda: stats.Binomial(n=10, p=0.05), stats.binom(10, 0.05)),
        (bq.SlottedQueue, lambda: made(stats.poisson)(mu=0.5), stats.poisson(0.5)),
        (served, lambda: stats.Uniform(a=1, b=3), stats.uniform(1, 2)),
        (served, lambda: 0.5 * made(stats.gamma)(a=2.5) + 1, stats.gamma(2.5, 1, 0.5)),
        (served, lambda: stats.exp(stats.Normal(mu=0, sigma=0.5)), stats.lognorm(0.5)),
        (served, lambda: stats.truncate(stats.Normal(mu=1, sigma=2), 0), stats.truncnorm(-0.5, np.inf, 1, 2)),
    ],
)
def test_a_newer_distribution_is_its_frozen_twin(queue, new, old, tmp_path):
    model = queue(new())
    assert model.solve().waiting.mean() == pytest.approx(queue(old).solve().waiting.mean(), rel=1e-10)
    bq.save(model, tmp_path / "queue.json")
    assert bq.load(tmp_path / "queue.json") == model == pickle.loads(pickle.dumps(model))


@newer
def test_a_newer_distribution_without_a_twin(tmp_path):
    queue = served(stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=4, b=6)], weights=[0.75, 0.25]))
    mean, square = 0.75 / 2 + 0.25 * 5, 0.75 / 3 + 0.25 * 76 / 3
    assert queue.solve().waiting.mean() == pytest.approx(0.1 * square / (1 - 0.2 * mean), rel=1e-8)
    with pytest.raises(bq.ModelError, match=r"Mixture.*table"):
        bq.save(queue, tmp_path / "queue.json")
    with pytest.raises(bq.ModelError, match="continuous"):
        bq.SlottedQueue(stats.Normal())


@pytest.mark.parametrize(("share", "place"), [(1e-8, 5000), (1e-25, 3000), (1e-20, 10**6)])
def test_a_rare_far_mode_of_counts_is_found(share, place):
    class Spiky(stats.rv_discrete):
        def _pmf(self, k):
            return (1 - share) * stats.poisson.pmf(k, 0.5) + share * stats.poisson.pmf(k, place)

    # All but the hundred that fit are lost, and the backlog that they find is a quarter of a packet.
    loss = bq.SlottedQueue(Spiky()(), capacity=100).solve().loss_ratio
    assert loss == pytest.approx(share * (place - 100) / 0.5, rel=1e-3, abs=0)


def test_a_mode_out_of_reach_is_not_passed_over():
    class Distant(stats.rv_discrete):
        def _pmf(self, k):
            return (1 - 1e-8) * (k == 0) + 1e-8 * (k == 10**9 + 7)

    with pytest.warns(bq.AccuracyWarning, match="lack 1e-08"):
        bq.SlottedQueue(Distant()())


@pytest.mark.parametrize("share", [1e-8, 1e-14])
def test_a_rare_far_mode_of_times_is_found(share):
    class Stalls(stats.rv_continuous):
        def _pdf(self, t):
            return (1 - share) * np.exp(-t) + share * stats.norm.pdf(t, 5000, 3)

        def _stats(self):
            if share > 1e-10:
                raise RuntimeError("SciPy's own search for this mean fails too, after a minute")
            return 1 + 4999 * share, None, None, None

    # A stall brings 1,000 packets, of which 99 fit.
    loss = served(Stalls(a=0)(), capacity=100).solve().loss_ratio
    assert loss == pytest.approx(share * 901, rel=1e-3, abs=0)


def test_a_rare_far_bin_of_a_histogram_is_found():
    law = stats.rv_histogram(([1, 0, 1e-12, 0], [0, 1, 5000, 5001, 9000]), density=False)
    assert_allclose(served(law).service.sf(100), 1e-12, rtol=1e-6)


def test_every_distribution_has_a_median():
    slotted, continuous = bq.SlottedQueue({0: 0.6, 2: 0.4}), served(bq.PhaseType.exponential(4))
    assert continuous.solve().delay.median() == pytest.approx(20 * np.log(2), rel=1e-5)  # M/M/1
    assert bq.Geometric(3).median() == stats.geom(0.25, loc=-1).median()
    assert slotted.simulate(10**5, seed=1).content.median() == slotted.solve().content.median() == 2
