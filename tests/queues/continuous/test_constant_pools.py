"""Pools with constant service, against a plain chain and against one server that takes every c-th packet."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from continuous_models import BURSTY, bmaps
from oracles.pool_chain import constant_service_content, every_nth_packet


@pytest.mark.parametrize("servers", [2, 5])
def test_the_content_matches_a_plain_chain(servers):
    duration = 0.3 * servers / BURSTY.rate
    expected = constant_service_content(BURSTY.blocks, duration, servers, 200)
    result = bq.ContinuousQueue(BURSTY, service=duration, servers=servers).solve()
    assert_allclose(result.content.pmf(np.arange(40)), expected[:40], rtol=1e-8)
    assert_allclose(result.content.mean(), expected @ np.arange(201), rtol=1e-9)
    assert_allclose(result.delay.mean(), result.content.mean() / BURSTY.rate, rtol=1e-10)


@settings(max_examples=20)
@given(bmaps(), st.integers(1, 5), st.floats(0.2, 0.9))
def test_each_server_takes_every_cth_packet(arrivals, servers, load):
    assume(np.gcd.reduce([servers, *arrivals.blocks]) == 1)
    duration = load * servers
    pool = bq.ContinuousQueue(arrivals, service=duration, servers=servers).solve(method="crommelin")
    one = bq.ContinuousQueue(bq.BMAP(every_nth_packet(arrivals.blocks, servers)), service=duration).solve()
    times = duration * np.array([0, 0.3, 1, 1.5, 2, 3.9])
    for ours, theirs in (pool.waiting, one.waiting), (pool.delay, one.delay):
        assert_allclose(ours.sf(times), theirs.sf(times), rtol=1e-6, atol=1e-12)
        assert_allclose(ours.pmf(times), theirs.pmf(times), rtol=1e-7, atol=1e-12)
        assert_allclose([ours.mean(), ours.var()], [theirs.mean(), theirs.var()], rtol=1e-8)
        assert_allclose(ours.moment(3), theirs.moment(3), rtol=1e-7)


def test_atoms_lie_on_whole_services_despite_rounding():
    arrivals = bq.BMAP.poisson(1e-3, batch=8)
    result = bq.ContinuousQueue(arrivals, service=0.1, servers=2).solve()
    assert_allclose(result.waiting.pmf([0, 0.1, 0.2, 0.3, 0.4]), [0.25, 0.25, 0.25, 0.25, 0], atol=1e-3)
    assert_allclose(result.delay.sf([0.3, 0.1 + 0.2]), 0.25, atol=1e-3)
    assert_allclose(result.waiting.ppf([0.4, 0.9]), [0.1, 0.3], rtol=1e-14)


def test_a_rare_wait_keeps_its_digits():
    # Nearly every packet that waits finds just the arrivals of the last service time.
    result = bq.ContinuousQueue(bq.BMAP.poisson(10), service=1.0, servers=120).solve()
    assert_allclose(result.waiting.sf([0, 0.2]), stats.poisson.sf(119, [10, 8]), rtol=1e-9)
    empty = bq.ContinuousQueue(bq.BMAP.poisson(10), service=1.0, servers=10**9).solve()
    assert empty.waiting.sf(0) == empty.waiting.var() == 0
    assert_allclose(empty.content.pmf([3, 10]), stats.poisson.pmf([3, 10], 10), rtol=1e-12)


def test_moments_at_a_load_next_to_one():
    # Takacs's recursion for M/D/1.
    load = 1 - 1e-6
    waiting = bq.ContinuousQueue(bq.BMAP.poisson(load), service=1.0).solve(method="crommelin").waiting
    mean = load / (2 * (1 - load))
    assert_allclose([waiting.mean(), waiting.var()], [mean, mean**2 + load / (3 * (1 - load))], rtol=1e-8)
