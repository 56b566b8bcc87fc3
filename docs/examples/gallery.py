"""Draws the five papers' figures from burstq's solvers, and the manual's other pictures.

Run it as `python docs/examples/gallery.py [FOLDER]`. The pictures go to docs/images unless a folder is named.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import bmap_losses
import multiplexer
import numpy as np
import zero_regenerative
from matplotlib.figure import Figure
from scipy import stats

import burstq as bq


def solved(marginal, beta, **queue):
    return bq.SlottedQueue(bq.DAR(marginal, beta), **queue).solve()


def mittag_leffler(axes):
    by_beta = {f"beta {b}": solved(bq.Geometric(2.7), b, servers=3) for b in (0.1, 0.3, 0.5, 0.7, 0.9)}
    by_mean = {f"mean {m}": solved(bq.Geometric(m), 0.5, servers=3) for m in (1.5, 1.8, 2, 2.5, 2.7)}
    path = bq.DAR(bq.MittagLeffler(0.7, 3), 0).sample(100, seed=1)
    yield "Figure 1: independent counts, alpha 0.7", bq.plot.trace(path, ax=next(axes))
    path = bq.DAR(bq.Geometric(2.7), 0.7).sample(100, seed=1)
    yield "Figure 2: DAR(1), beta 0.7", bq.plot.trace(path, ax=next(axes))
    for number, field in ((3, "backlog"), (4, "waiting")):
        for title, results in (("a: mean 2.7", by_beta), ("b: beta 0.5", by_mean)):
            ax = bq.plot.tail(results, field=field, down_to=1e-4, ax=next(axes))
            yield f"Figure {number}{title}, 3 servers", ax


def skew_laplace(axes):
    def queue(q, beta):
        return solved(bq.SkewLaplace.from_mean(1.8, q), beta, servers=2)

    by_beta = {f"beta {beta}": queue(0.1, beta) for beta in (0.2, 0.4, 0.6, 0.8)}
    by_q = {f"q {q}": queue(q, 0.1) for q in (0.1, 0.3, 0.5, 0.7)}
    path = bq.DAR(bq.SkewLaplace(0.665, 0.335), 0.7).sample(100, seed=1)
    yield "Figure 3.1: negative counts, beta 0.7", bq.plot.trace(path, ax=next(axes))
    result = solved(bq.SkewLaplace(0.665, 0.335), 0.5, servers=4)
    yield "The joint law: the same counts, beta 0.5, 4 servers", bq.plot.joint(result, ax=next(axes))
    for number, field in ((3.2, "backlog"), (3.3, "waiting")):
        for title, results in (("a: q 0.1", by_beta), ("b: beta 0.1", by_q)):
            ax = bq.plot.tail(results, field=field, down_to=1e-4, ax=next(axes))
            yield f"Figure {number}{title}, 2 servers", ax


def losses(axes):
    sources = {name: bmap_losses.SOURCES[name] for name in ("BMAP1", "BMAP2", "BMAP3")}

    def queues(load, capacity):
        return {name: bq.ContinuousQueue(s, service=load, capacity=capacity) for name, s in sources.items()}

    def by_batch(mean_batch, capacity):
        k = mean_batch // 2
        source = bq.BMAP({i * k: block for i, block in enumerate(bmap_losses.BMAP4)})
        return {"loss ratio": bmap_losses.loss_ratio(source, 1 / k, capacity)}

    yield "Figures 1 and 2: the three sources", bq.plot.acf(sources, lags=20, ax=next(axes))
    yield "Figure 3: capacity 50", bq.plot.loss(queues(1, 50), loads=np.arange(2, 21) / 10, ax=next(axes))
    for number, load in enumerate(bmap_losses.LOADS, 4):
        yield f"Figure {number}: load {load}", bq.plot.loss(queues(load, 200), ax=next(axes))
    table = bq.sweep(by_batch, {"mean_batch": range(2, 51, 4), "capacity": [20, 50]})
    yield "Figure 7: load 1", bq.plot.sweep(table, units={"mean_batch": "packets"}, ax=next(axes))
    transient = queues(0.9, 50)["BMAP3"].transient_loss(np.linspace(0, 200, 201))
    ax = bq.plot.transient_loss(transient, content=[0, 10, 25, 40, 50], phase=2, ax=next(axes))
    yield "Figure 8: BMAP3, load 0.9, capacity 50", ax
    ax = bq.plot.transient_loss(transient, phase=[0, 1, 2], intensity=True, ax=next(axes))
    yield "Figure 9: the same queue", ax


def many_sources(axes):
    def by_rate(load, service):
        exact, approximate = multiplexer.by_rate(load, service)
        return {
            "mean wait": exact.mean(),
            "error of the mean": 100 * (approximate.mean() / exact.mean() - 1),
            "variance": exact.var(),
            "error of the variance": 100 * (approximate.var() / exact.var() - 1),
        }

    def by_silence(load, mean_on):
        return {"mean wait": multiplexer.by_silence(load, 0.05, mean_on, 10).exact.mean()}

    loads = np.arange(1, 10) / 10
    units = {
        "mean wait": "slots",
        "variance": "slots²",
        "error of the mean": "%",
        "error of the variance": "%",
    }
    table = bq.sweep(by_rate, {"load": loads, "service": multiplexer.SERVICES})
    for number, y in enumerate(("mean wait", "error of the mean", "variance", "error of the variance"), 2):
        title = "approximate method" if "error" in y else "16 sources"
        yield f"Figure {number}: {title}", bq.plot.sweep(table, y=y, units=units, ax=next(axes))
    table = bq.sweep(by_silence, {"load": loads, "mean_on": [20, 50, 100]})
    yield "Figure 6: rate 0.05, service 10", bq.plot.sweep(table, units=units, ax=next(axes))
    for title, curves in multiplexer.tail_curves().items():
        yield f"Figure {title}", bq.plot.tail({k: both.exact for k, both in curves.items()}, ax=next(axes))


def regenerative(axes):
    def content(sessions, p, moment):
        law = bq.SlottedQueue(zero_regenerative.trains(sessions, p)).solve(method="moments").content
        return {"content": getattr(law, moment)()}

    units, moments = {"content": "packets", "sessions": "new trains a slot"}, ["mean", "std"]
    table = bq.sweep(content, {"sessions": np.arange(1, 26) / 50, "p": [0.9], "moment": moments})
    yield "Figure 1: load 0.5, p 0.9", bq.plot.sweep(table, units=units, ax=next(axes))
    table = bq.sweep(content, {"sessions": [0.25], "p": np.arange(20) / 20, "moment": moments})
    yield "Figure 2: trains of mean length 2", bq.plot.sweep(table, units=units, ax=next(axes))
    yield "Figure 3: p 0.9", bq.plot.acf(zero_regenerative.trains(0.25, 0.9), lags=60, ax=next(axes))


def bursty_counts():
    return bq.superpose(bq.DBMAP.on_off(0.9, 30, 150).copies(12), stats.poisson(1)).sample(20_000, seed=7)


def traffic(axes):
    counts = bursty_counts()
    models = {"fit": bq.fit(counts), "DAR(1)": bq.DAR.fit(counts)}
    yield "plot.trace", bq.plot.trace(counts[:2000], slot="100ms", ax=next(axes))
    yield "plot.marginal", bq.plot.marginal(counts, models["fit"], ax=next(axes))
    yield "plot.acf", bq.plot.acf(counts, models, slot="100ms", ax=next(axes))
    yield "plot.idc", bq.plot.idc(counts, models, slot="100ms", ax=next(axes))


def headline(axes):
    counts = bursty_counts()
    results = {
        "burstq's model": bq.SlottedQueue(bq.fit(counts), servers=4).solve(),
        "replay of the trace": bq.replay(counts, servers=4),
        "Poisson": bq.SlottedQueue(stats.poisson(counts.mean()), servers=4).solve(),
    }
    yield "A bursty trace at 4 servers", bq.plot.tail(results, slot="100ms", down_to=1e-4, ax=next(axes))


def pool(axes):
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "demo.csv"
        subprocess.run([sys.executable, "-m", "burstq", "demo", "-o", log], check=True, capture_output=True)
        plan = bq.plan_pool(bq.read_trace(log), waiting="200ms")
    yield "The wait against the workers", bq.plot.curve(plan, ax=next(axes))
    yield "The load over time", bq.plot.load(plan, ax=next(axes))


def schedule(axes):
    random = np.random.default_rng(1)
    hours = np.concatenate([random.normal(10.5, 1.7, 9000), random.normal(15.5, 2.2, 9000)]).clip(6, 21.99)
    seconds = 86_400 * random.integers(0, 14, hours.size) + 3600 * hours
    calls = bq.Trace(np.datetime64("2025-03-03") + seconds.astype("timedelta64[s]"))
    plan = bq.plan_pool(calls, duration=stats.expon(scale=180), waiting="20s", quantile=0.8, by="hour")
    yield "Two weeks of generated calls, 80% answered in 20 s", bq.plot.schedule(plan, ax=next(axes))


PICTURES = {
    "pool": (pool, 1, 2),
    "schedule": (schedule, 1, 1),
    "mittag-leffler": (mittag_leffler, 3, 2),
    "skew-laplace": (skew_laplace, 3, 2),
    "bmap-losses": (losses, 4, 2),
    "multiplexer": (many_sources, 4, 2),
    "zero-regenerative": (regenerative, 1, 3),
    "traffic": (traffic, 2, 2),
    "tail": (headline, 1, 1),
}


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, (panels, rows, columns) in PICTURES.items():
        figure = Figure(figsize=(6.5 if columns == 1 else 10.5, 3.3 * rows), layout="constrained")
        for title, ax in panels(iter(figure.subplots(rows, columns, squeeze=False).flat)):
            ax.set_title(title, fontsize="medium")
        figure.savefig(folder / f"{name}.png", dpi=90, metadata={"Software": None})
        print(folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "images")
