"""A method takes only the features in its row, and every hand-over leaves a note."""

import pytest
from scipy import stats

import burstq as bq
from burstq._wording import for_a_shell

SOURCE = bq.DBMAP.on_off(0.1, 8, 80)
COUNTS = bq.DAR([0.9, 0.1], 0.5)
PLAIN = {"random-walk": COUNTS, "moments": COUNTS, "spectral": SOURCE, "approximate": SOURCE}
FEATURES = {
    "2 servers": {"servers": 2},
    "a capacity of 7": {"capacity": 7},
    "longer service": {"service": 2},
}
TAKEN = {
    "random-walk": {"2 servers", "a capacity of 7"},
    "spectral": {"longer service"},
    "approximate": {"longer service"},
    "moments": set(),
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", TAKEN)
def test_a_feature_is_taken_or_refused_by_name(method, feature):
    queue = bq.SlottedQueue(PLAIN[method], **FEATURES[feature])
    if feature in TAKEN[method]:
        assert queue.solve(method=method).diagnostics.method == method
    else:
        with pytest.raises(bq.UnsupportedModelError, match=f"this queue has {feature}"):
            queue.solve(method=method)


@pytest.mark.parametrize(("name", "value"), [("servers", 2), ("patience", stats.expon())])
def test_the_solver_of_one_server_refuses_the_options_of_a_pool(name, value):
    queue = bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=1, **{name: value})
    with pytest.raises(bq.UnsupportedModelError, match=f"this queue has .*{name}"):
        queue.solve(method="matrix-analytic")


def test_no_steady_state_is_said_before_that_no_method_fits():
    service = {1: 0.5, 4: 0.5}
    with pytest.raises(bq.UnstableQueueError, match=r"load is 2\.5"):
        bq.SlottedQueue(2, servers=2, service=service).solve()
    with pytest.raises(bq.UnstableQueueError, match=r"load is 2\.5"):
        bq.ContinuousQueue(bq.BMAP.poisson(2, batch={1: 1}), servers=2, service=service).solve()


@pytest.mark.parametrize(
    ("arrivals", "reason", "method"),
    [
        (bq.DBMAP.on_off(0.3, 1.25, 2.5).copies(4), "degenerate case", "matrix-analytic"),
        (bq.Trains([0.99, 0.01], 40), "would be slow", "moments"),
        (bq.OnOff(30, stats.poisson(4, loc=1), 2), "no finite D-BMAP", "moments"),
        (bq.DAR({0: 0.5 + 1e-9, 2: 0.4, 1: 0.05, 3: 0.05 - 1e-9}, 0.5), "past a limit", "moments"),
    ],
)
@pytest.mark.filterwarnings("ignore:The load is within")
def test_a_hand_over_leaves_a_note(arrivals, reason, method):
    diagnostics = bq.SlottedQueue(arrivals).solve().diagnostics
    assert diagnostics.method == method
    assert reason in diagnostics.notes
    assert diagnostics.notes.endswith(f"It was passed on to the {method} method.")


def test_a_degenerate_case_has_an_error_of_its_own():
    with pytest.raises(bq.DegenerateCaseError, match="second eigenvalue"):
        bq.SlottedQueue(bq.DBMAP.on_off(0.3, 1.25, 2.5)).solve(method="spectral")
    with pytest.raises(bq.UnsupportedModelError) as raised:
        bq.SlottedQueue(COUNTS).solve(method="spectral")
    assert type(raised.value) is bq.UnsupportedModelError


@pytest.mark.parametrize(
    "name", [None, 3, b"auto", "", "auto\0", "\ud800", "é" * 10**5], ids=lambda name: ascii(name)[:9]
)
def test_a_name_that_is_no_method(name):
    for queue in (bq.SlottedQueue(COUNTS), bq.ContinuousQueue(bq.BMAP.poisson(0.5), service=1)):
        with pytest.raises(bq.ModelError, match="Choose from 'auto'") as raised:
            queue.solve(method=name)
        assert len(str(raised.value)) < 300


def test_the_core_words_its_advice_for_its_reader():
    queue = bq.SlottedQueue(COUNTS, servers=2)
    waiting = bq.SlottedQueue(COUNTS).solve(method="moments").waiting
    with pytest.raises(bq.UnsupportedModelError, match=r'Try method="auto", or call queue\.simulate'):
        queue.solve(method="moments")
    with for_a_shell():
        with pytest.raises(bq.UnsupportedModelError, match="Try --method auto, or run `burstq simulate`"):
            queue.solve(method="moments")
        with pytest.raises(bq.UnsupportedModelError, match="solve with --method random-walk"):
            waiting.sf(1)
    with pytest.raises(bq.UnsupportedModelError, match='solve with method="random-walk"'):
        waiting.sf(1)
