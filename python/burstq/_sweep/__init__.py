"""Sweeps. A grid is cut into batches, a pool of workers runs them, and their outcomes make a frame."""

from burstq._sweep.sweeping import run_sweep, sweep

__all__ = ["run_sweep", "sweep"]
