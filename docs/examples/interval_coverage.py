"""How often the 95% intervals of `simulate` hold the exact answer, over many seeds."""

import sys
import warnings

import numpy as np

import burstq as bq

FIGURES = ["waiting.mean", "waiting.std", "waiting.p99", "loss_ratio", "utilization"]
DAR = bq.SlottedQueue(bq.DAR(bq.Geometric(2), 0.6), servers=3, capacity=120)
ON_OFF = bq.SlottedQueue(bq.DBMAP.on_off(0.9, 10, 40).copies(3), capacity=60)
MMPP = bq.ContinuousQueue(bq.BMAP.mmpp([[-0.05, 0.05], [0.2, -0.2]], rates=[0.3, 2]), service=1, capacity=45)
CASES = [("DAR(1)/D/3", DAR, 5_000), ("DAR(1)/D/3", DAR, 100_000), ("3 on-off sources", ON_OFF, 100_000)]
CASES += [("MMPP/D/1", MMPP, 50_000)]
SWINGS, UNIT = bq.BMAP.mmpp([[-1, 1], [1, -1]], rates=[70, 100]), bq.PhaseType.exponential(1)
POOL = bq.ContinuousQueue(SWINGS, service=UNIT, servers=100, capacity=170)
CASES += [
    ("MMPP/M/100", POOL, 200_000),
    ("MMPP/M/100 with patience", POOL.replace(capacity=130, patience=UNIT), 200_000),
]


def row(name, queue, n, seeds):
    exact = queue.solve()
    waiting = exact.waiting
    truths = [waiting.mean(), waiting.std(), waiting.ppf(0.99), exact.loss_ratio, exact.utilization]
    outcomes = []
    for seed in range(seeds):
        with warnings.catch_warnings(record=True, action="always") as issued:
            run = queue.simulate(n, seed=seed)
        pairs = zip(map(run.interval, FIGURES), truths, strict=True)
        outcomes.append([bool(issued), *(low <= truth <= high for (low, high), truth in pairs)])
    return [name, f"{n:,}", *(f"{share:.1%}" for share in np.mean(outcomes, axis=0))]


if __name__ == "__main__":
    print("Queue", "n", "Warned", *FIGURES, sep=" | ")
    for case in CASES:
        print(*row(*case, seeds=int(sys.argv[1]) if sys.argv[1:] else 500), sep=" | ")
