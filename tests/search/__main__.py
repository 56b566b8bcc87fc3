"""The long search: `python -m search FIRST LAST [TRIAL ...]`, in tests/, runs those seeds of each trial."""

import signal
import sys
import time
import traceback
import warnings
from collections import Counter

import numpy as np

import burstq as bq
from search.trials import TRIALS

SECONDS_A_TRIAL = 10
# The honest ways for a method not to answer.
DECLINED = (bq.LimitError, bq.ConvergenceError, bq.AccuracyWarning)


def outcome(trial, seed):
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_A_TRIAL)
    try:
        trial(np.random.default_rng(seed))
    except Exception as error:
        kind = (
            "declined"
            if isinstance(error, DECLINED)
            else "slow"
            if isinstance(error, TimeoutError)
            else "FAILED"
        )
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if "search" in frame.filename
        ]
        print(
            kind, trial.__name__, seed, f"at lines {lines}:", " ".join(repr(error).split())[:300], flush=True
        )
        return kind
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return "agreed"


def give_up(*_):
    raise TimeoutError


def main(first, last, *names):
    warnings.simplefilter("error", bq.AccuracyWarning)
    signal.signal(signal.SIGVTALRM, give_up)
    failures = 0
    for trial in TRIALS:
        if not names or trial.__name__ in names:
            start = time.process_time()
            tally = Counter(outcome(trial, seed) for seed in range(int(first), int(last)))
            print(f"== {trial.__name__}: {dict(tally)} in {time.process_time() - start:.0f} s", flush=True)
            failures += tally["FAILED"]
    return failures > 0


sys.exit(main(*sys.argv[1:]))
