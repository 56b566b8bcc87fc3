"""The moments for 1000 different zero-regenerative sources, beside a simulation of one."""

import numpy as np

import burstq as bq
from measure import timed, within

SOURCES = 1000


def source(n, rate):
    """One of five kinds, with parameters of its own."""
    own = n / SOURCES
    length = 2 + 8 * own
    match n % 5:
        case 0:
            return bq.Trains(
                bq.DAR(bq.Geometric(rate / length), 0.5 + 0.4 * own), bq.Geometric(length, start=1)
            )
        case 1:
            return bq.OnOff(length * (2 / rate - 1), bq.Geometric(length, start=1), {1: 0.5, 3: 0.5})
        case 2:
            return bq.DAR(bq.Geometric(rate), 0.9 * own)
        case 3:
            return bq.DBMAP.on_off(1, length, length * (1 / rate - 1))
    return bq.OnOff.from_bursts([[4, 2, 1], [1, 1, 1], [n % 7 + 1]], (11 + n % 7) / (3 * rate) + own)


def rows():
    one = source(0, 0.5)
    simulation_took, simulated = timed(lambda: bq.replay(one.sample(10**6, seed=1)).content.mean())
    np.testing.assert_allclose(
        simulated, bq.SlottedQueue(one).solve(method="moments").content.mean(), rtol=0.1
    )

    sources = [source(n, 0.8 / SOURCES) for n in range(SOURCES)]
    mix = bq.superpose(*sources)
    ours_took, result = timed(lambda: bq.SlottedQueue(mix).solve(method="moments"))
    np.testing.assert_allclose(
        bq.replay(mix.sample(10**5, seed=1)).content.mean(), result.content.mean(), rtol=0.3
    )
    yardstick = "simulating 10^6 slots of one"
    yield within("Moments for 1000 different sources", ours_took, yardstick, simulation_took, target=1)

    ours_took, _ = timed(lambda: bq.SlottedQueue(bq.superpose(*sources)).solve())
    yield within('The same with `superpose` and `"auto"`', ours_took, yardstick, simulation_took, target=1)
