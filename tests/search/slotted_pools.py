"""Trials of slotted queues with several servers whose service takes more than a slot."""

import burstq as bq
from checks import close
from oracles.slotted_pool_chain import solve_constant, solve_geometric
from search import models
from search.agreement import assert_conserves, assert_is, assert_same
from search.models import pick


def constant_slots(rng):
    servers, slots = pick(rng, 1, 2, 2, 3, 3, 7, 40), pick(rng, 2, 3, 4, 4, 25)
    load = pick(rng, rng.uniform(0.05, 0.5), models.stable_load(rng))
    blocks = models.dbmap_blocks(rng, rate=servers * load / slots, nines=3)
    queue = bq.SlottedQueue(bq.DBMAP(blocks), servers=servers, service=slots)
    result = queue.solve(method="crommelin")
    assert_conserves(result, queue)
    waiting = result.waiting
    assert waiting.moment(1) == close(waiting.mean())
    if servers == 1:
        assert_same(result, queue.solve(method="matrix-analytic"), ("backlog", "content", "waiting", "delay"))
    elif servers < 4 and slots < 5:
        room = 2 * result.content.isf(1e-9 * result.content.sf(servers) + 1e-280) + 12
        if room * len(blocks[0]) * slots ** (servers - 1) < 3000:
            truth = solve_constant(blocks, servers, slots, room)
            assert_is(result, truth)
            assert result.work.mean() == close(truth.mean_work)


def finite_geometric_slots(rng):
    servers, capacity = rng.integers(1, 12), rng.integers(1, 25)
    mean = 1 + 10 ** pick(rng, rng.uniform(-1, 1), -rng.uniform(1, 4))
    blocks = models.dbmap_blocks(rng)
    queue = bq.SlottedQueue(
        bq.DBMAP(blocks), servers=servers, service=bq.Geometric(mean, start=1), capacity=capacity
    )
    assert_is(queue.solve(method="binomial"), solve_geometric(blocks, servers, mean, capacity))


def unbounded_geometric_slots(rng):
    servers, mean = pick(rng, 1, 2, 5, 30, 200), 1 + 10 ** rng.uniform(-2, 1.5)
    rate = servers * models.stable_load(rng) / mean
    arrivals = bq.DBMAP(models.dbmap_blocks(rng, most=10, rate=rate, nines=3))
    queue = bq.SlottedQueue(arrivals, servers=servers, service=bq.Geometric(mean, start=1))
    result = queue.solve(method="binomial")
    assert_conserves(result, queue)
    room = servers + 2 * result.content.isf(1e-12 * result.content.sf(servers) + 1e-280) + 60
    # Without a capacity, levels are resolved only down to 1e-290.
    if room < 3000 and not 0 < result.content.sf(servers) < 1e-270:
        assert_same(result, queue.replace(capacity=room).solve(method="binomial"))
    if servers == 1:
        assert_same(result, queue.solve(method="matrix-analytic"))


TRIALS = (constant_slots, finite_geometric_slots, unbounded_geometric_slots)
