import itertools
import multiprocessing
import os
import signal
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats

import burstq as bq
from burstq._errors import MemoryLimitError, warn
from swept import GRID, dying, figures


class Counting(ThreadPoolExecutor):
    batches = 0

    def submit(self, *arguments):
        self.batches += 1
        return super().submit(*arguments)


@pytest.fixture
def processes():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield pool


def test_each_row_is_what_a_loop_gives_and_a_failed_point_has_its_message():
    frame = bq.sweep(figures, GRID)
    assert list(frame) == ["servers", "capacity", "wait", "loss", "error"]
    for row, point in zip(frame.itertuples(), itertools.product(*GRID.values()), strict=True):
        assert (row.servers, row.capacity) == point
        if point in [(1, None), (2, None)]:
            assert np.isnan([row.wait, row.loss]).all()
            assert "load is" in row.error
        else:
            assert ({"wait": row.wait, "loss": row.loss}, np.isnan(row.error)) == (figures(*point), True)


@given(st.lists(st.lists(st.integers(0, 9), max_size=4), max_size=4))
def test_the_rows_are_the_product_in_order(axes):
    grid = {f"x{place}": iter(values) for place, values in enumerate(axes)}
    frame = bq.sweep(lambda **point: {"seen": tuple(point.values())}, grid)
    expected = list(itertools.product(*axes))
    assert frame[list(grid)].to_numpy().tolist() == list(map(list, expected))
    assert list(frame.get("seen", [])) == expected


def test_values_of_any_kind_reach_the_function_and_the_frame_as_they_are():
    laws = [[0.5, 0.5], {0: 0.75, 2: 0.25}, bq.Geometric(0.5), np.array([0.5, 0.5])]
    frame = bq.sweep(lambda law: bq.SlottedQueue(law).solve().to_dict() | {"law": law}, {"law": laws[::2]})
    assert frame["utilization"].tolist() == pytest.approx([0.5, 0.5])
    assert {"waiting.mean", "waiting.p99", "diagnostics.method"} < set(frame)
    frame = bq.sweep(lambda law: {"law": law}, {"law": laws})
    assert all(cell is law for cell, law in zip(frame["law"], laws, strict=True))


def test_small_points_share_batches_and_the_executor_stays_open():
    with Counting(2) as pool:
        frame = bq.sweep(lambda n: {"square": n * n}, {"n": range(5000)}, executor=pool)
        assert frame["square"].tolist() == [n * n for n in range(5000)]
        assert pool.batches < 250
        assert pool.submit(int).result() == 0


def test_slow_points_after_quick_ones_are_still_shared():
    def work(n):
        time.sleep(0.06 * (n >= 196))
        return {"thread": threading.get_ident()}

    with Counting(2) as pool:
        frame = bq.sweep(work, {"n": range(200)}, executor=pool)
    assert frame["thread"][196:].nunique() == 2


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_points_run_side_by_side_by_default():
    meeting = threading.Barrier(2, timeout=20)
    assert sorted(bq.sweep(lambda n: {"place": meeting.wait()}, {"n": [1, 2]})["place"]) == [0, 1]


def test_a_fault_in_the_function_is_raised_with_its_point():
    with pytest.raises(ZeroDivisionError) as caught:
        bq.sweep(lambda n: {"inverse": 1 / n}, {"n": [2, 1, 0]})
    assert caught.value.__notes__ == ["The sweep was at n=0."]


def test_ctrl_c_does_not_wait_for_the_point_under_way():
    released, finished = threading.Event(), []

    def work(n):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        finished.append(released.wait(20))
        return {}

    with pytest.raises(KeyboardInterrupt):
        bq.sweep(work, {"n": [1]})
    assert not finished
    released.set()


def test_warnings_name_their_points_and_threads_leave_the_filters_alone():
    def work(n):
        bq.DAR(stats.poisson(n), 0)
        warn("Odd." if n % 2 else "Even.")
        return {}

    with pytest.warns(bq.AccuracyWarning) as caught:  # noqa: PT031
        before = list(warnings.filters)
        bq.sweep(work, {"n": range(1, 41)})
        assert warnings.filters == before
    assert [str(each.message) for each in caught] == ["At n=1 and 19 more: Odd.", "At n=2 and 19 more: Even."]


def test_processes_give_the_same_frame_and_a_broken_pool_keeps_what_was_done(processes):
    assert_frame_equal(bq.sweep(figures, GRID, executor=processes), bq.sweep(figures, GRID), check_exact=True)
    with pytest.raises(bq.ModelError, match="top of a module"):
        bq.sweep(lambda n: {}, {"n": [1]}, executor=processes)
    frame = bq.sweep(dying, {"n": range(3), "fatal": [2]}, executor=processes)
    assert frame["square"][:2].tolist() == [0, 1]
    assert "worker died" in frame["error"][2]
    with pytest.raises(bq.ModelError, match="takes no work"):
        bq.sweep(figures, GRID, executor=processes)


@pytest.mark.parametrize(
    ("function", "grid", "options", "message"),
    [
        (GRID, figures, {}, "function is"),
        (figures, [1, 2], {}, r"grid is \[1, 2\]"),
        (figures, {"servers": 3}, {}, "Give a list"),
        (figures, {"servers": "345"}, {}, "Give a list"),
        (figures, {3: [1]}, {}, "key 3"),
        (figures, {"servers": [3], "capacity": [9], "beta": [0]}, {}, "beta"),
        (dict, {"error": [1]}, {}, "Rename"),
        (lambda n: n, {"n": [1]}, {}, "At n=1 the function returned 1"),
        (lambda n: {"n": 2}, {"n": [1]}, {}, "key 'n'"),
        (lambda n: {"error": 0.1}, {"n": [1]}, {}, "key 'error'"),
        (figures, GRID, {"executor": 4}, "executor is 4"),
        (figures, GRID, {"executor": ThreadPoolExecutor}, "executor is"),
    ],
)
def test_a_mistake_is_named(function, grid, options, message):
    with pytest.raises(bq.ModelError, match=message):
        bq.sweep(function, grid, **options)


@pytest.mark.parametrize("grid", [{"n": itertools.count()}, {"a": range(10**4), "b": range(10**4)}])
def test_a_huge_grid_is_refused(grid):
    with pytest.raises(bq.LimitError, match="1,000,000 points"):
        bq.sweep(dict, grid)


@pytest.mark.parametrize("kind", [MemoryError, MemoryLimitError])
def test_a_point_without_memory_is_told_to_run_fewer_at_once(kind):
    def starved(x):
        raise kind("no memory")

    frame = bq.sweep(starved, {"x": [1]})
    assert list(frame["error"]) == ["This point needs more memory than is free. Run fewer at once."]
