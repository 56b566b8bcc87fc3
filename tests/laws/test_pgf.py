import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import burstq as bq
from checks import close

ON_THE_CIRCLE = np.exp(1j * np.array([1e-3, 1, np.pi]))


def law_of(frozen):
    return bq.DAR(frozen, 0).marginal


@pytest.mark.parametrize(
    "law",
    [
        bq.Geometric(2.7),
        bq.Geometric(4, start=2),
        bq.SkewLaplace(0.6, 0.3),
        bq.Tabulated({-2: 0.25, 0: 0.25, 70: 0.5}),
        law_of(stats.poisson(3)),
        bq.SlottedQueue(bq.DAR({0: 0.7, 4: 0.3}, 0.5), servers=2).solve().backlog,
    ],
    ids=repr,
)
def test_the_pgf_sums_the_pmf(law):
    n = np.arange(-150, 900)
    z = np.array([*ON_THE_CIRCLE, 0.9, 1, 1.02])
    assert_allclose(law.pgf(z), z[:, None] ** n @ law.pmf(n), rtol=1e-11)


def test_heavy_tails():
    law = bq.MittagLeffler(0.6, 2)
    assert law.pgf(0.5) == close(0.5 ** np.arange(80) @ law.pmf(np.arange(80)))
    zipf = law_of(stats.zipf(2.2))
    for z in (1 - 1e-7, np.exp(1e-6j), -1):
        assert zipf.pgf(z) == close(complex(mpmath.polylog(2.2, z) / mpmath.zeta(2.2)), 1e-11)
    for heavy in law, zipf:
        with pytest.raises(bq.ModelError, match=r"\|z\| = 1.5"):
            heavy.pgf(1.5)


def test_the_answer_has_the_shape_and_kind_of_z():
    law = bq.Geometric(1)
    assert (law.pgf(0), type(law.pgf(0)), type(law.pgf(0j))) == (0.5, float, complex)
    assert law.pgf([[0], [1]]).tolist() == [[0.5], [1]]


def test_a_table_refuses_a_sum_that_diverges():
    waiting = bq.SlottedQueue(bq.DAR({0: 0.7, 5: 0.3}, beta=0.5), servers=2).solve().waiting
    with pytest.raises(bq.ModelError, match=r"within \|z\| = 1\.1"):
        waiting.pgf(1.2)


@pytest.mark.parametrize("z", [2, np.inf, np.nan, complex(0, np.nan), "1", [[1], [1, 2]]])
def test_bad_points(z):
    with pytest.raises(bq.ModelError):
        bq.Geometric(1).pgf(z)
