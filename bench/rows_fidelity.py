"""The servers that `fit` asks for on five real traces, beside a replay. fidelity.py prints every case."""

import sys

import burstq as bq
from fidelity import FOLDER, cases, named_traces, summary
from measure import Row, duration


def rows():
    if not FOLDER.is_dir():
        print(f"Skipping the fidelity of fit: its traces are not in {FOLDER}.", file=sys.stderr)
        return
    traces = list(named_traces(FOLDER))
    ours, plain = ([case for trace in traces for case in cases(*trace, fit)] for fit in (bq.fit, bq.DAR.fit))
    yield Row(
        "`fit` on five real traces: servers for three waits, against a replay",
        f"{duration(max(case.seconds for case in ours))} at most",
        f"`DAR.fit`: {summary(plain)}",
        summary(ours),
        "13 within 10%, and none below -10%",
        sum(abs(case.error) <= 0.1 for case in ours) >= 13 and min(case.error for case in ours) >= -0.1,
    )
