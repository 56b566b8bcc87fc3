"""The examples of "Discrete-time queues with zero-regenerative arrivals" (De Clercq and others, 2012).

Prints the five kinds of source of its section 2, and the numbers behind its three figures.
"""

from scipy import stats

import burstq as bq


def trains(sessions: float, p: float) -> bq.Trains:
    """Section 4: a geometric number of new trains, repeated with probability p, at load 0.5."""
    return bq.Trains(bq.DAR(bq.Geometric(sessions), p), bq.Geometric(0.5 / sessions, start=1))


def print_contents(title: str, heading: str, sources: dict) -> None:
    print(f"{title}\n{heading:<26}{'E[U]':>10}{'std U':>10}")
    for label, source in sources.items():
        content = bq.SlottedQueue(source).solve(method="moments").content
        print(f"{label:<26}{content.mean():>10.5g}{content.std():>10.5g}")
    print()


def main() -> None:
    bursts = bq.OnOff(mean_off=10.5, length={2: 0.5, 5: 0.5}, size={1: 0.5, 3: 0.5})
    print_contents(
        "Section 2: five kinds of source, each at load 0.5",
        "source",
        {
            "1 DAR(1)": bq.DAR(bq.Geometric(0.5), 0.5),
            "2 M/G/infinity": bq.Trains(stats.poisson(0.1), 5),
            "3 four two-state D-BMAPs": bq.DBMAP.on_off(1, 5, 35).copies(4),
            "4 on-off": bursts,
            "5 a sum of two kinds": bq.superpose(
                bq.DAR(bq.Geometric(0.25), 0.5), bq.Trains(stats.poisson(0.05), 5)
            ),
        },
    )
    print_contents(
        "Figure 1: fewer and longer trains, with p = 0.9",
        "E[N]",
        {n: trains(n, 0.9) for n in (0.01, 0.05, 0.1, 0.25, 0.4, 0.5)},
    )
    print_contents(
        "Figure 2: correlated sessions, with E[N] = 0.25 and E[G] = 2",
        "p",
        {p: trains(0.25, p) for p in (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.99)},
    )

    source = trains(0.25, 0.9)
    print(f"Figure 3: the same with p = 0.9\n{'n':<26}{'E[A_0 A_n]':>10}")
    for n in (0, 1, 2, 5, 10, 20, 50, 100):
        print(f"{n:<26}{source.rate**2 + source.marginal.var() * source.acf(n):>10.5g}")


if __name__ == "__main__":
    main()
