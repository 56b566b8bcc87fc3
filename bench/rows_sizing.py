"""Sizing a pool, beside the plain loop over Erlang's recursion, and beside one solve."""

import math

import burstq as bq
from measure import Row, duration, timed

HANDLING, WAIT, QUANTILE = 180.0, 20.0, 0.8


def erlang_c_servers(rate):
    """Adds servers one at a time, with one step of the recursion for Erlang's B formula each."""
    offered, blocked, servers = rate * HANDLING, 1.0, 0
    while True:
        servers += 1
        blocked = offered * blocked / (servers + offered * blocked)
        if servers > offered:
            waits = servers * blocked / (servers - offered * (1 - blocked))
            if waits * math.exp((offered - servers) * WAIT / HANDLING) <= 1 - QUANTILE:
                return servers


def rows():
    service = bq.PhaseType.exponential(HANDLING)
    calls = bq.ContinuousQueue(bq.BMAP.poisson(5.5), service=service)
    ours, servers = timed(lambda: bq.min_servers(calls, waiting=WAIT, quantile=QUANTILE))
    plain, expected = timed(lambda: erlang_c_servers(5.5))
    assert servers == expected
    job, beside = (
        f"Erlang C, sized to {servers:,} servers",
        f"a Python loop for this model alone: {duration(plain)}",
    )
    yield Row(job, duration(ours), beside, duration(ours), "about 1 ms", ours <= 1.5e-3)

    bursts = bq.BMAP.mmpp([[-1e-3, 1e-3], [4e-3, -4e-3]], [5.0, 7.5])
    impatient = bq.ContinuousQueue(bursts, service=service, patience=bq.PhaseType.exponential(120.0))
    ours, servers = timed(lambda: bq.min_servers(impatient, abandon=0.01))
    one, _ = timed(impatient.replace(servers=servers).solve)
    job, beside = f"Bursty calls with patience, sized to {servers:,} servers", f"one solve: {duration(one)}"
    yield Row(job, duration(ours), beside, f"{ours / one:.0f} times as long", "none", True)
