"""Single solves, at h = 0.1 and p = 4 unless stated."""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from benchmarks.plain import PlainScript
from benchmarks.report import GIGABYTE, Result, against, medians
from tricomi_core import Method, Problem, solve
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.problem import require_finite_data
from tricomi_core.dg.footprint import memory_bytes
from tricomi_core.dg.workspace import memory
from tricomi_core.geometry.domain import domain_of


def first_solve(method: Method, **problem: Any) -> None:
    """With nothing remembered. The multiplier's caches are keyed by the domain, so they go with it."""
    memory().clear()
    domain_of.cache_clear()
    require_finite_data.cache_clear()
    solve(Problem(**problem), method)


def _against_the_script(space: str) -> Iterator[Result]:
    def fresh_script(_: int) -> None:
        fresh = PlainScript(space, 4, 0.1)
        fresh.l2_error(fresh.solve())

    ours, theirs = medians(range(7), lambda _: first_solve(Method(space=space)), fresh_script)
    yield Result(f"First solve, {space}", against(ours, theirs), ours / theirs, "× the time", at_most=1.5)
    script = PlainScript(space, 4, 0.1)
    ours, theirs = medians(
        range(11, 26),
        lambda gamma: solve(Problem(), Method(space=space, gamma1=gamma)),
        lambda gamma: script.l2_error(script.solve((gamma, 0.1, 0.1, 0))),
    )
    target = 2 if space == "standard" else 4
    yield Result(f"Penalty move, {space}", against(ours, theirs), theirs / ours, "× faster", at_least=target)


def _peak_memory(method: Method, preset: str = "paper", at_most: float | None = None) -> Result:
    script = f"""import resource, sys
from tricomi_core import *
solve(Problem(preset={preset!r}), {method!r})
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))"""
    peak = int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
    name = f"Peak memory, {preset}, {method.space}, p = {method.p}, h = 1/{1 / method.h:g}"
    estimate = f"estimated {memory_bytes(Problem(preset=preset), method) / GIGABYTE:.2g} GB"
    return Result(name, estimate, peak / GIGABYTE, " GB", at_most=at_most)


def run() -> Iterator[Result]:
    yield _peak_memory(Method(space="standard", h=1 / 64), at_most=6)
    yield _peak_memory(Method(p=8, h=1 / 24))
    yield _peak_memory(Method(), "normal-curve")
    yield _peak_memory(Method(p=6, h=1 / 16), "half-disk")
    for space in SPACES:
        yield from _against_the_script(space)
    quasi, embedded = medians(
        range(3),
        lambda _: first_solve(Method(space="quasi-trefftz", p=8), exact="1/(2 + x² + y²)"),
        lambda _: first_solve(Method(p=8), exact="1/(2 + x² + y²)"),
    )
    name = "Quasi-Trefftz against embedded, p = 8, u = 1/(2 + x² + y²)"
    yield Result(name, against(quasi, embedded), quasi / embedded, "× the time", at_most=2)
    typed, plain = medians(
        range(7), lambda _: first_solve(Method(), K="y + y^3"), lambda _: first_solve(Method())
    )
    yield Result(
        "First solve, K = y + y³ against K = y", against(typed, plain), typed / plain, "× the time", at_most=2
    )
