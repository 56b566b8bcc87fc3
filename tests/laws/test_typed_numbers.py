"""Numbers as people type them: rounded, complemented and labelled."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import burstq as bq
from burstq.chains import QBD, GM1Chain, LevelDependentQBD, MG1Chain, stationary

NOISE = 1 - 0.8 - 0.2  # -6e-17
THIRDS = [0.3333, 0.3333, 0.3333]


def service(law):
    return bq.ContinuousQueue(bq.BMAP.poisson(0.1), service=law)


@pytest.mark.parametrize(
    "build",
    [
        lambda zero: QBD(0.8, zero, 0.2),
        lambda zero: QBD(0.8, 0, 0.2, boundary=0.8 + zero),
        lambda zero: MG1Chain([0.8, zero, 0.2], [0.8, 0.2, zero]),
        lambda zero: LevelDependentQBD([0.8], [0.8, zero], [0.2, 0.2], repeats=True),
        lambda zero: GM1Chain([0.2, zero, 0.8]),
        lambda zero: stationary([[zero, 1], [0.8, 0.2]]).tolist(),
        lambda zero: stationary([[-1, 1, zero], [0, -2, 2], [3, 0, -3]]).tolist(),
        lambda zero: bq.Tabulated([0.8, zero, 0.2]),
        lambda zero: bq.DAR([0.5, 0.5], zero),
        lambda zero: bq.DAR([0.5, 0.5], 0.5, lags=[0.8, zero, 0.2]),
        lambda zero: bq.SkewLaplace(0.5, zero),
        lambda zero: bq.MittagLeffler(1 - 4 * zero, 2),
        lambda zero: bq.DBMAP([[[0.8]], [[zero]], [[0.2]]]),
        lambda zero: bq.DBMAP.on_off(1 - 4 * zero, 1 + 4 * zero, 5),
        lambda zero: bq.OnOff(1 + 4 * zero, 2, 1),
        lambda zero: bq.BMAP([[[-1, zero], [1, -2]], [[0.5, 0.5], [zero, 1]]]),
        lambda zero: bq.BMAP.mmpp([[-1, 1], [1, -1]], [zero, 2]),
        lambda zero: bq.PhaseType([1, zero], [[-1, 1], [zero, -2]]).mean(),
        lambda zero: service({1: 0.8, 2: zero, 3: 0.2}),
        lambda zero: bq.SlottedQueue(0.3 / 0.1 if zero else 3, servers=0.7 / 0.1 if zero else 7),
    ],
)
def test_the_noise_of_a_complement_is_nothing(build):
    assert build(NOISE) == build(0.0)


ROUNDED = [
    lambda row: stationary([row, [0.1, 0.2, 0.7], [0.5, 0.25, 0.25]]),
    lambda row: bq.Tabulated(row).mean(),
    lambda row: bq.DAR([0.5, 0.5], 0.5, lags=row).acf(2),
    lambda row: bq.DBMAP([[[entry]] for entry in row]).rate,
    lambda row: LevelDependentQBD([row[0], 1], [0.5, row[1], 0], [0.5, row[2]]).solve().level.mean(),
    lambda row: MG1Chain([0.7, 0.2, 0.1], row).solve().level.mean(),
    lambda row: service(dict(zip([1, 2, 4], row, strict=True))).load,
]
RATES = [
    lambda row: stationary([[-1, *row], *(np.eye(4)[0] - np.eye(4)[1:])]),
    lambda row: bq.BMAP([-1, *row]).rate,
]


@pytest.mark.parametrize("answer", [*ROUNDED, lambda row: bq.PhaseType(row, -np.diag([1, 2, 3])).mean()])
@pytest.mark.parametrize("row", [THIRDS, [0.333] * 3, np.float32([0.333] * 3), [0.1667, 0.1667, 0.6667]])
def test_rounded_input_is_repaired_with_one_warning(answer, row):
    exact = np.round(np.float64(row) * 6) / 6
    with pytest.warns(bq.AccuracyWarning, match="taken for rounding") as caught:
        assert_allclose(answer(row), answer(exact), rtol=2e-3)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("answer", RATES)
def test_rounded_rates_are_repaired_on_the_diagonal(answer):
    with pytest.warns(bq.AccuracyWarning, match="diagonal"):
        assert_allclose(answer([0.333] * 3), answer([1 / 3] * 3), rtol=2e-3)


@pytest.mark.parametrize("answer", ROUNDED + RATES)
@pytest.mark.parametrize("row", [[0.3, 0.3, 0.3], [0.33] * 3, [0.3333, 0.3333, 0.3323], [0.5, 0.501, -0.001]])
def test_a_mistake_is_refused(answer, row):
    with pytest.raises(bq.ModelError):
        answer(row)


@given(
    st.integers(0, 2**32), st.integers(2, 12), st.sampled_from([".4f", ".5f", ".3g", ".4g"]), st.booleans()
)
def test_any_rounded_matrix_is_taken(seed, size, form, as_rates):
    exact = np.random.default_rng(seed).dirichlet(np.full(size, 2.0), size)
    if as_rates:
        exact = 7 * (exact - np.eye(size))
    with warnings.catch_warnings(action="ignore"):
        found = stationary([[float(format(entry, form)) for entry in row] for row in exact])
    assert_allclose(found, stationary(exact), rtol=0.03)


def test_a_small_miss_warns_only_beside_a_rare_entry():
    assert bq.Tabulated([0.333333, 0.666666]).mean() == pytest.approx(2 / 3)
    with pytest.warns(bq.AccuracyWarning, match="0.99995"):
        stationary([[0.9999, 0.00005], [0.5, 0.5]])


def test_a_repaired_model_does_not_warn_again(tmp_path):
    with pytest.warns(bq.AccuracyWarning):
        models = [bq.DAR(THIRDS, 0.5, lags=THIRDS), service({1: 0.333, 2: 0.333, 3: 0.333})]
    for model in models:
        bq.save(model, tmp_path / "model.json")
        assert bq.load(tmp_path / "model.json") == model == pickle.loads(pickle.dumps(model))


def test_a_rounded_file_opens_with_the_warning(tmp_path):
    bq.save(bq.Tabulated([0.25, 0.375, 0.375]), path := tmp_path / "law.json")
    path.write_text(path.read_text().replace("0.25", "0.3333").replace("0.375", "0.3333"))
    with pytest.warns(bq.AccuracyWarning, match="0.9999"):
        assert bq.load(path).mean() == pytest.approx(1)


P = np.array([[0, 0.7, 0.3], [0.5, 0, 0.5], [1, 0, 0]])
STATES = ["a", "b", "c"]


def labelled(matrix, rows=STATES, columns=STATES):
    return pd.DataFrame(matrix, index=STATES, columns=STATES).loc[list(rows), list(columns)]


@pytest.mark.parametrize(
    "frame",
    [
        labelled(P, columns="bca"),
        pd.DataFrame(P)[[2, 0, 1]],
        pd.DataFrame(P, index=[1, 2, 3], columns=["1", "2", "3"])[["3", "1", "2"]],
        pd.DataFrame(P, columns=STATES),
        pd.DataFrame(P, index=[1, 2, 3]),
        pd.DataFrame(P, columns=[1, 2, 3]),
        pd.DataFrame(P, index=["from a", "from b", "from c"], columns=STATES),
    ],
)
def test_labels_say_which_state_a_column_is(frame):
    assert_allclose(stationary(frame), np.array([20, 14, 13]) / 47)


def test_a_state_that_is_never_entered_needs_no_column():
    assert stationary(pd.crosstab(list("abcb"), list("bcbc"), normalize="index")).tolist() == [0, 0.5, 0.5]


def test_the_parts_of_a_model_share_their_labels():
    Q, rates = P - np.eye(3), pd.Series({"c": 3.0, "a": 1.0, "b": 2.0})
    source = bq.BMAP.mmpp(Q, [1, 2, 3])
    assert bq.BMAP.mmpp(labelled(Q, columns="cab"), rates) == source
    assert bq.BMAP([labelled(source.blocks[0]), labelled(source.blocks[1], "cba", "bac")]) == source
    assert bq.DBMAP({0: labelled(P / 2), 3: labelled(P / 2, "bca")}) == bq.DBMAP({0: P / 2, 3: P / 2})
    assert QBD(labelled(P / 2), labelled(P / 4, "cab"), labelled(P / 4, "bac")) == QBD(P / 2, P / 4, P / 4)
    down, local, up = labelled(P / 2, "bca", "cab"), labelled(P / 2), labelled(P / 2, "cba")
    assert LevelDependentQBD([down], [local, local], [up]) == LevelDependentQBD([P / 2], [P / 2] * 2, [P / 2])
    T = Q - np.eye(3)
    assert bq.PhaseType(rates / 8, labelled(T)) == bq.PhaseType(np.arange(1, 4) / 8, T)
    assert bq.DAR(1, 0.5, lags=pd.Series({2: 0.25, 1: 0.75})).lags == (0.75, 0.25)


@pytest.mark.parametrize("columns", [["a", "b", "z"], ["a", "b", "b"]])
def test_labels_that_disagree_are_refused(columns):
    with pytest.raises(bq.ModelError, match="label"):
        stationary(pd.DataFrame(P, index=STATES, columns=columns))


def test_what_alpha_lacks_is_a_service_of_no_time():
    law = bq.PhaseType([0.2, 0.7], [[-1, 0], [0, -2]])
    assert_allclose([law.pmf(0), law.mean(), law.moment(2), law.ppf(0.05)], [0.1, 0.55, 0.75, 0], rtol=1e-10)
    assert np.mean(law.rvs(20_000, seed=1) == 0) == pytest.approx(0.1, abs=0.01)
    result = bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=law).solve()
    assert result.waiting.mean() == pytest.approx(0.5 * 0.75 / 2 / (1 - 0.275), rel=1e-9)


def test_services_of_no_time_hold_nobody_up():
    # Pairs at rate 0.4, each packet with work half of the time: the second waits only behind work.
    law = bq.PhaseType([0.5], [[-1]])
    result = bq.ContinuousQueue(bq.BMAP.poisson(0.4, batch=2), service=law).solve()
    assert_allclose(
        [result.waiting.pmf(0), result.waiting.cdf(0), result.waiting.cdf(1e-7)], 0.6 * 0.75, 1e-5
    )
    assert_allclose([result.delay.pmf(0), result.delay.cdf(0), result.delay.cdf(1e-7)], 0.6 * 0.375, 1e-5)
