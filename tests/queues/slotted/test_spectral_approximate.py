import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import burstq as bq
from checks import assert_agree, close

FIELDS = ("backlog", "content", "work", "waiting", "delay")


def test_it_says_that_it_is_approximate():
    result = bq.SlottedQueue(bq.DBMAP.on_off(0.025, 8, 8).copies(16), service=4).solve(method="approximate")
    assert result.diagnostics.method == "approximate"
    assert "approximate" in result.diagnostics.notes
    assert repr(result).startswith("approximate")


@pytest.mark.parametrize(
    "moves", [[[0.9, 0.1], [0.3, 0.7]], [[0.2, 0.8], [0.7, 0.3]], [[0.5, 0.5], [0.5, 0.5]]]
)
def test_it_is_exact_where_the_state_does_not_matter(moves):
    source = bq.DBMAP(np.multiply.outer([0.95, 0.04, 0.01], moves))
    queue = bq.SlottedQueue(source.copies(6), service={1: 0.5, 3: 0.5})
    approximate, exact = queue.solve(method="approximate"), queue.solve(method="matrix-analytic")
    for name in FIELDS:
        assert_agree(getattr(approximate, name), getattr(exact, name))


@pytest.mark.parametrize("mean_on", [1.25, 8, 500])
@pytest.mark.parametrize("load", [0.05, 0.8])
def test_it_gives_a_law_with_the_exact_decay_however_poor_it_is(mean_on, load):
    queue = bq.SlottedQueue(bq.DBMAP.on_off(load / 8, mean_on, 3 * mean_on).copies(16), service=2)
    approximate, exact = queue.solve(method="approximate"), queue.solve()
    assert approximate.content.mean() == close(queue.arrivals.rate * approximate.delay.mean())
    for name in FIELDS:
        field = getattr(approximate, name)
        pmf = field.pmf(np.arange(field.isf(1e-9) + 1))
        assert pmf.min() >= 0
        assert pmf.sum() == close(1)
        assert field.var() > 0
        assert field.tail.ratio == close(getattr(exact, name).tail.ratio)


@pytest.mark.parametrize("sources", [10**6, 10**9])
def test_very_many_thin_sources_are_poisson(sources):
    result = bq.SlottedQueue(bq.DBMAP.on_off(8 / sources, 100, 900).copies(sources)).solve(
        method="approximate"
    )
    poisson = [0.2, 0.2 * np.expm1(0.8), 0.2 * np.exp(0.8) * (np.exp(0.8) - 1.8)]
    assert_allclose(result.content.pmf([0, 1, 2]), poisson, rtol=1e4 / sources)


def test_the_papers_examples(capsys):
    script = Path(__file__).parents[3] / "docs" / "examples" / "multiplexer.py"
    names = runpy.run_path(str(script), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.count("Figure") == 6
    assert "nan" not in printed
    assert names["by_rate"](0.8, 4).exact.mean() == close(12.49848342231 - 4)
    # The paper finds that the approximate mean is an upper bound.
    means = printed.split("\n\n")[0]
    assert means.count("(+") == 25
