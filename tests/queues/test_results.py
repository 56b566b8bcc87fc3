"""What every queue and every result has: options, pickles, and printing."""

import copy
import inspect
import pickle

import pytest
from scipy import stats

import burstq as bq
from burstq import _reach

SOURCE = bq.DBMAP.on_off(0.1, 20, 60)
QUEUES = {
    "random-walk": bq.SlottedQueue(bq.DAR(bq.Geometric(2.7), 0.5), servers=3, capacity=40),
    "spectral": bq.SlottedQueue(SOURCE.copies(8), service=2),
    "moments": bq.SlottedQueue(bq.Trains(stats.poisson(0.1), stats.zipf(5))),
    "continuous": bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=1.0, capacity=9),
}


@pytest.mark.parametrize("kind", [bq.SlottedQueue, bq.ContinuousQueue])
def test_the_options_are_the_keywords_of_the_constructor(kind):
    assert {"arrivals", *kind._options} == set(inspect.signature(kind).parameters)


@pytest.mark.parametrize("queue", QUEUES.values(), ids=QUEUES)
def test_replace_changes_only_what_it_is_given(queue):
    other = queue.replace(capacity=7)
    assert (other.capacity, other.arrivals, other.service) == (7, queue.arrivals, queue.service)
    assert other != queue == other.replace(capacity=queue.capacity) == queue.replace()
    with pytest.raises(bq.ModelError, match=r"no option 'buffer'\. Choose from arrivals, .*capacity"):
        queue.replace(buffer=7)
    with pytest.raises(AttributeError, match="immutable"):
        queue.capacity = 7


@pytest.mark.parametrize("queue", QUEUES.values(), ids=QUEUES)
def test_results_and_their_distributions_pickle(queue):
    for result in (queue.solve(), queue.simulate(10**5, seed=1)):
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert twin.to_dict() == result.to_dict()
            assert repr(pickle.loads(pickle.dumps(twin))) == repr(result)
        assert repr(pickle.loads(pickle.dumps(result.delay))) == repr(result.delay)


@pytest.mark.parametrize("name", ["random-walk", "continuous"])
def test_loading_a_pickle_solves_nothing(name, monkeypatch):
    result = QUEUES[name].solve()
    monkeypatch.delattr(type(QUEUES[name]), "_solve")
    assert pickle.loads(pickle.dumps(result)).loss_ratio == result.loss_ratio > 0


def test_a_figure_past_a_limit_prints_as_a_question_mark():
    result = bq.SlottedQueue(bq.DBMAP.on_off(0.001, 20, 60).copies(600), service=stats.zipf(5)).solve()
    assert f"waiting {result.waiting.mean():.5g} {result.waiting.std():.5g} ? ?" in " ".join(
        str(result).split()
    )
    assert "<td>?</td>" in result._repr_html_()
    assert result.to_dict()["waiting"]["p99"] is None
    with pytest.raises(bq.LimitError):
        result.waiting.ppf(0.99)


@pytest.fixture
def hurried(monkeypatch):
    for name in ("_LEAST_ALLOWANCE", "_SOLVES_ALLOWED"):
        monkeypatch.setattr(_reach, name, 0)


@pytest.mark.usefixtures("hurried")
def test_printing_does_not_wait_for_a_slow_figure():
    result = bq.SlottedQueue(SOURCE.copies(8), service=stats.zipf(6)).solve()
    shown = " ".join(repr(result).split())
    assert f"waiting {result.waiting.mean():.5g} {result.waiting.std():.5g} ? ?" in shown
    assert "would take long" in shown


@pytest.mark.usefixtures("hurried")
def test_a_figure_that_printing_gave_up_on_is_still_there():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.001, batch={1: 0.5, 1000: 0.5}), service=stats.uniform(0, 3))
    result = queue.solve()
    assert "would take long" in repr(result)
    assert result.to_dict() == queue.solve().to_dict()
    assert result.to_dict()["waiting"]["p99"] > 0


def test_an_approximate_answer_is_marked_in_print():
    queue = bq.ContinuousQueue(bq.BMAP.poisson(2), service=stats.lognorm(0.8), servers=4)
    for result in (queue.solve(), QUEUES["spectral"].solve(method="approximate")):
        assert result.diagnostics.approximate
        assert "This answer is approximate" in str(result)
        assert "This answer is approximate" in result._repr_html_()
    exact = queue.replace(service=1).solve()
    assert not exact.diagnostics.approximate
    assert "approximate" not in str(exact)
