"""Moves and sweeps on problems that are given by their data, at default settings."""

import statistics
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.harness import ROOT
from benchmarks.plain import KeptFactorisation
from benchmarks.released import SECOND_RELEASE, printed, release
from benchmarks.report import Result, against, medians, timed
from tricomi_core import Method, Problem, solve

_SWEEP = """import resource, statistics, time
from tricomi_core import Method, Problem, solve, sweep

def moves(gammas):
    for gamma in gammas:
        start = time.perf_counter()
        solve(Problem(preset="source"), Method(gamma1=gamma))
        yield time.perf_counter() - start

if {timing}:
    before = list(moves(range(10, 60)))[1:]
start = time.perf_counter()
values = dict(x0="-0.4:0.2:20", y0="-0.8:-0.2:{rows}")
table = sweep(Problem(preset="source"), workers=1, cache=False, let=values)
seconds = time.perf_counter() - start
assert table["centre_error"].notna().all()
move = statistics.median(before + list(moves(range(60, 110)))) if {timing} else 0
print([seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, move])"""
_ROOF = """import statistics, time
from tricomi_core import Method, Problem, solve
try:
    from tricomi_core.results.pipeline import Case, first_to_show
except ImportError:  # an earlier release, which has no picture before its estimate
    Case, first_to_show = lambda *case: case, lambda case: solve(*case)

def move(d):
    start = time.perf_counter()
    case = Problem(source="1", d=d), Method()
    first_to_show(Case(*case))
    picture = time.perf_counter() - start
    solve(*case)
    return picture, time.perf_counter() - start

move(0.5)  # loads the libraries
print([statistics.median(part) for part in zip(*map(move, (0.55, 0.6, 0.7, 0.8, 0.9)))])"""
_MAPS = """import time
from tricomi_core import Method, Problem, sweep

start, values = time.perf_counter(), "1e-5:1e5:30:log"
spaces = "standard,quasi-trefftz,embedded-trefftz"
sweep(Problem(), Method(p=3), space=spaces, gamma1=values, gamma23=values, workers=1, cache=False)
print(time.perf_counter() - start)"""


def _moves() -> Iterator[Result]:
    solve(Problem(preset="source"))
    script = KeptFactorisation()
    sliders: list[Callable[[int], object]] = [
        lambda n: solve(Problem(preset="source"), Method(gamma1=11 + n)),
        lambda n: solve(Problem(preset="source", let={"x0": n / 300})),
        lambda n: script.centre(n / 300, -0.6),
    ]
    # Fifteen moves of one slider in a row, as in a drag.
    rounds = [[medians(range(n, n + 15), slider)[0] for slider in sliders] for n in range(0, 75, 15)]
    penalty, ours, theirs = np.median(rounds, axis=0).tolist()
    name = "A move of x0, with its estimate and measures"
    yield Result(name, against(ours, penalty), ours / penalty, " penalty moves", at_most=6)
    yield Result("The script's, with neither", against(theirs, penalty), theirs / penalty, " penalty moves")


def _sweeps() -> Iterator[Result]:
    seconds, _, penalty = printed(ROOT, _SWEEP.format(rows=20, timing=True))
    each = seconds / 400
    yield Result(
        "A case of a 20 × 20 sweep", against(each, penalty), each / penalty, " penalty moves", at_most=3
    )
    start = timed(KeptFactorisation)
    script = KeptFactorisation()
    places = [(x, y) for x in np.linspace(-0.4, 0.2, 20) for y in np.linspace(-0.8, -0.2, 20)]
    theirs = (start + timed(lambda: [script.centre(*place) for place in places])) / 400
    yield Result(
        "The script's, with no estimate", against(theirs, penalty), theirs / penalty, " penalty moves"
    )
    # With no solve in the parent, whose size a new process inherits as its first peak.
    (few, small, _), (many, large, _) = (
        printed(ROOT, _SWEEP.format(rows=n, timing=False)) for n in (20, 200)
    )
    yield Result("Ten times the cases", against(many, few), many / few, "× the time", at_most=10)
    peaks = f"{large / 2**20:.2f} GB against {small / 2**20:.2f} GB"
    yield Result("The worker's peak memory then", peaks, round(large / small, 2), "×", at_most=1)


def _roof() -> Iterator[Result]:
    with release(SECOND_RELEASE) as released:
        runs = [[printed(tree, _ROOF) for tree in (ROOT, released)] for _ in range(3)]
    for stage, (what, target) in enumerate({"picture": 0.35, "estimate": 0.75}.items()):
        now, then = (statistics.median(run[tree][stage] for run in runs) for tree in (0, 1))
        name = f"A move of d with f = 1, until its {what}, against {SECOND_RELEASE}"
        yield Result(name, against(now, then), now / then, "× the time", at_most=target)


def _penalty_maps() -> Iterator[Result]:
    with release(SECOND_RELEASE) as released:
        runs = [[printed(tree, _MAPS) for tree in (ROOT, released)] for _ in range(4)]
    now, then = np.median(runs[1:], axis=0).tolist()  # in the first, the release fills its cache of kernels
    name = f"The three penalty maps of p = 3, against {SECOND_RELEASE}"
    yield Result(name, against(now, then), now / then, "× the time", at_most=1)


def run() -> Iterator[Result]:
    yield from _moves()
    yield from _sweeps()
    yield from _roof()
    yield from _penalty_maps()
