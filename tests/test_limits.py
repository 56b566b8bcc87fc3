import os
import subprocess
import sys

import oversized


def test_oversized_jobs_are_solved_or_refused_under_a_memory_cap():
    # Each thread of a BLAS reserves address space, which the cap would count.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, oversized.__file__]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert (run.returncode, run.stderr) == (0, "")
    outcomes = dict(line.split("\t")[:2] for line in run.stdout.splitlines())
    assert outcomes == {name: expected for name, (expected, _) in oversized.JOBS.items()}
