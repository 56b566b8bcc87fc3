"""Figures from plain finite chains, extended precision and published manuals, kept in reference/*.json.

A case builds `r`, and lists [expression, value, relative tolerance] or names the error that it raises.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq

CASES = [
    pytest.param(case, id=f"{path.stem}: {case['name']}")
    for path in sorted(Path(__file__).with_name("reference").glob("*.json"))
    for case in json.loads(path.read_text())
]


@pytest.mark.parametrize("case", CASES)
def test_figures(case):
    names = {"bq": bq, "np": np, "stats": stats}
    if "raises" in case:
        with pytest.raises(getattr(bq, case["raises"])):
            eval(case["r"], names)
        return
    names["r"] = eval(case["r"], names)
    for expression, value, tolerance in case["expect"]:
        assert_allclose(eval(expression, names), value, rtol=tolerance, atol=0, err_msg=expression)
