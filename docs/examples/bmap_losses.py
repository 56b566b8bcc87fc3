"""The examples of Chydzinski and Adamczyk, "Transient and Stationary Losses in a Finite-Buffer Queue with
Batch Arrivals" (2012). Prints the paper's tables beside ours, and the numbers behind its figures."""

import numpy as np

import burstq as bq

_SMALL_BATCH = [
    [0.00813590, 0.0650872, 0.650872],
    [0.0650872, 0.0000813590, 0.00724095],
    [0.00634600, 0.000813590, 0.0000813590],
]
# (4.1)
BMAP2 = {
    0: [
        [-5.69920, 0.244077, 0.0244077],
        [0.00244077, -0.569920, 0.0244077],
        [0.000244077, 0.00244077, -0.0569920],
    ],
    1: _SMALL_BATCH,
    4: _SMALL_BATCH,
    10: [
        [0.0447475, 0.357980, 3.57980],
        [0.357980, 0.000447475, 0.0398252],
        [0.0349030, 0.00447475, 0.000447475],
    ],
}
# (4.2)
BMAP3 = {
    0: [
        [-0.0499514, 0.00399715, 0.00128940],
        [0.00528656, -0.0774334, 0.00528656],
        [0.00141834, 0.00141834, -0.274511],
    ],
    1: [
        [0.0181806, 0.00141834, 0.00270775],
        [0.00141834, 0.00399715, 0.00270775],
        [0.00270775, 0.00399715, 0.00657596],
    ],
    4: [
        [0.00141834, 0.00270775, 0.00141834],
        [0.00141834, 0.0413899, 0.00141834],
        [0.00528656, 0.00141834, 0.00270775],
    ],
    10: [
        [0.00483682, 0.00714007, 0.00483682],
        [0.00253357, 0.00944332, 0.00253357],
        [0.00714007, 0, 0.241841],
    ],
}
# (4.4), for batches of 0, k, 2k and 3k
BMAP4 = [
    [
        [-0.387361, 0.00958278, 0.00309122],
        [0.0126740, -0.384279, 0.0126740],
        [0.00340034, 0.00340034, -0.832092],
    ],
    [[0.250860, 0.0195707, 0.0373622], [0.0195707, 0.0551537, 0.0373622], [0.0373622, 0.0551537, 0.0907367]],
    [
        [0.00680068, 0.0129831, 0.00680068],
        [0.00680068, 0.198456, 0.00680068],
        [0.0253480, 0.00680068, 0.0129831],
    ],
    [[0.0115958, 0.0171176, 0.0115958], [0.00607399, 0.0226394, 0.00607399], [0.0171176, 0, 0.579790]],
]

SOURCES = {
    "BMAP1": bq.BMAP.poisson(0.125, batch={1: 2 / 30, 4: 7 / 30, 10: 21 / 30}),
    "BMAP2": bq.BMAP(BMAP2),
    "BMAP3": bq.BMAP(BMAP3),
    "BMAP4(1)": bq.BMAP(BMAP4),
}
LOADS = (0.5, 1, 1.5)
TABLE_1 = {
    "BMAP1": (0.000870, 0.087475, 0.335441),
    "BMAP2": (0.028960, 0.173523, 0.361348),
    "BMAP3": (0.092648, 0.324134, 0.454306),
}
# By the paper's analysis, and by its simulation.
TABLE_2 = {
    "BMAP1": (0.087475, 0.087430),
    "BMAP2": (0.173523, 0.173378),
    "BMAP3": (0.324134, 0.324022),
    "BMAP4(1)": (0.060252, 0.060328),
}


def loss_ratio(source, service, capacity):
    return bq.ContinuousQueue(source, service=service, capacity=capacity).solve().loss_ratio


def show(title, head, rows):
    print(f"\n{title}")
    for row in [head, *rows]:
        print("".join(f"{cell:>13}" if isinstance(cell, str) else f"{cell:>13.6g}" for cell in row))


def example_1():
    """Three sources with a rate of 1, so that the service time is the load."""
    names = list(TABLE_1)
    show(
        "Figures 1 and 2: the autocorrelation of the gaps",
        ["lag", "BMAP2", "BMAP3"],
        [[lag, SOURCES["BMAP2"].acf(lag), SOURCES["BMAP3"].acf(lag)] for lag in (1, 2, 3, 4, 5, 10, 20)],
    )
    show("The variance of the gaps", names, [[SOURCES[name].interarrival_var for name in names]])
    show(
        "Table 1: the loss ratio at capacity 50",
        ["source", "load", "burstq", "paper"],
        [
            [name, load, loss_ratio(SOURCES[name], load, 50), printed]
            for name, row in TABLE_1.items()
            for load, printed in zip(LOADS, row, strict=True)
        ],
    )
    show(
        "Figure 3: the loss ratio by load, at capacity 50",
        ["load", *names],
        [[load, *(loss_ratio(SOURCES[name], load, 50) for name in names)] for load in np.arange(1, 9) / 4],
    )
    for figure, load in enumerate(LOADS, 4):
        show(
            f"Figure {figure}: the loss ratio by capacity, at load {load}",
            ["capacity", *names],
            [[n, *(loss_ratio(SOURCES[name], load, n) for name in names)] for n in (10, 20, 30, 50, 100)],
        )


def example_2():
    sources = {k: bq.BMAP({i * k: block for i, block in enumerate(BMAP4)}) for k in (1, 2, 3, 5, 10, 25)}
    show(
        "Figure 7: the loss ratio by mean batch, at load 1",
        ["mean batch", "capacity 20", "capacity 50"],
        [
            [2 * k, loss_ratio(source, 1 / k, 20), loss_ratio(source, 1 / k, 50)]
            for k, source in sources.items()
        ],
    )


def example_3():
    """The paper numbers the phases from 1, and burstq from 0."""
    queue = bq.ContinuousQueue(SOURCES["BMAP3"], service=0.9, capacity=50)
    losses, contents = queue.transient_loss([5, 10, 20, 30, 40, 60, 100, 200]), [0, 10, 25, 40, 50]
    show(
        "Figure 8: the expected losses by initial content, from the last phase",
        ["time", *contents],
        np.column_stack([losses.times, losses.expected[:, contents, 2]]),
    )
    show(
        "Figure 9: the intensity of loss by initial phase, from an empty queue",
        ["time", 0, 1, 2],
        np.column_stack([losses.times, losses.intensity[:, 0]]),
    )
    show("The loss ratio in the long run", ["burstq", "paper"], [[queue.solve().loss_ratio, 0.288951]])


def example_4():
    show(
        "Table 2: the loss ratio at load 1 and capacity 50",
        ["source", "burstq", "paper", "simulated"],
        [[name, loss_ratio(SOURCES[name], 1, 50), *printed] for name, printed in TABLE_2.items()],
    )


def main():
    for example in (example_1, example_2, example_3, example_4):
        example()


if __name__ == "__main__":
    main()
