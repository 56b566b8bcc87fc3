from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burstq as bq
from checks import assert_follows, close
from oracles.slotted_chain import pmf_of


def step_by_step(counts, servers, service, capacity, max_removed):
    """Holds the service that each packet still needs, and finds a wait by running the queue forward."""

    def serve(queue):
        return [left for left in [need - 1 for need in queue[:servers]] + queue[servers:] if left]

    queue, seen, lost, removed = (
        [],
        {name: Counter() for name in ("backlog", "content", "work", "waiting")},
        0,
        0,
    )
    for count in counts:
        seen["backlog"][len(queue)] += 1
        for _ in range(min(-count, len(queue), max_removed)):
            queue.pop()
            removed += 1
        for _ in range(count):
            if len(queue) == capacity:
                lost += 1
                continue
            ahead, wait = queue, 0
            while len(ahead) >= servers:
                ahead, wait = serve(ahead), wait + 1
            seen["waiting"][wait] += 1
            queue.append(service)
        seen["content"][len(queue)] += 1
        seen["work"][sum(queue)] += 1
        queue = serve(queue)
    return seen, lost, removed


@given(
    st.one_of(*(st.lists(st.integers(least, 8), min_size=1, max_size=30) for least in (0, -4))),
    st.integers(1, 4),
    st.integers(1, 3),
    st.integers(1, 40),
    st.integers(0, 4),
)
def test_replay_counts_every_packet(counts, servers, service, capacity, max_removed):
    result = bq.replay(counts, servers=servers, service=service, capacity=capacity, max_removed=max_removed)
    seen, lost, removed = step_by_step(counts, servers, service, capacity, max_removed)
    for name, tally in seen.items():
        assert_follows(getattr(result, name), pmf_of(tally))
    offered = max(sum(max(count, 0) for count in counts), 1)
    assert [result.loss_ratio, result.removal_ratio] == close([lost / offered, removed / offered])
    assert result.delay.mean() == close(result.waiting.mean() + service)


@given(
    st.lists(st.integers(0, 3000), min_size=1, max_size=30),
    st.integers(1, 2000),
    st.sampled_from([None, 1, 2500]),
)
def test_the_route_without_negative_counts_agrees(counts, servers, capacity):
    quick = bq.replay([*counts, 0], servers=servers, capacity=capacity)
    full = bq.replay([*counts, -1], servers=servers, capacity=capacity, max_removed=0)
    assert quick.to_dict() == full.to_dict()


def test_a_long_replay_approaches_the_exact_answer():
    traffic, options = bq.DAR(bq.SkewLaplace(0.7, 0.3), 0.4), {"servers": 3, "capacity": 25, "max_removed": 2}
    exact, run = (
        bq.SlottedQueue(traffic, **options).solve(),
        bq.replay(traffic.sample(3_000_000, seed=1), **options),
    )
    for measure in (
        lambda r: r.waiting.mean(),
        lambda r: r.content.var(),
        lambda r: r.loss_ratio,
        lambda r: r.removal_ratio,
    ):
        assert measure(run) == close(measure(exact), 0.02)


def test_random_service_has_the_pollaczek_khinchine_wait():
    counts, service = bq.DAR([0.8, 0.2], 0).sample(3_000_000, seed=1), {1: 0.5, 4: 0.5}
    result = bq.replay(counts, service=service, seed=2)
    assert result.waiting.mean() == close(0.2 * 6 / (2 * 0.5), 0.03)
    assert result.to_dict() == bq.replay(counts, service=service, seed=2).to_dict()


@pytest.mark.parametrize("removals", [[3, 4], [70_000], [1, 40_000, 40_000]])
def test_packets_that_were_removed_leave_no_trace(removals):
    def waited_by_the_last(counts):
        runs = [bq.replay(c, servers=3, service={4: 0.5, 9: 0.5}, seed=1) for c in ([*counts, 6], counts)]
        packets = sum(count for count in counts if count > 0)
        return round(runs[0].waiting.mean() * (packets + 6) - runs[1].waiting.mean() * packets)

    removed = [20 + sum(removals), *(-count for count in removals)]
    assert waited_by_the_last(removed) == waited_by_the_last([20] + [0] * len(removals)) > 100


def test_counts_come_in_any_container():
    counts = [3, 0, 5, 1]
    for given_as in (
        tuple(counts),
        np.array(counts, dtype=np.uint8),
        np.array(counts, dtype=float),
        np.repeat(counts, 2)[::2],
        pd.Series(counts, index=[7, 5, 3, 1]),
        pd.Series(counts, dtype="Int64"),
        pd.Index(counts),
        pd.DataFrame({"requests": counts}),
    ):
        assert bq.replay(given_as, servers=2).to_dict() == bq.replay(counts, servers=2).to_dict()


def test_small_and_huge_contents_are_all_exact():
    content = bq.replay([2, 3 * 10**9, 0, 3 * 10**9, 10**10], servers=10**10).content
    assert content.pmf([0, 2, 3 * 10**9, 10**10]).tolist() == [0.2, 0.2, 0.4, 0.2]


def test_a_quantile_on_the_edge_is_exact():
    assert bq.replay([100]).waiting.ppf([0.07, 0.29, 0.99]).tolist() == [6, 28, 98]


def test_the_request_log(shared_data):
    waiting = bq.replay(
        bq.read_trace(shared_data / "AzureLLMInferenceTrace_code.csv").counts("1s"), servers=8
    ).waiting
    assert (waiting.mean(), waiting.ppf(0.99)) == (close(7.413198775371), 41)


def test_huge_counts():
    assert bq.replay([10**12, 0], servers=10**11).waiting.mean() == 4.5
    assert bq.replay([10**12], capacity=10).loss_ratio == close(1 - 1e-11, 1e-15)
    for service in (1, 2):
        with pytest.raises(bq.LimitError, match="capacity"):
            bq.replay([10**12], service=service)


@pytest.mark.parametrize("counts", [[], [1.5], [np.inf], [[1, 2], [3, 4]], "12", [1, None]])
def test_bad_counts_are_refused(counts):
    with pytest.raises(bq.ModelError, match="counts"):
        bq.replay(counts)
