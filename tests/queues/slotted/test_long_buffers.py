"""Buffers long enough for the random walk to stretch a shorter one."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstq as bq
from checks import assert_agree, close
from strategies import tables


def at_load(marginal, servers, load):
    """The marginal, mixed with 0 or with more than the servers take so that it has this load."""
    mean, target = bq.Tabulated(marginal).mean(), load * servers
    other = 0 if mean > target else servers + 2
    share = (target - mean) / (other - mean)
    mixed = {count: (1 - share) * probability for count, probability in marginal.items()}
    return {**mixed, other: mixed.get(other, 0) + share}


@settings(max_examples=25)
@given(
    tables(0, 6),
    st.sampled_from([0, 0.3, 0.8]),
    st.integers(1, 3),
    st.sampled_from([0.9, 0.99, 0.9999, 1, 1.001, 1.02]),
    st.integers(1600, 7000),
)
def test_a_long_buffer_is_that_of_the_block_method(marginal, beta, servers, load, capacity):
    arrivals = bq.DAR(at_load(marginal, servers, load), beta)
    walk = bq.SlottedQueue(arrivals, servers=servers, capacity=capacity).solve(method="random-walk")
    blocks = bq.SlottedQueue(arrivals.to_dbmap(), servers=servers, capacity=capacity).solve()
    assert walk.loss_ratio == pytest.approx(blocks.loss_ratio, rel=1e-8, abs=1e-290)
    for name in ("backlog", "waiting"):
        assert_agree(getattr(walk, name), getattr(blocks, name))


@pytest.mark.parametrize("tilt", [-(2.0**-17), -(2.0**-30), 0, 2.0**-30, 2.0**-18])
def test_a_simple_walk_in_millions_of_places_is_geometric(tilt):
    up, top = 0.5 + tilt, 2_000_000
    result = bq.SlottedQueue({0: 1 - up, 2: up}, capacity=top + 1).solve()
    weights = np.exp(2 * math.atanh(2 * tilt) * np.arange(top + 1))
    weights /= weights.sum()
    levels = [0, 1, top // 3, top - 1, top]
    assert result.backlog.pmf(levels) == close(weights[levels])
    assert result.loss_ratio == close(weights[-1] / 2)


def test_a_rare_burst_that_crosses_the_buffer_is_not_left_out():
    # Without the burst the loss would be 1e-87. It loses the backlog and one more, and fills the buffer.
    up, burst, top = 0.49, 1e-60, 5000
    result = bq.SlottedQueue({0: 1 - up, 2: up, top + 2: burst}, capacity=top + 1).solve()
    backlog = lost_while_full = up / (1 - 2 * up)
    assert result.loss_ratio == close(burst * (backlog + 1 + lost_while_full) / (2 * up))


def test_a_burst_too_long_to_list_is_refused_in_a_buffer_that_holds_it():
    with pytest.raises(bq.LimitError, match="smaller capacity"):
        bq.SlottedQueue({0: 0.5, 2: 0.5, 500_000: 1e-40}, capacity=10**6).solve()
