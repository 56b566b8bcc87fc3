"""The moment method against plain chains, the other methods and closed forms."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from checks import close
from oracles.markov_chain import product_blocks
from oracles.regenerative_chain import geometric_train_blocks, queue_moments
from oracles.regenerative_models import dars, dbmaps, listed_bursts, on_offs, sources, trains


def moments(source):
    return bq.SlottedQueue(source).solve(method="moments")


def assert_matches_chain(source, blocks):
    result = moments(source)
    for name, (mean, variance) in queue_moments(blocks).items():
        assert getattr(result, name).mean() == close(mean), name
        assert getattr(result, name).var() == pytest.approx(variance, rel=1e-8, abs=1e-28), name


def assert_same_moments(result, other, tolerance=1e-8):
    for name in ("backlog", "content", "work", "waiting", "delay"):
        assert getattr(result, name).mean() == close(getattr(other, name).mean(), tolerance), name
        assert getattr(result, name).var() == close(getattr(other, name).var(), tolerance), name


@pytest.mark.parametrize("kind", [dars, trains, on_offs, listed_bursts, dbmaps])
@settings(max_examples=25)
@given(data=st.data(), rate=st.sampled_from([1e-3, 0.2, 0.6]))
def test_each_kind_follows_its_chain(kind, data, rate):
    assert_matches_chain(*data.draw(kind(rate)))


@settings(max_examples=30)
@given(sources(0.3, longest=2), sources(0.2, longest=2))
def test_a_sum_follows_the_product_chain(first, second):
    assert_matches_chain(bq.superpose(first[0], second[0]), product_blocks(first[1], second[1]))


@settings(max_examples=15)
@given(sources(0.08, longest=2), st.integers(2, 3))
def test_copies_agree_with_the_block_method(source, copies):
    queue = bq.SlottedQueue(source[0].copies(copies))
    assert_same_moments(queue.solve(method="moments"), queue.solve(method="matrix-analytic"))


@pytest.mark.parametrize("beta", [0, 0.4])
@pytest.mark.parametrize("length", [bq.Geometric(1.5, start=1), stats.geom(1 / 1.5)])
def test_geometric_trains_follow_their_chain(beta, length):
    sessions = {0: 0.85, 1: 0.1, 2: 0.05}
    assert_matches_chain(
        bq.Trains(bq.DAR(sessions, beta), length), geometric_train_blocks(sessions, beta, 1.5, 16)
    )


@pytest.mark.parametrize("length", [bq.Geometric(7, start=3), stats.nbinom(3, 0.4, loc=1)])
def test_an_unbounded_length_is_the_limit_of_its_table(length):
    table, sessions = length.pmf(np.arange(400)), bq.DAR(stats.poisson(0.1), 0.7)
    assert_same_moments(moments(bq.Trains(sessions, length)), moments(bq.Trains(sessions, table)), 1e-12)
    assert_same_moments(moments(bq.OnOff(20, length, 2)), moments(bq.OnOff(20, table, 2)), 1e-12)


@pytest.mark.parametrize("law", [bq.Geometric, stats.poisson])
@pytest.mark.parametrize("load", [1e-40, 1e-9, 0.5, 0.999])
def test_dar_agrees_with_the_random_walk(law, load):
    queue = bq.SlottedQueue(bq.DAR(law(load), 0.6))
    assert_same_moments(queue.solve(method="moments"), queue.solve(method="random-walk"))


@pytest.mark.parametrize("load", [1e-60, 1e-12, 0.9999])
def test_extreme_loads_agree_with_the_block_method(load):
    for source in (
        bq.Trains([1 - load / 3, load / 3], 3),
        bq.Trains(bq.DAR([1 - load / 2, load / 2], 0.5), {1: 0.5, 3: 0.5}),
        bq.OnOff(3 * (2 / load - 1), 3, 1).copies(2),
        bq.OnOff.from_bursts([[1, 2], [3, 1]], 3.5 / load - 2),
    ):
        queue = bq.SlottedQueue(source)
        assert_same_moments(queue.solve(method="moments"), queue.solve(method="matrix-analytic"))


@given(sources(0.6))
def test_littles_law(source):
    result = moments(source[0])
    assert result.content.mean() == close(source[0].rate * result.delay.mean())
    assert result.backlog.mean() == close(source[0].rate * result.waiting.mean())
    assert result.utilization == close(source[0].rate)


@given(sources(0.5), sources(0.3))
def test_another_source_lengthens_the_queue(first, second):
    apart = [moments(source).content for source in (first[0], second[0])]
    both = moments(bq.superpose(first[0], second[0])).content
    assert both.mean() > sum(each.mean() for each in apart)
    assert both.moment(2) > sum(each.moment(2) for each in apart)


def test_many_rare_sources_tend_to_poisson_trains():
    length = {1: 0.5, 9: 0.5}
    many = bq.OnOff(10**10 - 5, length, 1).copies(10**9)
    assert_same_moments(moments(many), moments(bq.Trains(stats.poisson(0.1), length)))


def test_a_thousand_different_sources_add_up_in_any_order():
    parts = [bq.OnOff(10_000 + n, bq.Geometric(2 + n / 500, start=1), 2) for n in range(1000)]
    result = bq.SlottedQueue(bq.superpose(*parts)).solve()
    assert result.diagnostics.method == "moments"
    assert_same_moments(result, moments(bq.superpose(*parts[::-1])), 1e-12)


@given(trains(0.9))
def test_the_corrected_mean_for_trains(model):
    source = model[0]
    rate, p, new, length = source.rate, source.sessions.beta, source.sessions.marginal, source.length
    spread = new.var() * length.mean() ** 2 * (1 + p) / (1 - p) + new.mean() * length.var()
    due = new.mean() * (length.moment(2) - length.mean()) / 2 + rate * p / (1 - p)
    assert moments(source).content.mean() == close(rate - due + (spread + rate**2 - rate) / (2 * (1 - rate)))


def mean_content_of_trains(sessions, length):
    """The paper's (26), for independent sessions."""
    (s, s2), (g, g2) = ((law.mean(), law.var() + law.mean() ** 2) for law in (sessions, length))
    return (g * s**2 * g2 + g**2 * s2 + 2 * s * g - 3 * s**2 * g**2 - s * g**2) / (2 * (1 - s * g))


@pytest.mark.parametrize("index", [2, 3])
def test_heavy_tails_give_infinite_moments(index):
    sessions = stats.poisson(0.1)
    source = bq.Trains(sessions, stats.yulesimon(index))
    length = source.length
    result = bq.SlottedQueue(source).solve()
    assert result.content.mean() == (
        close(mean_content_of_trains(sessions, length)) if index > 2 else math.inf
    )
    assert result.content.var() == result.waiting.var() == math.inf

    # One packet a slot never queues, until there is other traffic.
    steady = bq.OnOff(10, length, 1)
    assert (moments(steady).backlog.mean(), moments(steady).backlog.var()) == (0, 0)
    assert moments(bq.superpose(steady, 0)).backlog.mean() == 0
    for busy in (
        bq.superpose(steady, [0.9, 0.1]),
        bq.OnOff(10, length, 2),
        bq.OnOff(20, 2, length),
    ):
        assert math.isfinite(moments(busy).delay.mean()) == (index > 2)
        assert moments(busy).delay.var() == math.inf


def test_a_power_tail_keeps_its_share_of_a_finite_variance():
    # Bursts of 2 a slot: the backlog is the work of an ordinary queue of bursts, plus the slots of this one.
    t1, t2, t3 = (float(mpmath.zeta(4.5 - n) / mpmath.zeta(4.5)) for n in (1, 2, 3))
    off = 10
    waits = (t2 - t1) / (2 * (off - t1))
    waits_variance = (t3 - 3 * t2 + 2 * t1) / (3 * (off - t1)) + waits + waits**2
    so_far, so_far_squared = (t2 + t1) / (2 * (off + t1)), (2 * t3 + 3 * t2 + t1) / (6 * (off + t1))
    backlog = moments(bq.OnOff(off, stats.zipf(4.5), 2)).backlog
    assert backlog.mean() == close(waits + so_far)
    assert backlog.var() == close(waits_variance + so_far_squared - so_far**2)


def test_what_cannot_be_kept_to_eight_digits_is_warned_of():
    with pytest.warns(bq.AccuracyWarning, match="heavy a tail"):
        moments(bq.OnOff(10, stats.yulesimon(3.05), 2))
    with pytest.warns(bq.AccuracyWarning, match="within 1e-10 of 1"):
        moments(bq.DAR(bq.Geometric(1 - 1e-10), 0.5))
