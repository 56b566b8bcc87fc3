"""The time and memory of each solver at its usual size, and at ten times that."""

import json
import subprocess
import sys

from measure import Row, duration, figure

# What grows, its usual size, the power of it that the job needs, and the job.
JOBS = (
    (
        "Random walk: servers",
        100,
        1,
        "Slotted(DAR(Geometric(0.8 * n), 0.5), servers=n).solve().waiting.ppf(0.99)",
    ),
    (
        "Random walk at load 1: capacity",
        100_000,
        1,
        "Slotted(DAR(Geometric(3), 0.5), servers=3, capacity=n).solve()",
    ),
    (
        "Random walk, loss by single long bursts: capacity",
        3000,
        2,
        "Slotted(DAR(Geometric(2.7), 0.5), servers=3, capacity=n).solve()",
    ),
    (
        "Blocks: capacity",
        10_000,
        1,
        "Slotted(on_off(0.5, 6, 18).copies(8), capacity=n).solve().waiting.mean()",
    ),
    ("Blocks: sources at 2 servers", 8, 4, "Slotted(on_off(6 / n, 6, 18).copies(n), servers=2).solve()"),
    ("Spectral: sources", 200, 3, "Slotted(on_off(3 / n, 20, 60).copies(n)).solve(method='spectral')"),
    (
        "Approximate: sources",
        10**5,
        0,
        "Slotted(on_off(3 / n, 20, 60).copies(n)).solve(method='approximate')",
    ),
    (
        "Moments: length of a train",
        10**4,
        1,
        "Slotted(Trains(Geometric(0.5 / n), n)).solve(method='moments')",
    ),
    ("Transient loss: capacity", 200, 1, "Continuous(bursts, service=1, capacity=n).transient_loss([5, 50])"),
    (
        "Continuous waits: capacity",
        1000,
        1,
        "Continuous(bursts, service=1, capacity=n).solve().waiting.sf(20)",
    ),
    ("QBD: phases", 50, 3, "chains.QBD(*(np.full((n, n), share / n) for share in (0.5, 0.1, 0.4))).solve()"),
    ("EM: counts", 10**4, 1, "DBMAP.fit(DAR(Geometric(3), 0.8).sample(n, seed=1), phases=4)"),
)

PROGRAM = """
import json, statistics, time
import numpy as np, scipy.linalg
from burstq import *
Slotted, Continuous, on_off = SlottedQueue, ContinuousQueue, DBMAP.on_off
bursts = BMAP.mmpp([[-0.1, 0.1], [0.3, -0.3]], [0.5, 2.5])
peak = lambda: next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
before, figures = peak(), []
for n in {size}, 10 * {size}:
    times = []
    while len(times) < 3 or sum(times) < 0.2:
        start = time.perf_counter()
        {job}
        times.append(time.perf_counter() - start)
    figures += [statistics.median(times), (peak() - before) / 1024]
print(json.dumps(figures))
"""


def rows():
    for name, size, power, job in JOBS:
        command = [sys.executable, "-c", PROGRAM.format(size=size, job=job)]
        usual, usual_memory, large, memory = json.loads(subprocess.check_output(command))
        ratio, allowed = large / usual, 2 * 10**power
        yield Row(
            f"{name}, {10 * size:,}",
            f"{duration(large)}, {memory:.0f} MB",
            f"{size:,}: {duration(usual)}, {usual_memory:.0f} MB",
            f"{figure(ratio)} times as long",
            f"at most {allowed:,}",
            ratio <= allowed,
        )
