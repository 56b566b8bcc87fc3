"""LINE's best correct route through an M/G/1-type chain."""

import numpy as np
from line_solver.lib.thirdparty import smc
from line_solver.lib.thirdparty.butools.mam.mg1gm1 import MG1StationaryDistr


def mg1_g(blocks):
    return np.asarray(smc.mg1_fi(np.hstack(blocks), mode="ShiftU-Based"))


def mg1_levels(blocks, boundary=None):
    """The stationary vector, levels by phases."""
    # MG1StationaryDistr refuses the rounding in LINE's own G.
    g = np.clip(mg1_g(blocks), 0, None)
    g /= g.sum(axis=1, keepdims=True)
    inner, edge = (None if each is None else list(map(np.matrix, each)) for each in (blocks, boundary))
    return np.asarray(MG1StationaryDistr(inner, edge, np.matrix(g), 100_000)).reshape(-1, len(g))
