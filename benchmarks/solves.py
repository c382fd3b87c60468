"""Single solves, at h = 0.1 and p = 4 unless stated."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT
from benchmarks.plain import PlainScript
from benchmarks.released import printed, release
from benchmarks.report import Result, against, medians
from tricomi_core import Method, Problem, solve
from tricomi_core.cases import Case
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.readers import require_finite_data
from tricomi_core.dg.footprint import memory_bytes
from tricomi_core.dg.workspace import memory
from tricomi_core.geometry.domain import domain_of
from tricomi_core.runtime.memory import GIGABYTE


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
    target = 7 if space == "standard" else 15
    yield Result(f"Penalty move, {space}", against(ours, theirs), theirs / ours, "× faster", at_least=target)


def _cost(tree: Path, fields: dict[str, Any]) -> list[float]:
    """Seconds and peak gigabytes, in a process of its own."""
    script = f"""import resource, sys, time
from tricomi_core import solve
from tricomi_core.cases import Case
start = time.perf_counter()
solve(*Case.of({fields!r}))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print([time.perf_counter() - start, peak / {GIGABYTE}])"""
    return list(printed(tree, script))


def _peak_memory(peak: float | None = None, /, **fields: Any) -> Result:
    peak, estimate = peak or _cost(ROOT, fields)[1], memory_bytes(*Case.of(fields)) / GIGABYTE
    name = "Peak memory, " + ", ".join(f"{name} = {value}" for name, value in fields.items())
    return Result(
        name, f"{peak:.2g} GB against {estimate:.2g} GB", peak / estimate, "× the estimate", at_most=1
    )


def _largest() -> Iterator[Result]:
    fields = {"space": "standard", "h": "1/64"}
    with release() as released:
        (seconds, peak), (old_seconds, old_peak) = (_cost(tree, fields) for tree in (ROOT, released))
    name = "Standard, h = 1/64, against the first release"
    yield Result(name, against(seconds, old_seconds), seconds / old_seconds, "× the time", at_most=1)
    yield Result(name, f"{peak:.2g} GB against {old_peak:.2g} GB", peak / old_peak, "× the memory", at_most=1)
    yield _peak_memory(peak, **fields)


def run() -> Iterator[Result]:
    yield from _largest()
    yield _peak_memory(p=8, h="1/24")
    yield _peak_memory(preset="normal-curve")
    yield _peak_memory(preset="half-disk", p=6, h="1/16")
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
