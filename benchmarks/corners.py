"""What graded corners cost, against the first release on the same problem, at h = 0.1 and p = 4."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import ROOT
from benchmarks.released import printed, release
from benchmarks.report import Result, against

PROBLEMS = {"tent": "source='1'", "half disk": "K='sign(y)', roof='ellipse', d=1, source='1'"}
_SCRIPT = """import statistics, time
from tricomi_core import Method, Problem, solve

def timed(**method):
    start = time.perf_counter()
    solve(Problem({fields}), Method(**method))
    return time.perf_counter() - start

solve(Problem(source='x', d=0.4), Method(h=0.5))  # loads the libraries
print([timed(), statistics.median(timed(gamma1=gamma) for gamma in range(11, 32))])"""


def run() -> Iterator[Result]:
    with release() as released:
        for name, fields in PROBLEMS.items():
            script = _SCRIPT.format(fields=fields)
            ours, theirs = np.median(
                [[printed(tree, script) for tree in (ROOT, released)] for _ in range(3)], 0
            )
            for what, now, then in zip(
                ("first solve with its estimate", "penalty move"), ours, theirs, strict=True
            ):
                yield Result(
                    f"Graded {what}, {name}", against(now, then), now / then, "× the time", at_most=3
                )
