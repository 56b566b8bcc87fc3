"""Print the manual's table of the error of "phase-fit" against simulation: `python bench/fitted_pools.py`.

A first argument gives the packets in each run.
"""

import sys

import numpy as np
from scipy import stats

import burstq as bq


def lognormal(cv):
    return stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=1 / np.sqrt(1 + cv**2))


LAWS = {
    "Lognormal, cv 0.1": lognormal(0.1),
    "Lognormal, cv 0.3": lognormal(0.3),
    "Lognormal, cv 1": lognormal(1),
    "Lognormal, cv 3": lognormal(3),
    "Uniform from 0 to 2": stats.uniform(0, 2),
    "0.5 or, one time in five, 3": {0.5: 0.8, 3.0: 0.2},
    "5,000 draws from lognormal, cv 2": lognormal(2).rvs(5000, random_state=1),
}


def traffic(servers, law):
    """Poisson arrivals at load 0.95, and rates that swing by 20% once a service at load 0.85."""
    unit = bq.ContinuousQueue(bq.BMAP.poisson(1), service=law).load
    yield bq.BMAP.poisson(0.95 * servers / unit)
    yield bq.BMAP.mmpp(np.array([[-1, 1], [1, -1]]) / unit, rates=np.array([0.68, 1.02]) * servers / unit)


def errors(queue, packets):
    result, run = queue.solve(), queue.simulate(packets, seed=1)
    asked = [lambda wait: wait.sf(0), lambda wait: wait.mean(), lambda wait: wait.ppf(0.99)]
    low, high = run.interval("waiting.mean")
    shown = ", ".join(f"{round(100 * (ask(result.waiting) / ask(run.waiting) - 1)):+d}" for ask in asked)
    return f"{shown.replace('+0', '0')} (±{100 * (high - low) / (high + low):.1f})"


def main(packets=10**8):
    print(
        "| Service | Poisson, 10 servers | Bursty, 10 servers | Poisson, 200 servers | Bursty, 200 servers |"
    )
    print("| --- | --- | --- | --- | --- |")
    for name, law in LAWS.items():
        queues = [
            bq.ContinuousQueue(each, service=law, servers=n) for n in (10, 200) for each in traffic(n, law)
        ]
        print(f"| {name} |", " | ".join(errors(queue, packets) for queue in queues), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
