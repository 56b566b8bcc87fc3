import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from checks import assert_agree, assert_follows, close
from oracles.markov_chain import dar_blocks, product_blocks, solve_one_server, solve_one_slot
from strategies import dbmap_blocks, tables

FIELDS = ("backlog", "content", "work", "waiting", "delay")
SOURCE = bq.DBMAP.on_off(0.5, 6, 18)
services = tables(1, 5, min_size=1, max_size=3).filter(lambda law: max(law) > 1)


def solve(arrivals, **options):
    return bq.SlottedQueue(arrivals, **options).solve(method="matrix-analytic")


def assert_is(result, truth, **options):
    for name in FIELDS:
        if hasattr(truth, name):
            assert_follows(getattr(result, name), getattr(truth, name), **options)
    assert result.utilization == close(truth.utilization)


@given(dbmap_blocks(most_count=7), st.integers(1, 5), st.integers(1, 25))
def test_finite_servers_are_the_plain_chain(blocks, servers, capacity):
    result, truth = (
        solve(bq.DBMAP(blocks), servers=servers, capacity=capacity),
        solve_one_slot(blocks, servers, capacity),
    )
    assert_is(result, truth)
    assert result.loss_ratio == close(truth.loss_ratio)
    assert result.diagnostics.residual < 1e-12


@given(dbmap_blocks(rate=0.5), services, st.integers(1, 12))
def test_a_finite_server_is_the_plain_chain(blocks, service, capacity):
    result, truth = (
        solve(bq.DBMAP(blocks), service=service, capacity=capacity),
        solve_one_server(blocks, service, capacity),
    )
    assert_is(result, truth)
    assert result.loss_ratio == close(truth.loss_ratio)
    assert result.diagnostics.residual < 1e-12


@given(dbmap_blocks(most_count=8), st.integers(1, 7))
def test_unbounded_servers_are_a_very_large_queue(blocks, servers):
    assume(bq.DBMAP(blocks).rate < 0.95 * servers)
    result = solve(bq.DBMAP(blocks), servers=servers)
    large = solve(bq.DBMAP(blocks), servers=servers, capacity=3 * result.content.isf(1e-13) + 100)
    for name in FIELDS:
        assert_agree(getattr(result, name), getattr(large, name), deepest=1e-12)


@given(dbmap_blocks(rate=0.17), services)
def test_an_unbounded_server_is_a_very_large_queue(blocks, service):
    result = solve(bq.DBMAP(blocks), service=service)
    large = solve(bq.DBMAP(blocks), service=service, capacity=3 * result.content.isf(1e-13) + 30)
    for name in FIELDS:
        assert_agree(getattr(result, name), getattr(large, name), deepest=1e-12)
    assert result.content.mean() == close(bq.DBMAP(blocks).rate * result.delay.mean())


@pytest.mark.parametrize("options", [{"servers": 3}, {"service": {1: 0.5, 2: 0.5}}])
def test_the_tail_is_that_of_a_very_large_queue(options):
    sources = SOURCE.copies(4 * options.get("servers", 1))
    result, large = solve(sources, **options), solve(sources, capacity=900, **options)
    for name in FIELDS:
        n, tail = getattr(large, name).isf(1e-25), getattr(result, name).tail
        assert tail.constant * tail.ratio**n == close(getattr(large, name).sf(n), 1e-6)


@given(dbmap_blocks(most_count=2), dbmap_blocks(most_phases=2, most_count=2), st.integers(1, 4))
def test_lumped_sources_are_their_product(first, second, servers):
    sources = bq.superpose(bq.DBMAP(first), bq.DBMAP(second), [0.7, 0.3], bq.DBMAP(first))
    truth = solve_one_slot(
        product_blocks(first, first, second, np.reshape([0.7, 0.3], (2, 1, 1))), servers, 7
    )
    result = solve(sources, servers=servers, capacity=7)
    assert_is(result, truth)
    assert result.loss_ratio == close(truth.loss_ratio)


@pytest.mark.parametrize("lags", [[0.7, 0.3], [0, 0.4, 0.6]])
def test_dar_of_higher_order(lags):
    pmf = [0.6, 0.3, 0.1]
    result, truth = (
        solve(bq.DAR(pmf, 0.6, lags=lags), capacity=12),
        solve_one_slot(dar_blocks(pmf, 0.6, lags), 1, 12),
    )
    assert_is(result, truth)
    assert result.loss_ratio == close(truth.loss_ratio)


def test_a_loss_near_1e_300_keeps_six_digits():
    up, capacity = 0.1, 313
    ratio = up / (1 - up)
    source = bq.DBMAP({0: [[1 - up]], 2: [[up]]})
    assert solve(source, capacity=capacity).loss_ratio == close(
        (1 - ratio) * ratio ** (capacity - 1) / 2, 1e-6
    )
    # Bernoulli arrivals and geometric service are a birth and death chain too.
    arrive, finish, capacity = 0.05, 0.5, 232
    ratio = arrive * (1 - finish) / (finish * (1 - arrive))
    loss = solve(
        [1 - arrive, arrive], service=bq.Geometric(1 / finish, start=1), capacity=capacity
    ).loss_ratio
    assert loss == close((1 - arrive) * (1 - ratio) * ratio**capacity, 1e-6)


@pytest.mark.parametrize("capacity", [None, 10, 150])
def test_laws_without_an_end_are_cut_where_it_does_no_harm(capacity):
    for arrivals in (bq.DAR(bq.Geometric(0.4), 0.3), bq.DAR(stats.poisson(0.7), 0)):
        # A second, silent source sends the same counts through the general solver.
        result = solve(bq.superpose(arrivals, 0), servers=2, capacity=capacity)
        walk = bq.SlottedQueue(arrivals, servers=2, capacity=capacity).solve()
        assert_agree(result.waiting, walk.waiting)
        assert result.loss_ratio == close(walk.loss_ratio, 1e-6)
        assert (result.waiting.tail is None) == (walk.waiting.tail is None)


def test_an_infinite_mean_in_a_finite_buffer():
    law = bq.MittagLeffler(0.7, 0.2)
    lumped = [*law.pmf(np.arange(5)), law.sf(4)]
    result = solve(bq.DAR(law, 0.5), service=2, capacity=5)
    assert_is(result, solve_one_server(dar_blocks(lumped, 0.5, [1]), {2: 1}, 5))
    assert result.loss_ratio == 1


@pytest.mark.parametrize("load", [1e-12, 0.5, 0.9999])
def test_bernoulli_arrivals_have_the_pollaczek_khinchine_wait(load):
    service = bq.Geometric(4, start=1)
    result = solve([1 - load / 4, load / 4], service=service)
    assert result.waiting.mean() == close(load / 4 * (service.moment(2) - 4) / (2 * (1 - load)))
    assert result.content.mean() == close(load / 4 * (result.waiting.mean() + 4))


@pytest.mark.parametrize("options", [{"servers": 2}, {"service": 3}])
def test_overload_in_a_huge_buffer(options):
    queue = bq.SlottedQueue(SOURCE.copies(3 if "service" in options else 20), capacity=20_000, **options)
    result = queue.solve()
    assert result.loss_ratio == close(1 - 1 / queue.load)
    assert result.content.mean() == close(queue.arrivals.rate / queue.load * result.delay.mean())


@pytest.mark.parametrize(
    ("blocks", "servers"),
    [
        ({0: [[0, 1], [0, 0]], 3: [[0, 0], [1, 0]]}, 2),
        ({0: [[0.7, 0.1], [0.1, 0.1]], 4: [[0.1, 0.1], [0.3, 0.5]]}, 2),
        ({0: [[0.5, 0.5, 0], [0, 0.6, 0.3], [0, 0.3, 0]], 3: [[0, 0, 0], [0, 0, 0.1], [0, 0.2, 0.5]]}, 2),
        ({2: [[0.9, 0.1], [0, 0]], 5: [[0, 0], [0.5, 0.5]]}, 4),
        ({1: [[1]]}, 10**9),
    ],
    ids=["periodic", "lattice", "transient phase", "never empty", "idle servers"],
)
def test_degenerate_sources(blocks, servers):
    source = bq.DBMAP(blocks)
    truth = solve_one_slot(source.blocks, servers, 400)
    for capacity in (None, 400):
        assert_is(solve(source, servers=servers, capacity=capacity), truth)


@pytest.mark.parametrize("capacity", [None, 5])
@pytest.mark.parametrize("service", [1, 3])
def test_a_silent_source(service, capacity):
    result = solve(bq.DBMAP.on_off(0, 2, 2), service=service, capacity=capacity)
    assert (result.content.mean(), result.waiting.mean(), result.delay.mean(), result.loss_ratio) == (
        0,
        0,
        service,
        0,
    )


def test_a_result_pickles_and_a_replay_approaches_it():
    sources, options = (
        bq.superpose(SOURCE.copies(2), stats.poisson(0.05)),
        {"service": {1: 0.5, 4: 0.5}, "capacity": 9},
    )
    result = pickle.loads(pickle.dumps(solve(sources, **options)))
    run = bq.replay(sources.sample(2_000_000, seed=1), seed=2, **options)
    for name in FIELDS:
        assert getattr(run, name).mean() == close(getattr(result, name).mean(), 0.02)


def test_auto_takes_independent_sums_to_the_random_walk():
    result = bq.SlottedQueue(bq.superpose(stats.poisson(1), stats.poisson(3.5)), servers=5).solve()
    assert result.diagnostics.method == "random-walk"
    assert_agree(result.waiting, bq.SlottedQueue(stats.poisson(4.5), servers=5).solve().waiting)


@pytest.mark.parametrize(
    ("arrivals", "options", "error", "message"),
    [
        (SOURCE.copies(8), {}, bq.UnstableQueueError, "load is 1,"),
        (SOURCE, {"service": 9}, bq.UnstableQueueError, "load is 1.125"),
        (SOURCE, {"servers": 2, "service": 2}, bq.UnsupportedModelError, "2 servers.*simulate"),
        (bq.DAR({-1: 0.5, 1: 0.5}, 0.5, lags=[0.5, 0.5]), {}, bq.UnsupportedModelError, "negative.*simulate"),
        (
            bq.superpose(*(bq.DBMAP.on_off(0.1, 2, n) for n in range(20, 60))),
            {},
            bq.LimitError,
            "phases.*simulate",
        ),
        (bq.DAR([0.7, 0.1, 0.1, 0.1], 0.5, lags=[0.05] * 20), {}, bq.LimitError, "phases.*simulate"),
        (SOURCE.copies(4), {"capacity": 10**12}, bq.LimitError, "smaller capacity"),
        (SOURCE, {"service": 2, "capacity": 10**12}, bq.LimitError, "smaller capacity"),
        (bq.DBMAP.on_off(1e-12, 2, 2), {"service": 10**9}, bq.LimitError, "longer slots"),
        (bq.DBMAP.on_off(1, 1, 1).copies(2), {"servers": 2}, bq.ModelError, "periodic"),
    ],
)
def test_what_cannot_be_solved_is_refused(arrivals, options, error, message):
    with pytest.raises(error, match=message):
        solve(arrivals, **options)


@pytest.mark.parametrize("arrive", [1 / 30, 0.1, 0.3])
def test_the_tail_of_a_cut_service_law_is_that_of_the_whole_one(arrive):
    # Geo/Geo/1, whose content is geometric above 0.
    result = solve([1 - arrive, arrive], service=bq.Geometric(3, start=1))
    assert list(result.content.tail) == close([3 * arrive, 2 * arrive / (1 - arrive)])
    assert result.waiting.tail.ratio == close(2 / 3 / (1 - arrive))


def test_rare_counts_keep_their_part_in_the_tail():
    arrivals = bq.superpose(stats.poisson(0.1), bq.DBMAP.on_off(0.2, 2, 2))
    result, large = solve(arrivals), solve(arrivals, capacity=400)
    n, tail = large.content.isf(1e-200), result.content.tail
    assert tail.constant * tail.ratio**n == close(large.content.sf(n), 1e-6)


def test_a_sum_with_a_heavy_tail_in_a_finite_buffer():
    law = stats.zipf(2.5, loc=-1)
    lumped = np.reshape([*law.pmf(np.arange(6)), law.sf(5)], (7, 1, 1))
    result = solve(bq.superpose(law, SOURCE), servers=2, capacity=6)
    truth = solve_one_slot(product_blocks(lumped, SOURCE.blocks), 2, 6)
    assert_is(result, truth)
    assert result.loss_ratio == close(1 - 2 * truth.utilization / (law.mean() + SOURCE.rate))
