"""Fitting a source's place from readings, against a default solve. Each starts in a new process."""

import statistics
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import ROOT
from benchmarks.released import printed
from benchmarks.report import Result, against
from tricomi_core import Problem, solve

_TIMED = """import time
from tricomi_core import Problem, find, solve

start = time.perf_counter()
assert {call}.status == "ok"
print(time.perf_counter() - start)"""
_SIGMA = 0.01


def run() -> Iterator[Result]:
    x, y = np.tile([-0.4, -0.1, 0.2, 0.5], 3), np.repeat([0.15, -0.2, -0.5], 4)
    u = solve(Problem(preset="source", let={"x0": 0.2, "y0": -0.1}))(x, y)
    u += _SIGMA * np.random.default_rng(0).standard_normal(len(u))
    readings = {"x": x.tolist(), "y": y.tolist(), "u": u.tolist(), "sigma": [_SIGMA] * len(u)}
    free = {"let.x0": (-0.6, 0.6), "let.y0": (-0.8, 0.3)}
    calls = f'find(Problem(preset="source"), free={free}, data={readings})', 'solve(Problem(preset="source"))'
    runs = [[printed(ROOT, _TIMED.format(call=call)) for call in calls] for _ in range(5)]
    fit, one = map(statistics.median, zip(*runs, strict=True))
    yield Result(
        "Fitting a source's place from 12 readings, from cold",
        against(fit, one),
        fit / one,
        " default solves",
        at_most=3,
    )
