"""What `tol` costs on smooth data, beside the quickest uniform p and h whose estimate is as small.

Each solve has a process of its own, so that nothing is cached and its peak memory can be read.
"""

import math
import statistics
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from benchmarks.harness import ROOT
from benchmarks.released import printed
from benchmarks.report import Result

PROBLEMS = {"g = 1 − x² on a tent": "d=1, dirichlet0='1 - x^2'", "f = 1": "source='1'"}
_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6)
_SIZES = (0.4, 0.28, 0.2, 0.14, 0.1, 0.07, 0.05, 0.035)
_SCRIPT = """import resource, sys, time
from tricomi_core import InputError, Method, Problem, solve
solve(Problem(source='x', d=0.4), Method(h=0.5))  # loads the libraries
start = time.perf_counter()
try:
    error = solve(Problem({fields}), Method({method})).estimate.l2_relative or 1
except InputError:  # beyond the memory limit
    error = -1
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print([time.perf_counter() - start, peak / 2**30, error])"""


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    error: float  # negative if the case is refused
    method: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.gigabytes:.2g} GB"


def _measured(fields: str, method: str) -> Run:
    seconds, gigabytes, error = printed(ROOT, _SCRIPT.format(fields=fields, method=method))
    return Run(seconds, gigabytes, error, method)


_once = cache(_measured)


def _best_uniform(fields: str, tol: float) -> Run | None:
    """For each degree, h falls until the error is reached, or the time is beyond the best so far."""
    best: Run | None = None
    for p in (8, 6, 7, 5, 4, 3) if tol > 2e-6 else (8, 7, 6):  # there lower degrees need far more memory
        for h in _SIZES:
            run = _once(fields, f"p={p}, h={h}")
            if 0 <= run.error <= tol and (best is None or run.seconds < best.seconds):
                best = run
            if run.error <= tol or (best and run.seconds > best.seconds):
                break
    return best


def run() -> Iterator[Result]:
    for name, fields in PROBLEMS.items():
        usual = statistics.median(_measured(fields, "").seconds for _ in range(3))
        for tol in _TOLERANCES:
            own, best = _measured(fields, f"tol={tol}"), _best_uniform(fields, tol)
            title = f"{name}, tol = {tol:g}"
            if not 0 <= own.error <= tol:
                raise RuntimeError(f"{title} was not reached.")
            if best:
                detail, most = f"{own}, against {best} at {best.method}", 1 if tol <= 1e-5 else None
                yield Result(title, detail, own.seconds / best.seconds, "× the time", at_most=most)
            else:
                yield Result(title, f"{own}; no uniform p and h reach it within 6 GB", math.nan, "× the time")
        detail = f"{own.seconds:.1f} s against {usual:.2f} s"
        yield Result(f"{title}, against a default solve", detail, own.seconds / usual, at_most=25)
