"""How soon a job far past real use is solved or refused."""

import subprocess
import sys
from pathlib import Path

from measure import Row, duration


def rows():
    jobs = Path(__file__).parents[1] / "tests" / "oversized.py"
    lines = subprocess.run([sys.executable, jobs], capture_output=True, text=True, check=True).stdout
    seconds = [float(line.split("\t")[2]) for line in lines.splitlines()]
    job = f"The slowest of {len(seconds)} oversized jobs, under a 2 GB cap"
    yield Row(job, duration(max(seconds)), "", "", "2 s", max(seconds) <= 2)
