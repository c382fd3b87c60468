"""Terms of lower order and the first eigenvalue, against a solve without them. Each starts with no cache."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.report import Result, against
from tricomi_core import Problem, solve
from tricomi_core.dg.workspace import memory


def _seconds(problem: Problem) -> float:
    memory().clear()
    start = time.perf_counter()
    solve(problem)
    return time.perf_counter() - start


def run() -> Iterator[Result]:
    problems = Problem(source="1"), Problem(source="1", terms="u_x + x u_y - u"), Problem(mode=1)
    runs = [[*map(_seconds, problems)] for _ in range(8)][1:]  # the first compiles the kernels
    plain, with_terms, mode = map(statistics.median, zip(*runs, strict=True))
    for what, own, limit in (("A solve with terms", with_terms, 1.5), ("The first eigenvalue", mode, 2)):
        yield Result(f"{what}, against f = 1", against(own, plain), own / plain, "× the time", at_most=limit)
