import math
import pickle

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import close
from continuous_models import COXIAN

LAWS = [
    stats.gamma(0.05, scale=20),
    stats.gamma(0.5, loc=0.3),
    stats.gamma(1e4, scale=1e-4),
    stats.gamma(1e6, scale=1e-6),
    stats.lognorm(2),
    stats.uniform(0.5, 1),
    stats.weibull_min(0.4),
    stats.weibull_min(6),
    stats.pareto(3.2),
    stats.lomax(4.5, scale=1e-6),
    stats.fisk(5),
    stats.beta(0.5, 0.5, loc=1),
    stats.triang(0.3),
    stats.truncnorm(-2, 3, loc=2),
    stats.rv_histogram(([3, 0, 1], [0.0, 1.0, 2.0, 3.0]))(),
]


def law_of(service):
    return bq.ContinuousQueue(bq.BMAP.poisson(1), service=service).service


@pytest.mark.parametrize("frozen", LAWS, ids=lambda frozen: f"{frozen.dist.name}{frozen.args}")
def test_scipy_laws_give_pollaczek_and_khinchine(frozen):
    mean, second, third = (frozen.moment(k) for k in (1, 2, 3))
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.7 / mean), service=frozen)
    times = frozen.isf([0.6, 0.3, 1e-3])
    assert_allclose(queue.service.sf(times), frozen.sf(times), rtol=1e-8)
    result, rate = queue.solve(), 0.7 / mean
    wait = rate * second / 0.6
    assert result.waiting.mean() == close(wait)
    assert result.waiting.var() == close(wait**2 + rate * third / 0.9)
    assert result.content.mean() == close(rate * (wait + mean))
    assert result.content.var() == close(rate**2 * result.delay.var() + result.content.mean())
    assert result.content.pmf(0) == close(0.3)


@pytest.mark.parametrize(("index", "finite"), [(1.01, 1), (2, 1), (2.5, 2), (3, 2), (12, 11)])
def test_a_power_tail_has_its_moments_and_no_more(index, finite):
    law = law_of(stats.pareto(index))
    assert law.moment(finite) == close(index / (index - finite))
    assert law.moment(finite + 1) == math.inf


@pytest.mark.parametrize("law", [COXIAN, bq.PhaseType([0.999, 0.001], [[-1e3, 0], [0, -1e-3]])])
def test_phase_type_answers_as_a_distribution(law):
    times = np.array([1e-4, 0.3, 5, 40])
    moves = [np.array(mpmath.expm((law.T * t).tolist()).tolist(), float) for t in times]
    assert_allclose(law.sf(times), [(law.alpha @ move).sum() for move in moves], rtol=1e-9)
    assert law.moment(2) == close(2 * (law.alpha @ np.linalg.matrix_power(law.T, -2)).sum())
    assert law.cdf(law.ppf(0.9)) == close(0.9)
    assert stats.kstest(law.rvs(5000, seed=1), law.cdf).pvalue > 0.01


@pytest.mark.parametrize("stages", [1, 3, 500])
def test_erlang_is_gamma(stages):
    law, gamma = bq.PhaseType.erlang(stages, 2), stats.gamma(stages, scale=2 / stages)
    times = gamma.isf([0.9, 0.1, 1e-100])
    assert_allclose(law.sf(times), gamma.sf(times), rtol=1e-9)
    assert_allclose(law.pdf(times), gamma.pdf(times), rtol=1e-9)


@pytest.mark.parametrize(
    ("service", "shown"),
    [
        (2, "2.0"),
        ({2: 0.25, 0.5: 0.75}, "{0.5: 0.75, 2.0: 0.25}"),
        (bq.PhaseType.exponential(0.5), "PhaseType([1.0], [[-2.0]])"),
        (stats.gamma(2, 0, 0.5), "scipy.stats.gamma(a=2, loc=0, scale=0.5)"),
    ],
)
def test_queues_are_values(service, shown):
    queue = bq.ContinuousQueue(bq.BMAP.poisson(1), service=service, capacity=3)
    assert repr(queue).endswith(f"service={shown}, capacity=3)")
    copy = pickle.loads(pickle.dumps(queue))
    assert (copy, hash(copy)) == (queue, hash(queue))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: law_of(-1), "service time is -1"),
        (lambda: law_of(0), "mean service time is 0"),
        (lambda: law_of(math.inf), "service time is inf"),
        (lambda: law_of({1: 0.5, 2: 0.2}), "0.7"),
        (lambda: law_of(None), "Give a time"),
        (lambda: law_of(stats.pareto(1)), "mean service time is inf"),
        (lambda: law_of(stats.norm(5, 1)), "runs from -inf"),
        (lambda: law_of(stats.poisson(2)), "discrete"),
        (lambda: law_of(stats.gamma), "Give its parameters"),
        (lambda: law_of(stats.gamma(-1)), "rejects"),
        (lambda: bq.PhaseType([1, 0], [[-1, 1], [1, -1]]), "never leaves"),
        (lambda: bq.PhaseType([1, 0], [[-1, 2], [0, -1]]), "Row 0 of T sums to 1"),
        (lambda: bq.PhaseType([0.5, 0.7], -np.eye(2)), "alpha"),
        (lambda: bq.PhaseType([1], [[1]]), r"T\[0\]\[0\] is 1"),
        (lambda: bq.PhaseType.erlang(0, 1), "stages is 0"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(bq.ModelError, match=message):
        build()
