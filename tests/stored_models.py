"""A model of every kind that can be stored. tests/storage/version_1/ holds a file for each name here."""

import numpy as np
from scipy import stats

import burstq as bq

ROUNDED = {0: [[0.6667, 0.1], [0.05, 0.3333]], 3: [[0.1333, 0.1], [0.0, 0.6167]]}
RING = [0.75 * np.roll(np.eye(6), 1, axis=1), 0.25 * np.eye(6)]
SOURCE = bq.DBMAP.on_off(0.1, 20, 60)
MMPP = bq.BMAP.mmpp([[-0.1, 0.1], [0.3333, -0.33333]], [0.2, 1.1])


def _serving(service):
    return lambda: bq.ContinuousQueue(MMPP, service=service(), capacity=6)


MODELS = {
    "geometric": lambda: bq.Geometric(2.7, start=1),
    "dar": lambda: bq.DAR(bq.Geometric(0.1 + 0.2), 1 / 3),
    "dar_lags": lambda: bq.DAR({0: 0.6667, 1: 0.0, 2: 0.3333}, 0.5, lags=[0.66667, 0.33334]),
    "dar_skew_laplace": lambda: bq.DAR(bq.SkewLaplace.from_mean(0.5, 0.3), 0.4),
    "dar_mittag_leffler": lambda: bq.DAR(bq.MittagLeffler(0.8, 1.5), 0.2),
    "dar_scipy": lambda: bq.DAR(stats.nbinom(3, 0.8, loc=1), 0.6),
    "dar_scipy_values": lambda: bq.DAR(stats.rv_discrete(values=([0, 4], [0.75, 0.25]))(loc=1), 0.6),
    "dbmap": lambda: bq.DBMAP(ROUNDED),
    "dbmap_sparse": lambda: bq.DBMAP(RING),
    "dbmap_on_off": lambda: SOURCE,
    "trains": lambda: bq.Trains(bq.DAR({0: 0.9, 1: 0.1}, 0.3), bq.Geometric(3, start=1)),
    "trains_independent": lambda: bq.Trains(stats.poisson(0.1), 4),
    "on_off": lambda: bq.OnOff(12, {1: 0.5, 4: 0.5}, 2),
    "on_off_bursts": lambda: bq.OnOff.from_bursts([[4, 2, 1], [1]], 8),
    "copies": lambda: SOURCE.copies(16),
    "superpose": lambda: bq.superpose(SOURCE.copies(3), [0.9, 0.1], SOURCE),
    "bmap": lambda: bq.BMAP({0: [[-1.0001, 0.5], [0.25, -0.75]], 1: np.eye(2) / 4, 9: np.eye(2) / 4}),
    "bmap_poisson": lambda: bq.BMAP.poisson(0.1, batch={1: 0.3, 7: 0.7}),
    "bmap_superposed": lambda: bq.superpose(MMPP.copies(2), MMPP, bq.BMAP.poisson(0.1)),
    "slotted": lambda: bq.SlottedQueue(
        bq.DAR(bq.SkewLaplace(0.7, 0.4), 0.5), servers=3, capacity=40, max_removed=2
    ),
    "slotted_service": lambda: bq.SlottedQueue(SOURCE.copies(4), service={1: 0.25, 3: 0.75}),
    "continuous_constant": lambda: bq.ContinuousQueue(MMPP, service=0.1 + 0.2),
    "continuous_pool": lambda: bq.ContinuousQueue(
        MMPP, service=bq.PhaseType.exponential(3), servers=4, capacity=9, patience=bq.PhaseType.exponential(2)
    ),
    "continuous_measured": _serving(lambda: [0.3, 0.1, 2.5, 0.3]),
    "continuous_table": _serving(lambda: {2: 0.33333, 1e-7: 0.33333, 0.1 + 0.2: 0.33333, 5: 0}),
    "continuous_phase_type": _serving(lambda: bq.PhaseType([0.6667, 0.3333], [[-3, 1], [0.5, -0.5]])),
    "continuous_erlang": _serving(lambda: bq.PhaseType.erlang(7, 1.1)),
    "continuous_scipy": _serving(lambda: stats.gamma(2.5, scale=0.3)),
    "continuous_truncated": _serving(lambda: stats.truncnorm(-2, np.inf, 1, 0.5)),
    "continuous_histogram": _serving(lambda: stats.rv_histogram(([3, 1], [0, 0.5, 2]), density=False)),
}


def answers(model):
    """What a user would work out from a model, to be compared bit for bit."""
    if isinstance(model, bq.BMAP):
        model = bq.ContinuousQueue(model, service=0.9, capacity=12)
    elif not isinstance(model, bq.SlottedQueue | bq.ContinuousQueue):
        endless = isinstance(model, bq.Trains)
        model = bq.SlottedQueue(model) if endless else bq.SlottedQueue(model, servers=2, capacity=12)
    result = model.solve()
    return [
        *(model.load, result.loss_ratio, result.utilization),
        *(result.waiting.mean(), result.content.mean(), result.content.var()),
        *model.arrivals.sample(20, seed=1).tolist(),
    ]
