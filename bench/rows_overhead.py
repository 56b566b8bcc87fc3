"""Python's share of a small solve, which rules sweeps and sizing."""

from functools import partial

import burstq as bq
from burstq import _core
from measure import Row, duration, timed


def rows():
    counts, source = bq.DAR({0: 0.5, 1: 0.3, 3: 0.2}, 0.3), bq.DBMAP.on_off(0.5, 6, 18).copies(4)
    poisson = bq.BMAP.poisson(0.5)
    for name, build, solver in (
        ("DAR(1)", lambda: bq.SlottedQueue(counts, servers=2), _core.slotted.solve_random_walk),
        ("D-BMAP", lambda: bq.SlottedQueue(source, capacity=10), _core.slotted.solve_matrix_analytic),
        ("M/D/1/10", lambda: bq.ContinuousQueue(poisson, service=1, capacity=10), None),
    ):
        queue = build()
        alone = queue._core.solve if solver is None else partial(solver, queue.arrivals._core, queue._core)
        whole, result = timed(lambda build=build: build().solve())
        core, bare = timed(alone)
        assert result.content.mean() == bare.content.mean()
        job, beside = f"Build and solve a small {name} queue", f"the core alone: {duration(core)}"
        yield Row(job, duration(whole), beside, f"{duration(whole - core)} more", "none", True)
