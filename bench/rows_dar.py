"""DAR(1)/D/s: beside the papers' block method through LINE, and at 1000 servers."""

import numpy as np
from scipy import stats

import burstq as bq
from line_peer import mg1_levels
from measure import Row, faster, peak_megabytes, timed, within

THOUSAND_SERVERS = "bq.SlottedQueue(bq.DAR(stats.nbinom(50, 1 / 19), 0.95), servers=1000).solve()"


def ours(marginal, beta, servers):
    result = bq.SlottedQueue(bq.DAR(marginal, beta), servers=servers).solve()
    result.waiting.ppf(0.99)
    return result


def papers_blocks(mean, beta, s):
    """The embedded chain of the Mittag-Leffler paper, s levels to a block, with jumps down to 1e-12."""
    b = stats.geom.pmf(np.arange(1, 120), 1 / (1 + mean))
    g = np.zeros(4000)
    g[0] = b[s]
    for jump in range(1, b.size - s):
        runs = g[jump::jump]
        runs += b[s + jump] * (1 - beta) * beta ** np.arange(runs.size)
    g = g[: np.argmax(np.cumsum(g[::-1])[::-1] < 1e-12)]

    # moves[i] changes the level by i - s.
    moves = np.zeros((s + g.size, s + 1, s + 1))
    for i in range(s):
        moves[i, i, [i, s]] = beta, 1 - beta
        moves[i, s, [i, s]] = b[i] * beta, b[i] * (1 - beta)
    moves[s:, s, s] = g
    moves /= moves.sum(axis=(0, 2))[:, None]

    count = len(moves) // s + 2
    inner, boundary = np.zeros((2, count, s, s + 1, s, s + 1))
    for level in range(s):
        for i, move in enumerate(moves):
            block, place = divmod(level + i, s)
            inner[block, level, :, place] += move
            block, place = divmod(max(level + i - s, 0), s)
            boundary[block, level, :, place] += move
    size = s * (s + 1)
    return inner.reshape(count, size, size), boundary.reshape(count, size, size)


def rows():
    inner, boundary = papers_blocks(2.7, 0.5, 3)
    ours_took, result = timed(lambda: ours(bq.Geometric(2.7), 0.5, 3))
    # The peer is timed on its two calls alone: building the blocks and the waiting time are not counted.
    peer_took, levels = timed(lambda: mg1_levels(inner, boundary))
    run_starts = levels.reshape(-1, 4)[:, 3]
    np.testing.assert_allclose(
        run_starts[:200] / run_starts.sum(), result.backlog.pmf(np.arange(200)), rtol=1e-5
    )
    yield faster("DAR(1)/D/3: backlog and waiting distributions", ours_took, "LINE", peer_took, target=200)

    ours_took, result = timed(lambda: ours(stats.nbinom(50, 1 / 19), 0.95, 1000))
    np.testing.assert_allclose(result.waiting.mean(), 1.295573625666, rtol=1e-8)
    signal = np.random.default_rng(1).random(2**20)
    fft_took, _ = timed(lambda: np.fft.rfft(signal))
    yield within("DAR(1)/D/1000: the same", ours_took, "`rfft` of 2^20", fft_took, target=25)

    peak = peak_megabytes(
        f"import burstq as bq; from scipy import stats; {THOUSAND_SERVERS}.waiting.ppf(0.99)"
    )
    yield Row(
        "DAR(1)/D/1000: peak memory, with Python and SciPy", f"{peak:.0f} MB", "", "", "300 MB", peak <= 300
    )
