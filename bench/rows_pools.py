"""Pools beside LINE, beside a sweep in NumPy, and in FFTs. Our time includes building the queue."""

import numpy as np
from line_solver.api.qsys import qsys_mapmc, qsys_mapphc

import burstq as bq
from measure import Row, faster, peak_megabytes, timed, within

EXPONENTIAL = bq.PhaseType.exponential(1.0)
TWO_KINDS = "bq.PhaseType([0.8, 0.2], [[-1.6, 0.0], [0.0, -0.4]])"


def swinging(phases, rate):
    """Rates evenly from 0.8 to 1.2 times the mean, with steps to each neighbour at rate 1."""
    steps = np.eye(phases, k=1) + np.eye(phases, k=-1)
    return bq.BMAP.mmpp(steps - np.diag(steps.sum(axis=1)), rates=rate * np.linspace(0.8, 1.2, phases))


def solved(arrivals, service, servers):
    """The mean content, once the mean wait and the chance of waiting are known too."""
    result = bq.ContinuousQueue(arrivals, service=service, servers=servers).solve()
    result.waiting.mean()
    result.waiting.sf(0)
    return result.content.mean()


def plain_sweep(D0, D1, servers):
    """The mean content of MAP/M/c with a service of 1, by cyclic reduction and one sweep."""
    identity = np.eye(len(D0))
    down, local, up = servers * identity, D0 - servers * identity, D1
    returns = local
    while np.abs(up).max() > 1e-15:
        falls, climbs = np.hsplit(np.linalg.solve(-local, np.hstack([down, up])), 2)
        returns = returns + up @ falls
        down, local, up = down @ falls, local + up @ falls + down @ climbs, up @ climbs
    R = D1 @ np.linalg.inv(-returns)
    U, mass, weighted = D0, np.ones(len(D0)), np.zeros(len(D0))
    scale, rates = 1.0, D1.sum(axis=1)
    for n in range(1, servers + 1):
        S = n * np.linalg.inv(-U)
        U = D0 + S @ D1
        U[np.diag_indices(len(U))] -= U.sum(axis=1) + rates
        mass, weighted = S @ mass + scale, S @ weighted + n * scale
        size = mass.max()
        mass, weighted, scale = mass / size, weighted / size, scale / size
    pi = np.linalg.lstsq(np.vstack([(U + servers * R).T, mass]), np.append(0 * mass, 1), rcond=None)[0]
    generations = np.linalg.inv(identity - R)
    above = scale * pi @ R @ generations
    return (pi @ weighted + (above @ (servers * identity + generations)).sum()) / (1 + above.sum())


def beside_line(job, arrivals, service, servers, peer, target):
    ours, mean = timed(lambda: solved(arrivals, service, servers))
    theirs, expected = timed(peer, runs=3)
    np.testing.assert_allclose(mean, expected.meanQueueLength, rtol=1e-6)
    return faster(job, ours, "LINE", theirs, target=target)


def beside_numpy(phases, servers, target):
    arrivals = swinging(phases, 0.9 * servers)
    ours, mean = timed(lambda: solved(arrivals, EXPONENTIAL, servers))
    theirs, expected = timed(lambda: plain_sweep(arrivals.blocks[0], arrivals.blocks[1], servers))
    np.testing.assert_allclose(mean, expected, rtol=1e-8)
    return faster(f"MAP({phases})/M/{servers:,}, load 0.9", ours, "A sweep in NumPy", theirs, target=target)


def large_rows(job, phases, service, servers, fft):
    arrivals, law = swinging(phases, 0.9 * servers), eval(service)
    took, _ = timed(lambda: solved(arrivals, law, servers))
    yield within(job, took, "`rfft` of 2^20", fft, target=25)
    blocks = {size: block.tolist() for size, block in arrivals.blocks.items()}
    peak = peak_megabytes(
        "import burstq as bq\n"
        f"queue = bq.ContinuousQueue(bq.BMAP({blocks}), service={service}, servers={servers})\n"
        "queue.solve().waiting.ppf(0.99)"
    )
    yield Row(f"{job}: peak memory", f"{peak:.0f} MB", "", "", "under 500 MB", peak < 500)


def rows():
    eight, four, erlang = swinging(8, 90), swinging(4, 18), bq.PhaseType.erlang(2, 1.0)
    yield beside_line(
        "MAP(8)/M/100, load 0.9",
        eight,
        EXPONENTIAL,
        100,
        lambda: qsys_mapmc(*map(np.array, eight.blocks.values()), 1.0, 100, max_num_comp=10**6),
        target=100,
    )
    yield beside_line(
        "MAP(4)/Erlang-2/20, load 0.9",
        four,
        erlang,
        20,
        lambda: qsys_mapphc(
            *map(np.array, [*four.blocks.values(), erlang.alpha, erlang.T]), 20, num_w_moms=0
        ),
        target=150,
    )
    yield beside_numpy(8, 100, target=5)
    yield beside_numpy(32, 10_000, target=2)
    signal = np.random.default_rng(0).random(2**20)
    fft, _ = timed(lambda: np.fft.rfft(signal))
    yield from large_rows("MAP(32)/M/10,000, load 0.9", 32, "bq.PhaseType.exponential(1.0)", 10_000, fft)
    yield from large_rows("MAP(8)/PH(2)/500, load 0.9", 8, TWO_KINDS, 500, fft)
