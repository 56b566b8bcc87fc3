"""Tails near 1e-7, where an error of 1e-13 in a probability already shows in the sixth digit."""

import numpy as np
import pytest

import burstq as bq
from checks import close
from oracles.far_tail import backlog_sf, waiting_sf


@pytest.mark.parametrize(
    ("law", "beta", "servers", "backlog", "wait"),
    [
        (bq.Geometric(2.7), 0.1, 3, 376, 126),
        (bq.Geometric(2.7), 0.9, 3, 6153, 2065),
        (bq.MittagLeffler(1, 1.5), 0.5, 3, 256, 92),
        (bq.Geometric(4.855), 0.8, 5, 14954, 2996),
        (bq.SkewLaplace(0.675, 0.335), 0.3, 2, 327, 166),
    ],
)
def test_the_far_tails_of_the_papers_examples_have_eight_digits(law, beta, servers, backlog, wait):
    counts = np.arange(-100, 400)
    marginal = dict(zip(counts, law.pmf(counts), strict=True))
    tail = backlog_sf(marginal, beta, servers, levels=max(3 * backlog, 3000))
    result = bq.SlottedQueue(bq.DAR(law, beta), servers=servers).solve()
    assert result.backlog.sf(backlog) == close(tail[backlog])
    assert result.waiting.sf(wait) == close(waiting_sf(marginal, beta, servers, tail, wait))
