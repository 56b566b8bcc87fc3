"""The simulators: M/D/1 beside Ciw, slotted DAR(1), a replay, and memory in overload."""

import ciw
import numpy as np

import burstq as bq
from measure import Row, figure, peak_megabytes, timed

CUSTOMERS, PEER_CUSTOMERS, SLOTS = 10**7, 30_000, 10**7


def by_ciw():
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.8)],
        service_distributions=[ciw.dists.Deterministic(1.0)],
        number_of_servers=[1],
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(PEER_CUSTOMERS)
    return np.mean([record.waiting_time for record in run.get_all_records()])


def overloaded(slots):
    queue = "bq.SlottedQueue({-1: 0.2, 2: 0.8}, servers=2, service={1: 0.5, 3: 0.5})"
    return peak_megabytes(f"import burstq as bq\n{queue}.simulate({slots}, seed=1)")


def rows():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.8), service=1.0)
    ours_took, run = timed(lambda: queue.simulate(CUSTOMERS, seed=1))
    peer_took, peer_wait = timed(by_ciw)
    np.testing.assert_allclose(run.waiting.mean(), 2, rtol=0.01)
    np.testing.assert_allclose(peer_wait, 2, rtol=0.15)
    ours, theirs = CUSTOMERS / ours_took, PEER_CUSTOMERS / peer_took
    yield Row(
        "Simulating M/D/1 at load 0.8",
        f"{figure(ours / 1e6)} million customers/s",
        f"Ciw: {figure(theirs)} customers/s",
        f"{figure(ours / theirs)} times faster",
        "1000 times",
        ours >= 1000 * theirs,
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
