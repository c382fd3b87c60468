"""What it costs to move a named constant, and to move a slider in the Flow view."""

import cProfile
import pstats
import statistics
from collections.abc import Iterator

from benchmarks.hall import measure
from benchmarks.harness import Server
from benchmarks.report import Result, against, medians
from benchmarks.visitor import Visitor
from tricomi_core import Method, Problem, solve

_SET_UP = {"generate_mesh", "graded_cells", "assemble"}


def _constant_moves() -> Iterator[Result]:
    def move(k: float) -> None:
        solve(Problem(preset="airy", let={"k": k}), Method())

    move(8)
    with cProfile.Profile() as profile:
        for k in range(1, 6):
            move(k)
    called = pstats.Stats(profile).get_stats_profile().func_profiles
    count = sum(int(called[name].ncalls) for name in _SET_UP & called.keys())
    yield Result(
        "Meshings and assemblies in five moves of a constant", "k of the Airy mode", count, "", at_most=0
    )
    ours, fresh = medians(
        [0.01 * n for n in range(1, 8)],
        lambda step: move(5 + step),
        lambda step: solve(Problem(preset="airy", d=0.5 + step), Method()),
    )
    yield Result("A constant's move, against a move of d", against(ours, fresh), ours / fresh, "× the time")


def _angle_moves() -> Result:
    solve(Problem(preset="slit"))
    ours, ellipse = medians(
        range(9),
        lambda step: solve(Problem(preset="slit", let={"angle": 11 + 9.5 * step})),
        lambda step: solve(Problem(preset="source", roof="ellipse", d=0.5 + step / 10)),
    )
    name = "A move of the slit's angle, against one of d under the ellipse"
    return Result(name, against(ours, ellipse), ours / ellipse, "× the time", at_most=1.5)


async def _flow_moves(server: Server) -> list[Result]:
    visitors = [Visitor(), Visitor()]
    for visitor, view in zip(visitors, ("flow", "solution"), strict=True):
        await visitor.open(f"{server.url}?preset=ringleb&view={view}")
        await visitor.picture()
    waits = []
    for turn in range(21):
        waits.append([await each.redraw(11 + turn + place / 2) for place, each in enumerate(visitors)])
    for visitor in visitors:
        await visitor.close()
    flow, solution = (statistics.median(column) for column in zip(*waits, strict=True))
    name = "A move in the Flow view, against one in the Solution view"
    return [Result(name, against(flow, solution), flow / solution, "× the time", at_most=2)]


def run() -> Iterator[Result]:
    yield from _constant_moves()
    yield _angle_moves()
    yield from measure(_flow_moves)
