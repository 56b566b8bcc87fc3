"""The time to import burstq, in a fresh interpreter."""

import subprocess
import sys

from measure import timed, within


def rows():
    ours, numpy = (
        timed(lambda name=name: subprocess.run([sys.executable, "-c", f"import {name}"], check=True), runs=9)[
            0
        ]
        for name in ("burstq", "numpy")
    )
    yield within("`import burstq`", ours, "`import numpy`", numpy, target=2)
