import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special, stats

import burstq as bq
from checks import assert_agree, assert_follows, close
from oracles.slotted_chain import solve_dar
from strategies import betas, tables

servers = st.integers(1, 5)
caps = st.sampled_from([None, None, 0, 1, 2])


def solve(marginal, beta, servers, **options):
    return bq.SlottedQueue(bq.DAR(marginal, beta), servers=servers, **options).solve(method="random-walk")


def solve_if_stable(marginal, beta, servers, **options):
    assume(bq.SlottedQueue(marginal, servers=servers, **options).load < 0.95)
    return solve(marginal, beta, servers, **options)


@given(tables(-4, 9), betas, servers, st.integers(1, 30), caps)
def test_a_finite_queue_is_the_plain_chain(marginal, beta, servers, capacity, cap):
    result = solve(marginal, beta, servers, capacity=capacity, max_removed=cap)
    truth = solve_dar(marginal, beta, servers, capacity, cap)
    for name in ("backlog", "content", "waiting"):
        assert_follows(getattr(result, name), getattr(truth, name))
    for name in ("loss_ratio", "removal_ratio", "utilization"):
        assert getattr(result, name) == close(getattr(truth, name))
    assert result.joint(*np.transpose(list(truth.joint))) == close(list(truth.joint.values()))


@pytest.mark.parametrize(
    ("marginal", "beta", "servers"),
    [
        ({0: 0.7, 1: 0.1, 3: 0.2}, 0.4, 2),
        ({-3: 0.2, 0: 0.3, 2: 0.3, 4: 0.2}, 0.3, 2),
        ({-2: 0.6, 4: 0.4}, 0, 2),
    ],
)
def test_an_unbounded_queue_is_the_plain_chain(marginal, beta, servers):
    result, truth = solve(marginal, beta, servers), solve_dar(marginal, beta, servers, 250)
    for name in ("backlog", "content", "waiting"):
        assert_follows(getattr(result, name), getattr(truth, name), deepest=1e-12)
    assert result.removal_ratio == close(truth.removal_ratio)
    assert result.joint(6, list(marginal)) == close([truth.joint[6, count] for count in marginal])


@given(tables(-4, 9), betas, servers, caps)
def test_an_unbounded_queue_is_a_very_large_one(marginal, beta, servers, cap):
    result = solve_if_stable(marginal, beta, servers, max_removed=cap)
    capacity = 2 * result.content.isf(1e-14) + 500
    assume(capacity < 15_000)
    large = solve(marginal, beta, servers, max_removed=cap, capacity=capacity)
    for name in ("backlog", "content", "waiting", "delay"):
        assert_agree(getattr(result, name), getattr(large, name), deepest=1e-12)
    assert result.removal_ratio == close(large.removal_ratio)


@pytest.mark.parametrize(
    ("marginal", "beta", "servers", "capacity"),
    [
        (bq.Geometric(1), 0.5, 40, 3000),
        (stats.poisson(2.5), 0, 60, 200),
        (stats.poisson(2.5), 0.7, 150, 9000),
        ({0: 1, 1000: 1e-20}, 0, 1, 5000),
        ({0: 0.6, 1: 1e-9, 4: 0.4}, 0.5, 2, 2000),
        (bq.Geometric(2.97), 0, 3, 30_000),
        (bq.SkewLaplace(0.8, 0.7), 0.3, 2, 12_000),
        (stats.zipf(9), 0.3, 2, 20_000),
    ],
    ids=["light", "1e-61", "1e-205", "rare burst", "almost a lattice", "load 0.99", "removals", "power tail"],
)
def test_hard_cases_keep_their_digits(marginal, beta, servers, capacity):
    result, large = solve(marginal, beta, servers), solve(marginal, beta, servers, capacity=capacity)
    for name in ("backlog", "content", "waiting"):
        assert_agree(getattr(result, name), getattr(large, name))


@pytest.mark.parametrize("load", [1e-9, 0.5, 0.999, 0.99999])
@pytest.mark.parametrize("beta", [0, 0.5, 0.99])
def test_one_server_has_the_closed_form_mean(load, beta):
    # E[X (X - 1)] (1 + beta) / (2 (1 - beta) (1 - load)), with E[X (X - 1)] = 2 load^2.
    mean = (1 + beta) / (1 - beta) * load**2 / (1 - load)
    assert solve(bq.Geometric(load), beta, 1).backlog.mean() == close(mean)


@pytest.mark.parametrize("up", [0.1, 0.4999])
def test_a_simple_walk_is_geometric_however_far_out(up):
    backlog = solve({0: 1 - up, 2: up}, 0, 1).backlog
    ratio = up / (1 - up)
    assert list(backlog.tail) == close([ratio, ratio])
    assert backlog.isf(1e-200) == math.ceil(math.log(1e-200) / math.log(ratio)) - 1


@pytest.mark.parametrize(
    ("marginal", "beta", "servers"),
    [
        ({-3: 0.2, 0: 0.3, 2: 0.3, 5: 0.2}, 0.3, 2),
        ({0: 0.6, 3: 0.39, 4: 0.01}, 0.8, 2),
        (bq.Geometric(2), 0, 6),
        (stats.poisson(4.5), 0, 5),
    ],
)
def test_the_tail_is_that_of_a_very_large_queue(marginal, beta, servers):
    result, large = solve(marginal, beta, servers), solve(marginal, beta, servers, capacity=2000)
    for name in ("backlog", "content", "waiting", "delay"):
        n, tail = getattr(large, name).isf(1e-40), getattr(result, name).tail
        assert tail.constant * tail.ratio**n == close(getattr(large, name).sf(n), 1e-6)


def test_a_tail_that_is_not_geometric_says_so():
    result = solve(bq.Geometric(2.7), 0.5, 3)
    assert result.backlog.tail is result.waiting.tail is solve({0: 0.6, 4: 0.4}, 0.5, 2).backlog.tail is None
    assert 0 < result.diagnostics.truncated_mass < 1e-17
    with pytest.raises(bq.LimitError, match="resolved down to"):
        result.waiting.isf(1e-30)


@given(tables(0, 9), betas, servers, st.one_of(st.none(), st.integers(1, 200)))
def test_littles_law_and_conservation(marginal, beta, servers, capacity):
    result = (
        solve(marginal, beta, servers, capacity=capacity)
        if capacity
        else solve_if_stable(marginal, beta, servers)
    )
    accepted = bq.Tabulated(marginal).mean() * (1 - result.loss_ratio)
    assert result.backlog.mean() == close(accepted * result.waiting.mean())
    assert result.content.mean() == close(accepted * result.delay.mean())
    assert result.utilization * servers == close(accepted)


@given(tables(0, 9), betas, servers, st.integers(1, 60))
def test_more_room_or_less_correlation_loses_less(marginal, beta, servers, capacity):
    bound = solve(marginal, beta, servers, capacity=capacity).loss_ratio * (1 + 1e-12)
    assert solve(marginal, beta, servers, capacity=capacity + 1).loss_ratio <= bound
    assert solve(marginal, beta, servers + 1, capacity=capacity).loss_ratio <= bound
    assert solve(marginal, beta / 2, servers, capacity=capacity).loss_ratio <= bound


@given(tables(-3, 9), betas, servers, st.integers(2, 7))
def test_a_change_of_unit_scales_the_backlog_and_keeps_the_wait(marginal, beta, servers, unit):
    result = solve_if_stable(marginal, beta, servers)
    scaled = solve({unit * count: share for count, share in marginal.items()}, beta, unit * servers)
    assert scaled.content.var() == close(unit**2 * result.content.var())
    assert_agree(scaled.waiting, result.waiting)


@pytest.mark.parametrize("capacity", [10**7, 10**12])
def test_a_huge_buffer_that_never_fills_or_never_empties(capacity):
    idle = solve(bq.Geometric(2), 0.5, 3, capacity=capacity)
    assert (idle.loss_ratio, idle.waiting.mean()) == (0, close(solve(bq.Geometric(2), 0.5, 3).waiting.mean()))
    full, smaller = (solve(bq.SkewLaplace(0.85, 0.3), 0.5, 3, capacity=size) for size in (capacity, 1000))
    assert [full.loss_ratio, full.removal_ratio] == close([smaller.loss_ratio, smaller.removal_ratio])
    assert full.content.pmf(capacity - np.arange(50)) == close(smaller.content.pmf(1000 - np.arange(50)))
    assert full.waiting.var() == close(smaller.waiting.var(), 1e-6)
    assert full.joint(capacity - 3, 5) == close(smaller.joint(997, 5))


def test_heavy_tails_in_a_finite_buffer():
    law = bq.MittagLeffler(0.8, 1.5)
    lumped = {**dict(enumerate(law.pmf(np.arange(12)))), 12: law.sf(11)}
    result, truth = solve(law, 0.4, 3, capacity=12), solve_dar(lumped, 0.4, 3, 12)
    assert_follows(result.waiting, truth.waiting)
    assert (result.loss_ratio, result.utilization) == (1, close(truth.utilization))
    excess = (special.zeta(1.5, 11) - 10 * special.zeta(2.5, 11)) / special.zeta(1.5)
    assert solve(stats.zipf(2.5), 0.4, 10, capacity=10).loss_ratio == close(excess)


def test_extreme_counts_and_correlation_in_a_finite_buffer():
    for marginal, beta in (({0: 0.9, 3: 0.1}, 1 - 1e-12), ({0: 0.5, 1: 0.4, 10**12: 0.1}, 0.5)):
        result, truth = solve(marginal, beta, 2, capacity=20), solve_dar(marginal, beta, 2, 20)
        assert_follows(result.waiting, truth.waiting)
        assert result.loss_ratio == close(truth.loss_ratio)


def test_no_traffic_and_no_queue():
    assert solve(0, 0.5, 1).to_dict()["waiting"] == {"mean": 0, "std": 0, "p50": 0, "p99": 0}
    assert solve(bq.Geometric(2), 0.5, 10**9).content.var() == close(6)


@pytest.mark.parametrize(
    ("marginal", "beta", "options", "error", "message"),
    [
        ({0: 0.5, 2: 0.5}, 0.3, {"servers": 1}, bq.UnstableQueueError, "load is 1,.*2 servers"),
        ([0.1, 0.8, 0.1], 0.3, {"servers": 1}, bq.UnstableQueueError, "load is 1,"),
        (bq.MittagLeffler(0.8, 1.5), 0.4, {"servers": 3}, bq.UnstableQueueError, "infinite mean"),
        (
            bq.SkewLaplace(0.8052, 0.7),
            0.1,
            {"servers": 2, "max_removed": 2},
            bq.UnstableQueueError,
            "load is 1.1",
        ),
        (bq.Geometric(2.9999999), 0.9, {"servers": 3}, bq.LimitError, "too close to 1"),
        (bq.Geometric(2), 1 - 1e-12, {"servers": 3}, bq.LimitError, "capacity"),
        ({0: 1 - 1e-13, 10**12: 1e-13}, 0.5, {"servers": 3}, bq.LimitError, "larger units"),
        (stats.zipf(3.5), 0.5, {"servers": 3}, bq.LimitError, "capacity"),
        (bq.Geometric(3), 0.5, {"servers": 3, "capacity": 10**12}, bq.LimitError, "smaller capacity"),
    ],
)
def test_what_cannot_be_solved_is_refused(marginal, beta, options, error, message):
    with pytest.raises(error, match=message):
        solve(marginal, beta, **options)


def test_a_buffer_that_never_fills_keeps_its_whole_tail():
    huge, plain = (
        solve({0: 0.7, 2: 0.3}, 0.5, 1, capacity=10**6),
        solve({0: 0.7, 2: 0.3}, 0.5, 1, capacity=1000),
    )
    assert huge.backlog.sf(200) == close(plain.backlog.sf(200))
    assert huge.backlog.isf(1e-18) == plain.backlog.isf(1e-18)
    assert huge.content.support()[1] <= 10**6


def test_a_moment_is_right_or_refused():
    waiting, large = (solve(bq.Geometric(2), 0.5, 3, capacity=size).waiting for size in (None, 10_000))
    assert [waiting.moment(3), waiting.moment(4)] == close([large.moment(3), large.moment(4)])
    with pytest.raises(bq.LimitError, match="order 20"):
        waiting.moment(20)


def test_auto_gives_the_moments_of_one_server_past_the_walks_limit():
    beta = 1 - 1e-9
    result = bq.SlottedQueue(bq.DAR(bq.Geometric(0.5), beta)).solve()
    assert result.backlog.mean() == close((1 + beta) / (1 - beta) * 0.5)
