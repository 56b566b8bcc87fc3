import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import burstq as bq
from checks import close


def law_of(given):
    return bq.DAR(given, 0).marginal


@pytest.mark.parametrize(
    "given",
    [
        {2: 0.75, 0: 0.25},
        [0.25, 0, 0.75],
        (0.25, 0, 0.75, 0),
        np.array([0.25, 0, 0.75]),
        pd.Series({0: 0.25, 2: 0.75}),
        {0: 0.250001, 2: 0.750003},
        stats.rv_discrete(values=([0, 2], [0.25, 0.75])),
        stats.rv_discrete(values=([-3, -1], [0.25, 0.75]))(loc=3),
    ],
    ids=lambda given: type(given).__name__,
)
def test_the_same_law(given):
    assert law_of(given).pmf([0, 1, 2, 3]) == close([0.25, 0, 0.75, 0], 1e-14)


def test_a_number_is_a_constant():
    assert law_of(3) == law_of(3.0) == law_of(np.int8(3)) == bq.Tabulated({3: 1})


@pytest.mark.parametrize(
    "frozen",
    [
        stats.poisson(4.5),
        stats.poisson(0),
        stats.poisson(3e7),
        stats.nbinom(50, 1 / 19),
        stats.binom(100_000, 0.7),
        stats.betabinom(300, 0.1, 0.1),
        stats.geom(0.01, loc=-1),
        stats.skellam(3, 5),
        stats.dlaplace(0.3),
        stats.randint(-3, 9000),
    ],
    ids=lambda frozen: f"{frozen.dist.name}{frozen.args}",
)
def test_a_scipy_law_keeps_its_figures(frozen):
    law = law_of(frozen)
    values = frozen.ppf([1e-4, 0.3, 0.999])
    assert [law.mean(), law.var()] == pytest.approx([frozen.mean(), frozen.var()], rel=1e-8, abs=1e-14)
    assert_allclose(law.pmf(values), frozen.pmf(values), rtol=1e-7)
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize("power", [1.5, 2.5, 3, 4])
def test_a_power_tail_is_not_cut_off(power):
    law = law_of(stats.zipf(power))
    values = np.array([10, 10**6, 10**9])
    assert_allclose(law.sf(values), special.zeta(power, values + 1) / special.zeta(power), rtol=1e-5)
    assert [math.isinf(law.moment(order)) for order in (1, 2, 3)] == [power <= 2, power <= 3, True]


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({0: 0.5, 1: 0.4}, bq.ModelError, "marginal.*sum to 0.9"),
        ([3, 1, 4], bq.ModelError, "sum to 8.*Tabulated.fit"),
        ({0: 1.5, 1: -0.5}, bq.ModelError, "value 1 has the probability -0.5"),
        ({0: math.nan, 1: 1}, bq.ModelError, "nan"),
        ({0.5: 1}, bq.ModelError, "0.5"),
        ({"a": 1}, bq.ModelError, "'a'"),
        ({}, bq.ModelError, "at least one"),
        ([[0.5], [0.5]], bq.ModelError, "flat"),
        ({10**30: 1}, bq.LimitError, "larger units"),
        (2.7, bq.ModelError, "2.7"),
        ("poisson", bq.ModelError, "'poisson'"),
        (None, bq.ModelError, "None"),
        (stats.poisson, bq.ModelError, r"poisson\(mu\)"),
        (stats.poisson(-1), bq.ModelError, r"poisson\(-1\)"),
        (stats.poisson([1, 2]), bq.ModelError, "one valid number"),
        (stats.poisson(1, loc=0.5), bq.ModelError, "starts at 0.5"),
        (stats.expon(), bq.ModelError, "continuous"),
        (stats.geom(1e-8), bq.LimitError, "larger units"),
    ],
)
def test_what_is_no_law_is_refused(given, error, message):
    with pytest.raises(error, match=message):
        law_of(given)
