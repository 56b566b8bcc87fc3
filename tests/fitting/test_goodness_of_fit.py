import numpy as np
import pytest
from scipy import stats

import burstq as bq
from checks import close


def test_the_statistic_is_the_widest_gap():
    counts, law = [0, 0, 3, 9], bq.Geometric(2)
    gaps = [abs(np.mean(np.array(counts) <= n) - law.cdf(n)) for n in range(-1, 12)]
    assert bq.goodness_of_fit(law, counts, seed=1).statistic == close(max(gaps))


@pytest.mark.parametrize("beta", [0, 0.8])
def test_a_true_model_is_rejected_one_time_in_twenty(beta):
    model = bq.DAR(bq.Geometric(5), beta)
    tests = [bq.goodness_of_fit(model, model.sample(200, seed=seed), seed=seed) for seed in range(300)]
    # Binomial(300, 0.05) lies in this range 99% of the time.
    assert 6 <= sum(test.pvalue <= 0.05 for test in tests) <= 25
    if beta > 0:
        assert np.mean([stats.kstwo.sf(test.statistic, 200) <= 0.05 for test in tests]) > 0.5


def test_a_wrong_model_is_rejected():
    counts = bq.DAR(stats.poisson(5), 0.8).sample(2000, seed=1)
    assert bq.goodness_of_fit(bq.DAR.fit(counts, marginal=bq.Geometric), counts, seed=1).pvalue == 0.001
