"""The simulators: M/D/1 and M/M/100 beside Ciw, slotted DAR(1), a replay, and memory in overload."""

import ciw
import numpy as np

import burstq as bq
from measure import Row, figure, peak_megabytes, timed

CUSTOMERS, PEER_CUSTOMERS, SLOTS = 10**7, 30_000, 10**7


def by_ciw(queue, service):
    """The share of its time that a server is busy, and the mean wait."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(queue.arrivals.rate)],
        service_distributions=[service],
        number_of_servers=[queue.servers],
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(PEER_CUSTOMERS)
    records = run.get_all_records()
    busy = sum(record.service_time for record in records) / queue.servers / run.current_time
    return busy, np.mean([record.waiting_time for record in records])


def beside_ciw(job, queue, service, wait, peer_error, target):
    """`peer_error` is how far the mean wait of the peer's short run may stray."""
    ours_took, run = timed(lambda: queue.simulate(CUSTOMERS, seed=1))
    peer_took, (peer_busy, peer_wait) = timed(lambda: by_ciw(queue, service))
    low, high = run.interval("waiting.mean")
    assert low <= wait <= high
    np.testing.assert_allclose([run.utilization, peer_busy], queue.load, rtol=0.03)
    np.testing.assert_allclose(peer_wait, wait, rtol=peer_error)
    ours, theirs = CUSTOMERS / ours_took, PEER_CUSTOMERS / peer_took
    return Row(
        job,
        f"{figure(ours / 1e6)} million customers/s",
        f"Ciw: {figure(theirs)} customers/s",
        f"{figure(ours / theirs)} times faster",
        f"{target} times",
        ours >= target * theirs,
    )


def overloaded(slots):
    queue = "bq.SlottedQueue({-1: 0.2, 2: 0.8}, servers=2, service={1: 0.5, 3: 0.5})"
    return peak_megabytes(f"import burstq as bq\n{queue}.simulate({slots}, seed=1)")


def rows():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.8), service=1.0)
    yield beside_ciw("Simulating M/D/1 at load 0.8", queue, ciw.dists.Deterministic(1.0), 2, 0.15, 1000)
    pool = bq.ContinuousQueue(bq.BMAP.poisson(90.0), service=bq.PhaseType.exponential(1.0), servers=100)
    erlang_c_wait = 0.021694
    yield beside_ciw(
        "Simulating M/M/100 at load 0.9", pool, ciw.dists.Exponential(1.0), erlang_c_wait, 0.7, 500
    )

    traffic = bq.DAR(bq.Geometric(2.7), 0.5)
    slotted = bq.SlottedQueue(traffic, servers=3)
    counts = traffic.sample(SLOTS, seed=1)
    for job, work in {
        "Simulating DAR(1)/D/3": lambda: slotted.simulate(SLOTS, seed=1),
        "Replaying its counts": lambda: bq.replay(counts, servers=3),
    }.items():
        took, run = timed(work)
        np.testing.assert_allclose(run.waiting.mean(), slotted.solve().waiting.mean(), rtol=0.03)
        yield Row(job, f"{figure(SLOTS / took / 1e6)} million slots/s", "", "", "none", True)

    short, long = overloaded(10**6), overloaded(2 * 10**7)
    beside, ratio = f"a million slots: {figure(short)} MB", long / short
    job = "Memory for 20 million slots of an unstable queue"
    yield Row(
        job, f"{figure(long)} MB", beside, f"{figure(ratio)} times as much", "at most 1.1", ratio <= 1.1
    )
