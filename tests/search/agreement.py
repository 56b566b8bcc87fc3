"""What it takes for two answers to agree."""

import numpy as np
from numpy.testing import assert_allclose

from checks import assert_follows, close

FIELDS = ("backlog", "content", "work", "waiting", "delay")


def assert_is(result, truth):
    for name in FIELDS:
        if hasattr(truth, name):
            assert_follows(getattr(result, name), getattr(truth, name))
    assert result.loss_ratio == close(truth.loss_ratio, 1e-6)
    assert result.utilization == close(truth.utilization)


def assert_same_moments(first, second):
    assert first.mean() == close(second.mean())
    assert first.var() == close(second.var())


def assert_same(first, second, fields=FIELDS):
    for name in fields:
        one, other = getattr(first, name), getattr(second, name)
        assert_same_moments(one, other)
        points = np.unique([*range(12), *other.isf(np.geomspace(1e-9, 0.9, 40))])
        assert_allclose(one.pmf(points), other.pmf(points), rtol=1e-8, atol=1e-14, err_msg=name)
        assert_allclose(one.sf(points), other.sf(points), rtol=1e-6, atol=1e-15, err_msg=name)


def assert_conserves(result, queue):
    """Little's law, and the servers do the work that is accepted."""
    kept = 1 - result.loss_ratio
    tolerance = 1e-8 / min(1, 1e6 * kept)
    assert result.content.mean() == close(queue.arrivals.rate * kept * result.delay.mean(), tolerance)
    assert result.utilization == close(queue.load * kept, tolerance)
