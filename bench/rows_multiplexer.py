"""The multiplexer: beside the lumped blocks through LINE, and at 1000 sources."""

import numpy as np
from scipy import stats

import burstq as bq
from line_peer import mg1_levels
from measure import faster, timed, within


def ours(rate, mean_on, mean_off, sources):
    """From the parameters to every mean, variance and tail."""
    result = bq.SlottedQueue(bq.DBMAP.on_off(rate, mean_on, mean_off).copies(sources)).solve(
        method="spectral"
    )
    for field in (result.backlog, result.content, result.work, result.waiting, result.delay):
        field.mean(), field.var(), field.tail
    return result


def lumped_blocks(rate, mean_on, mean_off, sources):
    """[packets, ON before, ON after]."""
    on = np.arange(sources + 1)
    moves = np.array(
        [
            np.convolve(
                stats.binom.pmf(on[: n + 1], n, 1 - 1 / mean_on),
                stats.binom.pmf(on[: sources - n + 1], sources - n, 1 / mean_off),
            )
            for n in on
        ]
    )
    return stats.binom.pmf(on[:, None], on, rate)[:, :, None] * moves


def peer_time(blocks, result):
    """The peer is timed on its two calls alone: building the blocks and the moments are left off its bill."""
    took, levels = timed(lambda: mg1_levels(blocks, blocks))
    content = levels.sum(axis=1)
    values = np.arange(content.size)
    mean = values @ content
    np.testing.assert_allclose(
        [mean, (values - mean) ** 2 @ content], [result.content.mean(), result.content.var()], rtol=1e-5
    )
    constant, ratio = result.content.tail
    far = result.content.isf(1e-7)
    np.testing.assert_allclose(content[far + 1], constant * (1 - ratio) * ratio**far, rtol=1e-3)
    return took


def rows():
    blocks = lumped_blocks(0.05, 20, 60, 64)
    ours_took, result = timed(lambda: ours(0.05, 20, 60, 64))
    job = "64 on-off sources: exact moments and tails"
    yield faster(job, ours_took, "LINE", peer_time(blocks, result), target=1000)
    # A careful user of the peer would leave out the counts that almost never occur.
    likely = blocks[blocks.sum(axis=2).max(axis=1) > 1e-14]
    yield faster(
        "The same, with LINE's blocks cut at 1e-14", ours_took, "LINE", peer_time(likely, result), target=1000
    )

    ours_took, result = timed(lambda: ours(0.008, 100, 900, 1000))
    np.testing.assert_allclose(
        [result.work.mean(), result.work.var()], [2.745963593093, 10.10801438587], rtol=1e-8
    )
    random = np.random.default_rng(1)
    matrix, column = random.random((1000, 1000)), random.random(1000)
    solve_took, _ = timed(lambda: np.linalg.solve(matrix, column))
    yield within("1000 on-off sources: the same", ours_took, "`solve` of order 1000", solve_took, target=10)
