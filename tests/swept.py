"""Functions to sweep, in a module that worker processes can import."""

import os
from pathlib import Path

import burstq as bq

GRID = {"servers": range(1, 9), "capacity": [None, 20, 50]}


def figures(servers, capacity):
    result = bq.SlottedQueue(bq.DAR(bq.Geometric(2.7), 0.5), servers=servers, capacity=capacity).solve()
    return {"wait": result.waiting.mean(), "loss": result.loss_ratio}


def dying(n, fatal):
    if n == fatal:
        os._exit(1)
    return {"square": n * n}


def dying_once(mark, servers, capacity):
    if (servers, capacity) == (6, 20) and not Path(mark).exists():
        Path(mark).touch()
        os._exit(1)
    return figures(servers, capacity)
