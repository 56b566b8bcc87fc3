import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burstq as bq
from stored_models import MMPP, MODELS, answers
from strategies import dbmap_blocks

FROZEN = Path(__file__).parent / "version_1"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("models") / "model.json"


def reloaded(model, path):
    bq.save(model, path)
    loaded = bq.load(path)
    assert (type(loaded), loaded, hash(loaded)) == (type(model), model, hash(model))
    return loaded


def as_toml(item):
    if isinstance(item, dict):
        return "{" + ", ".join(f'"{key}" = {as_toml(value)}' for key, value in item.items()) + "}"
    return "[" + ", ".join(map(as_toml, item)) + "]" if isinstance(item, list) else json.dumps(item)


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_is_equal_and_solves_to_the_same_bits(name, path):
    model = MODELS[name]()
    assert answers(reloaded(model, path)) == answers(model)


@pytest.mark.parametrize("name", MODELS)
def test_the_frozen_files_open_as_json_and_as_toml(name, tmp_path):
    """These files are never written again."""
    model = bq.load(FROZEN / f"{name}.json")
    assert answers(model) == pytest.approx(answers(MODELS[name]()), rel=1e-12, abs=0)
    document = json.loads((FROZEN / f"{name}.json").read_text())
    (tmp_path / "model.toml").write_text("\n".join(f"{key} = {as_toml(document[key])}" for key in document))
    assert bq.load(tmp_path / "model.toml") == model


@pytest.mark.parametrize(
    ("name", "build"),
    [
        (
            "slotted",
            lambda: bq.SlottedQueue(
                bq.superpose(
                    bq.DBMAP.on_off(0.5, 20, 60).copies(4),
                    bq.DAR(bq.SkewLaplace.from_mean(0.25, 0.125), 0.5),
                    bq.DBMAP([[[0.5, 0.25], [0, 0.5]], [[0, 0.25], [0.5, 0]]]),
                    bq.DAR({0: 0.75, 2: 0.25}, 0).copies(2),
                    [0.5, 0.5],
                    1,
                ),
                servers=8,
                capacity=1000,
            ),
        ),
        (
            "continuous",
            lambda: bq.ContinuousQueue(
                bq.superpose(MMPP.copies(2), bq.BMAP.poisson(0.25, batch=2), bq.BMAP([-0.5, 0.5])),
                service={0.25: 0.5, 1: 0.5},
            ),
        ),
        ("erlang", lambda: bq.ContinuousQueue(bq.BMAP.poisson(1), service=bq.PhaseType.erlang(3, 0.5))),
        (
            "exponential",
            lambda: bq.ContinuousQueue(bq.BMAP.poisson(1), service=bq.PhaseType.exponential(0.5)),
        ),
    ],
)
def test_the_frozen_files_in_shorthand_open(name, build):
    assert bq.load(FROZEN / f"shorthand_{name}.toml") == build()


@given(dbmap_blocks(most_phases=9), st.integers(0, 2**32))
def test_repaired_rows_are_not_repaired_again(path, blocks, seed):
    rounded = blocks * (1 + 1e-6 * np.random.default_rng(seed).random(blocks.shape))
    model = bq.DBMAP(rounded)
    loaded = reloaded(model, path)
    assert (loaded.blocks.tobytes(), answers(loaded)) == (model.blocks.tobytes(), answers(model))

    rounded[0] -= 2 * np.eye(len(rounded[0]))
    rounded[1] += np.eye(len(rounded[0]))
    model = bq.BMAP(rounded)
    assert answers(reloaded(model, path)) == answers(model)


@pytest.mark.parametrize("phases", [182, 209, 263])
def test_nor_are_long_rows_whose_rounding_errors_all_lean_one_way(phases):
    model = bq.DBMAP([np.full((phases, phases), (1 + 1e-8) / phases)])
    assert bq.DBMAP(model.blocks) == model


@given(st.dictionaries(st.floats(1e-3, 3), st.floats(0.01, 1), min_size=1, max_size=9))
def test_service_times_in_any_order_keep_their_bits(path, weights):
    total = sum(weights.values()) * (1 + 1e-6)
    queue = bq.ContinuousQueue(MMPP, service={t: w / total for t, w in weights.items()}, capacity=3)
    assert answers(reloaded(queue, path)) == answers(queue)


@pytest.mark.parametrize(
    "law",
    [
        stats.poisson(np.float32(0.3)),
        stats.binom(n=np.int32(5), p=np.array(0.1)),
        stats.randint(0, 3, 1),
        stats.skellam(1.5, mu2=0.5),
        stats.rv_discrete(values=([3, 0], [0.25, 0.75])),
        *([stats.poisson_binom(np.array([0.1, 0.5, 0.3]))] if hasattr(stats, "poisson_binom") else []),
    ],
)
def test_scipy_laws_however_their_parameters_were_given(law, path):
    model = bq.DAR(law, 0.5)
    assert answers(reloaded(model, path)) == answers(model)


def test_histograms_that_differ_only_in_density_are_not_equal():
    first, second = (stats.rv_histogram(([3, 1], [0, 0.5, 2]), density=flag) for flag in (True, False))
    assert bq.ContinuousQueue(MMPP, service=first) != bq.ContinuousQueue(MMPP, service=second)


def test_a_distribution_that_only_borrows_a_name_is_not_saved(path):
    class Mine(stats.rv_continuous):
        def _pdf(self, x):
            return np.ones_like(x)

        def _cdf(self, x):
            return x

    with pytest.raises(bq.ModelError, match=r"Mine is not one of scipy\.stats"):
        bq.save(bq.ContinuousQueue(MMPP, service=Mine(a=0, b=1, name="expon")), path)


def test_the_extremes_of_a_float_keep_their_bits(path):
    blocks = np.array([np.roll(np.eye(6), 1, axis=1), np.zeros((6, 6)), np.zeros((6, 6))])
    blocks[1, 0, 0], blocks[2, 1, 1] = -0.0, 5e-324
    model = bq.DBMAP(blocks)
    assert reloaded(model, path).blocks.tobytes() == blocks.tobytes()
    assert model == bq.DBMAP(np.abs(blocks))
    reloaded(bq.SlottedQueue({-(2**60): 1e-300, 2**60 - 1: 1.0}, capacity=2**60 - 1), path)


def test_a_sparse_model_has_a_small_file(path):
    random = np.random.default_rng(1)
    moves = sum(np.roll(np.eye(48), step, axis=1) for step in (-1, 0, 1)) / 3
    counts = np.array([np.roll(np.r_[random.dirichlet(np.ones(30)), [0] * 270], 5 * j) for j in range(48)])
    model = bq.DBMAP(moves * counts.T[:, None, :])
    reloaded(model, path)
    assert path.stat().st_size < 35 * np.count_nonzero(model.blocks)
