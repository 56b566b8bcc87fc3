import json
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import burstq as bq
from checks import close

TRAFFIC = bq.DAR(bq.Geometric(2.7), 0.5)


def test_a_queue_is_a_value():
    queue = bq.SlottedQueue(TRAFFIC, servers=3, capacity=40)
    assert repr(queue) == "SlottedQueue(DAR(Geometric(2.7), beta=0.5), servers=3, capacity=40)"
    assert pickle.loads(pickle.dumps(queue)) == queue
    with pytest.raises(AttributeError, match="immutable"):
        queue.servers = 4


def test_load():
    assert bq.SlottedQueue(TRAFFIC, servers=3, service={1: 0.5, 3: 0.5}).load == close(1.8)
    assert bq.SlottedQueue({-5: 0.5, 4: 0.5}, max_removed=2).load == close(1)
    with pytest.raises(bq.UnstableQueueError) as refusal:
        bq.SlottedQueue(TRAFFIC, servers=2).solve()
    assert pickle.loads(pickle.dumps(refusal.value)).load == close(1.35)


@pytest.mark.parametrize("traffic", [TRAFFIC, bq.DAR({0: 0.7, 4: 0.3}, 0.5)])
def test_a_result_pickles_whole(traffic):
    result = bq.SlottedQueue(traffic, servers=3).solve()
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() == json.loads(json.dumps(result.to_dict()))
    assert (copy.joint(2, 4), copy.delay.sf(900), copy.delay.tail) == (
        result.joint(2, 4),
        result.delay.sf(900),
        result.delay.tail,
    )


def test_a_result_prints_as_a_table():
    result = bq.SlottedQueue(TRAFFIC, servers=3).solve()
    assert "waiting 17.266 19.589 11 89" in " ".join(repr(result).split())
    assert "<th>waiting</th><td>17.266</td>" in result._repr_html_()


def test_threads_share_a_result():
    result = bq.SlottedQueue(bq.DAR(bq.Geometric(2.7), 0.9), servers=3).solve()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: result.delay.ppf(0.99), range(8))) == {569}


def test_ctrl_c_stops_a_long_solve():
    queue = bq.SlottedQueue(bq.DAR(bq.Geometric(2.7), 0.9), servers=3, capacity=200_000)
    # The timer's thread can run only because the solve has let go of the GIL.
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as stopped:
        queue.solve()
    assert "_core.slotted.solve" in str(stopped.traceback[-1].statement)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"servers": 0}, "servers is 0"),
        ({"servers": 2.5}, "servers is 2.5"),
        ({"servers": float("nan")}, "servers is nan"),
        ({"servers": "3"}, "servers is '3'"),
        ({"capacity": 0}, "capacity is 0"),
        ({"capacity": float("inf")}, "capacity is inf. For no limit, give None"),
        ({"max_removed": -1}, "max_removed is -1"),
        ({"service": 0}, "service can be 0"),
        ({"service": bq.Geometric(2)}, "start=1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(bq.ModelError, match=message):
        bq.SlottedQueue(TRAFFIC, **options)


def test_a_method_that_does_not_exist_or_does_not_fit():
    with pytest.raises(bq.ModelError, match=r"'randomwalk'.*'random-walk'"):
        bq.SlottedQueue(TRAFFIC, servers=3).solve(method="randomwalk")
    with pytest.raises(bq.UnsupportedModelError, match=r"one-slot service.*simulate"):
        bq.SlottedQueue(TRAFFIC, servers=9, service={1: 0.5, 3: 0.5}).solve()
    with pytest.raises(bq.UnsupportedModelError, match="DAR"):
        bq.replay([1]).joint(0, 0)
