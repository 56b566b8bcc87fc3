from pathlib import Path

import numpy as np
import pytest

import burstq as bq


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def counts():
    """Those of the times in bursty.csv, in slots of 50 ms."""
    series = np.trim_zeros(bq.DAR(bq.Geometric(2.7), 0.6).sample(600, seed=1))
    np.savetxt("bursty.csv", np.repeat(np.arange(series.size), series) * 0.05, fmt="%.2f", header="time")
    return series


@pytest.fixture
def traffic():
    """Stored as dar.json, beside a queue in queue.json and continuous arrivals in bmap.toml."""
    model = bq.DAR(bq.Geometric(2.7), 0.5)
    bq.save(model, "dar.json")
    bq.save(bq.SlottedQueue(model, servers=4, capacity=30), "queue.json")
    Path("bmap.toml").write_text('format_version = 1\nslot = "1ms"\ntype = "BMAP.poisson"\nrate = 0.5\n')
    return model
