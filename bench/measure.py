"""Timing, and the rows of the table."""

import statistics
import subprocess
import sys
import time
from typing import NamedTuple


class Row(NamedTuple):
    job: str
    ours: str
    beside: str
    result: str
    target: str
    met: bool


def timed(work, *, runs=3, seconds=0.5):
    """The median time of `work` over at least so many runs and seconds, after a warm-up, and its answer."""
    answer = work()
    times = []
    while len(times) < runs or sum(times) < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), answer


def peak_megabytes(program):
    """The peak resident memory of a fresh interpreter that runs `program`, imports included."""
    # VmHWM starts afresh at exec, where ru_maxrss would keep this process's own peak.
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    run = subprocess.run([sys.executable, "-c", f"{program}\n{report}"], capture_output=True, check=True)
    return int(run.stdout.split()[-1]) / 1024


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds * 1e6)} µs"


def figure(number):
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def faster(job, ours, peer, theirs, *, target):
    """A row whose target is to be so many times faster than the peer."""
    ratio = theirs / ours
    beside = f"{peer}: {duration(theirs)}"
    return Row(
        job, duration(ours), beside, f"{figure(ratio)} times faster", f"{target:g} times", ratio >= target
    )


def within(job, ours, yardstick, theirs, *, target):
    """A row whose target is to take at most so many times the yardstick's time."""
    ratio = ours / theirs
    beside = f"{yardstick}: {duration(theirs)}"
    return Row(
        job, duration(ours), beside, f"{figure(ratio)} times as long", f"at most {target:g}", ratio <= target
    )
