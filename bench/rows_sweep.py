"""How a sweep scales from one core to two, and what it costs beside a plain loop."""

import itertools
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
from distributed import Client, LocalCluster

import burstq as bq
from measure import faster, timed, within

LARGE = {"beta": np.linspace(0.5, 0.8, 10), "servers": range(34, 38), "mean": [27]}
SMALL = {"beta": np.linspace(0, 0.8, 75), "servers": range(4, 12), "mean": [2.7]}


def figures(beta, servers, mean):
    result = bq.SlottedQueue(bq.DAR(bq.Geometric(mean), beta), servers=servers).solve()
    return {"wait": result.waiting.mean(), "p99": result.waiting.ppf(0.99)}


@contextmanager
def dask_workers(count):
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=count, threads_per_worker=1, silence_logs=logging.CRITICAL, **local
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def swept(grid, pool, expected):
    with pool as executor:
        seconds, frame = timed(lambda: bq.sweep(figures, grid, executor=executor))
    assert frame[["wait", "p99"]].to_dict("records") == expected
    return seconds


def rows():
    for grid, size in ((LARGE, "large"), (SMALL, "small")):
        points = list(itertools.product(*grid.values()))
        loop, expected = timed(lambda points=points: [figures(*point) for point in points])
        job = f"Sweep of {len(points):,} {size} DAR(1) queues"
        for name, pool in (("thread", ThreadPoolExecutor), ("Dask worker", dask_workers)):
            one, two = (swept(grid, pool(count), expected) for count in (1, 2))
            if grid is SMALL:
                yield within(f"{job}, one {name}", one, "a plain loop", loop, target=1.5)
            yield faster(f"{job}, two {name}s", two, "one", one, target=1.6 if grid is LARGE else 1.3)
