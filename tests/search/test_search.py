import numpy as np
import pytest

from search.trials import TRIALS


@pytest.mark.parametrize("trial", TRIALS)
def test_a_short_search_finds_no_disagreement(trial):
    for seed in range(20):
        trial(np.random.default_rng(seed))
