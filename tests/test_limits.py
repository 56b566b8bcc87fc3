import os
import subprocess
import sys

import pytest

import oversized

STARVED = """
import resource
import burstq as bq

queue = bq.SlottedQueue(bq.superpose(*(bq.DBMAP.on_off(0.1, 5 + i, 50) for i in range(11))))
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 10**8, in_use + 10**8))
try:
    queue.solve(method="matrix-analytic")
except bq.LimitError as error:
    print(isinstance(error, MemoryError), error)
print(bq.SlottedQueue({0: 0.8, 2: 0.2}).solve().utilization)
"""


def run_python(*arguments):
    # Each thread of a BLAS reserves address space, which a cap would count.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.splitlines()


def test_oversized_jobs_are_solved_or_refused_under_a_memory_cap():
    outcomes = dict(line.split("\t")[:2] for line in run_python(oversized.__file__))
    assert outcomes == {name: expected for name, (expected, _) in oversized.JOBS.items()}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap and /proc are Linux's")
def test_a_solve_that_is_denied_its_memory_names_a_remedy_and_the_next_one_works():
    refusal, utilization = run_python("-c", STARVED)
    assert refusal.startswith("True This job needs more memory than is free. Use fewer")
    assert float(utilization) == pytest.approx(0.4)
