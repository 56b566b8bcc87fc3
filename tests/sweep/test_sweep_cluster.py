import logging
import sys
from functools import partial

import pytest
from pandas.testing import assert_frame_equal

import burstq as bq
from burstq._errors import warn
from burstq._sweep import run_sweep
from burstq._sweep.cluster import check_workers
from commands import report
from swept import GRID, dying, dying_once, figures

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "allowed_failures": 0},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_the_cluster_gives_the_local_frame(client):
    assert_frame_equal(bq.sweep(figures, GRID, executor=client), bq.sweep(figures, GRID), check_exact=True)


def test_closures_warnings_and_faults_cross_over(client):
    queue = bq.SlottedQueue([0.5, 0.5])

    def work(value):
        warn("Rough.")
        return {"load": queue.load / len(value)}

    # Dask would take this tuple for a task.
    with pytest.warns(bq.AccuracyWarning, match="At value=.*Rough"):
        assert bq.sweep(work, {"value": [(len, "abc")]}, executor=client)["load"].tolist() == [0.25]
    with pytest.raises(ZeroDivisionError):
        bq.sweep(work, {"value": [()]}, executor=client)


@pytest.mark.parametrize(
    ("version", "message"), [(None, "cannot import burstq"), ("0.0.1", r"has burstq 0\.0\.1")]
)
@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_without_this_burstq_is_named_and_lives(client, monkeypatch, version, message, joins_late):
    def spoil():
        import burstq

        sys.hidden = {name: sys.modules[name] for name in list(sys.modules) if name.startswith("burstq")}
        sys.own_version, burstq.__version__ = burstq.__version__, version
        sys.modules.update({} if version else dict.fromkeys(sys.hidden))

    def restore():
        sys.modules.update(sys.hidden)
        sys.hidden["burstq"].__version__ = sys.own_version

    if joins_late:
        checks = iter([lambda _: None, check_workers])
        monkeypatch.setattr("burstq._sweep.pools.check_workers", lambda client: next(checks)(client))
    client.wait_for_workers(2)
    workers = set(client.nthreads())
    client.run(spoil)
    try:
        with pytest.raises(bq.ModelError, match=f"worker at tcp://127.0.0.1:.* {message}.* Install burstq"):
            bq.sweep(figures, GRID, executor=client)
    finally:
        client.run(restore)
    assert set(client.nthreads()) == workers


def test_a_worker_that_dies_changes_nothing(client, tmp_path):
    frame = bq.sweep(partial(dying_once, str(tmp_path / "died")), GRID, executor=client)
    assert (tmp_path / "died").exists()
    assert_frame_equal(frame, bq.sweep(figures, GRID), check_exact=True)


def test_a_point_that_kills_every_worker_loses_only_itself(client):
    frame = bq.sweep(dying, {"n": range(60), "fatal": [30]}, executor=client)
    assert frame["square"].drop(30).tolist() == [n * n for n in range(60) if n != 30]
    assert frame["error"].dropna().str.contains("died").to_dict() == {30: True}


def test_a_client_that_closes_keeps_the_finished_rows_and_is_then_refused(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as closed:
        frame = run_sweep(
            dying, {"n": range(5000), "fatal": [None]}, closed, lambda done: done and closed.close()
        )
    finished = frame["error"].isna()
    assert 0 < finished.sum() < 5000
    assert (frame["square"][finished] == frame["n"][finished] ** 2).all()
    with pytest.raises(bq.ModelError, match="closed"):
        bq.sweep(figures, GRID, executor=closed)


def test_the_command_runs_on_a_scheduler(client, tmp_path):
    bq.save(bq.DAR(bq.Geometric(2.7), 0.5), path := tmp_path / "model.json")
    arguments = ["sweep", path, "--vary", "servers=2:5", "--vary", "beta=0,0.5"]
    with distributed.get_task_stream(client) as stream:
        assert report(*arguments, "--scheduler", client.scheduler.address) == report(*arguments)
    assert stream.data
