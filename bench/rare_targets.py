"""Print how far a plan's model and its replay are from the truth, at targets rarer than the trace can show.

Run `python bench/rare_targets.py`. The truth is a replay of 20 million slots of each process.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import burstq as bq

SLOTS, TRUE_SLOTS, TRACES, WAIT = 10_000, 20_000_000, 12, 5


def markov(slots, draws):
    rates, stays = np.array([3, 9, 20]), np.array([40, 20, 8])
    phases = np.cumsum(draws.integers(1, 3, slots // 8)) % 3
    return draws.poisson(np.repeat(rates[phases], draws.geometric(1 / stays[phases]))[:slots])


def on_off(slots, draws, warm_up=50_000):
    """Twenty sources, each sending two in a slot for a third of the time. The Hurst parameter is 0.8."""
    sending, end = np.zeros(slots + warm_up + 1, dtype=np.int64), slots + warm_up
    for _ in range(20):
        edges = np.cumsum((1 + draws.pareto(1.4, (end // 15, 2))) * (6, 3)).astype(np.int64)
        edges = edges[edges < end]
        sending[edges[::2]] += 1
        sending[edges[1::2]] -= 1
    return draws.poisson(2 * np.cumsum(sending)[warm_up:-1])


def daily(slots, draws):
    rates = 8 + 5 * np.sin(np.arange(slots) * (2 * np.pi / 1440))
    for start in draws.integers(slots, size=draws.poisson(slots / 200)):
        rates[start : start + draws.geometric(1 / 10)] += draws.lognormal(2.3, 0.6)
    return draws.poisson(rates)


PROCESSES = {
    "Markov-modulated Poisson": markov,
    "20 on-off sources with Pareto times": on_off,
    "A daily cycle with bursts of random height": daily,
}


def true_sizes(process):
    """Each question, with the size that it finds and the truth."""
    counts = process(TRUE_SLOTS, np.random.default_rng(0))
    servers = bq.plan_slots(counts[: TRUE_SLOTS // 10], waiting=WAIT).replay.servers
    questions = [
        ("servers", {"waiting": WAIT, "quantile": 1 - 1e-4}),
        ("servers", {"waiting": WAIT, "quantile": 1 - 1e-6}),
        ("capacity", {"servers": servers, "loss": 1e-6}),
    ]
    return [(name, asked, getattr(bq.plan_slots(counts, **asked).replay, name)) for name, asked in questions]


def row(process, truths):
    traces = [process(SLOTS, np.random.default_rng(seed)) for seed in range(1, TRACES + 1)]
    for name, asked, truth in truths:
        plans = [bq.plan_slots(counts, **asked) for counts in traces]
        sizes = [(getattr(plan.model, name), getattr(plan.replay, name)) for plan in plans]
        yield "{:+.0%}, {:+.0%}".format(*np.median(sizes, axis=0) / truth - 1)
    yield f"{sum('has long memory' in ' '.join(plan.notes) for plan in plans)} of {TRACES}"


def main():
    print("| Process | Servers, 1e-4 | Servers, 1e-6 | Capacity, loss 1e-6 | Warned of long memory |")
    print("| --- " * 5 + "|")
    for title, process in PROCESSES.items():
        print("|", " | ".join([title, *row(process, true_sizes(process))]), "|", flush=True)


if __name__ == "__main__":
    main()
