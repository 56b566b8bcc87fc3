import subprocess
from pathlib import Path

import pytest

import burstq as bq

TRAFFIC = bq.BMAP({0: [[-850, 50], [200, -2200]], 1: [[800, 0], [0, 1200]], 3: [[0, 0], [0, 800]]})


@pytest.fixture(scope="module")
def link_loss(build, checkout):
    if not any(Path("/usr/lib").glob("*/cmake/ns3/ns3Config.cmake")):
        pytest.skip("ns-3 is not installed: apt-get install ns3 libns3-dev libgsl-dev")
    return build(checkout / "cpp/examples/ns3") / "link_loss"


def exact_loss(frame_bytes, capacity):
    return bq.ContinuousQueue(TRAFFIC, service=8e-6 * frame_bytes, capacity=capacity).solve().loss_ratio


@pytest.mark.parametrize(("payload", "queue"), [(48, 11), (20, 1), (30, 3)])
def test_ns3_measures_the_loss_that_burstq_predicts(link_loss, printed, payload, queue):
    figures = printed(link_loss, f"--payload={payload}", f"--queue={queue}")
    measured, _, margin, _ = figures["ns-3 loss ratio"].split()
    within_sampling_error = pytest.approx(float(measured), abs=1.5 * float(margin))  # three standard errors
    assert float(figures["burstq loss ratio"]) == within_sampling_error
    assert float(figures["burstq loss ratio"]) == pytest.approx(exact_loss(payload + 2, queue + 1), rel=1e-4)
    # The run is long enough to expose the two usual mistakes.
    assert exact_loss(payload, queue + 1) != within_sampling_error
    assert exact_loss(payload + 2, queue) != within_sampling_error


def test_a_loss_too_rare_for_ns3_is_not_shown_as_zero(link_loss, printed):
    figures = printed(link_loss, "--queue=800", "--seconds=5")
    assert "too rare" in figures["ns-3 loss ratio"]
    assert 0 < float(figures["burstq loss ratio"]) < 1e-12


def test_a_queue_that_would_drop_everything_is_refused(link_loss):
    run = subprocess.run([link_loss, "--queue=0"], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr) == (2, "Give a --queue of 1 or more, and --seconds above 0.\n")
