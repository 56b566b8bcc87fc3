"""The DAR papers' block method, held against the random walk."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from checks import assert_agree, close
from strategies import betas, tables


def assert_methods_agree(queue):
    blocks, walk = queue.solve(method="matrix-analytic"), queue.solve(method="random-walk")
    assert blocks.diagnostics.method == "matrix-analytic"
    for name in ("backlog", "content", "waiting"):
        assert_agree(getattr(blocks, name), getattr(walk, name), deepest=1e-12)
        if getattr(blocks, name).tail:
            assert list(getattr(blocks, name).tail) == close(list(getattr(walk, name).tail), 1e-6)
    assert [blocks.loss_ratio, blocks.removal_ratio] == close([walk.loss_ratio, walk.removal_ratio])
    assert blocks.joint(1, [0, 1, 2]) == close(walk.joint(1, [0, 1, 2]))


@given(
    tables(-4, 9),
    betas,
    st.integers(1, 5),
    st.sampled_from([None, 0, 2]),
    st.one_of(st.none(), st.integers(1, 90)),
)
def test_the_two_methods_agree(marginal, beta, servers, cap, capacity):
    queue = bq.SlottedQueue(bq.DAR(marginal, beta), servers=servers, max_removed=cap, capacity=capacity)
    assume(capacity or queue.load < 0.95)
    assert_methods_agree(queue)


@pytest.mark.parametrize(
    ("marginal", "beta", "options"),
    [
        (bq.Geometric(2.7), 0.1, {"servers": 3}),
        (bq.Geometric(2), 0.8, {"servers": 3}),
        (bq.SkewLaplace(0.675, 0.335), 0.3, {"servers": 2}),
        (stats.poisson(2), 0.5, {"servers": 20}),
        (bq.MittagLeffler(0.8, 1.5), 0.4, {"servers": 3, "capacity": 30}),
        ({0: 0.5, 1: 0.3, 5: 0.2}, 0.6, {"servers": 3, "capacity": 2000}),
    ],
)
def test_they_agree_on_the_papers_own_laws(marginal, beta, options):
    assert_methods_agree(bq.SlottedQueue(bq.DAR(marginal, beta), **options))


def test_a_chain_too_large_points_to_the_random_walk():
    with pytest.raises(bq.LimitError, match="random-walk"):
        bq.SlottedQueue(bq.DAR(stats.nbinom(50, 1 / 19), 0.95), servers=1000).solve(method="matrix-analytic")
