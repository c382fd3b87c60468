"""What a case will cost, estimated before anything is meshed."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import domain, treated_seams
from tricomi_core.dg.spaces import unknowns_per_element
from tricomi_core.failures import InputError
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import Seams
from tricomi_core.meshes.grading import grading_of
from tricomi_core.meshes.growth import weighted_area
from tricomi_core.runtime.memory import GIGABYTE

DEFAULT_MEMORY_GB = 6.0
REFERENCE_SPACE = "embedded-trefftz"
REFERENCE_EXTRA_DEGREES = 2
_BATCH_POINTS = 1_200_000  # of quadrature, over all of a batch: about 60 MB of samples


Footprint = Callable[[Problem, Method], float]  # a peak, in bytes


class _Solve(NamedTuple):
    """The sizes that decide what one solve costs."""

    elements: int
    p: int
    monomials: int
    unknowns: int  # of one element


@lru_cache(maxsize=1024)
def element_count(shape: Domain, p: int, h: float, graded: bool, seams: Seams = ()) -> int:
    """An estimate of a mesh's size.

    Equilateral triangles in the area, and some more where the corners force small ones.
    """
    plain = round(weighted_area(shape) / (math.sqrt(3) / 4 * h**2) + 0.2 * shape.perimeter / h) + 20
    return plain + grading_of(shape, seams).added_elements(p, h) if graded else plain


def _solves(problem: Problem, method: Method, elements: int | None = None) -> list[_Solve]:
    """The solve itself, and the finer one for an estimate. An adapted mesh gives its `elements`."""
    plans = [(method.space, method.p, is_graded(problem, method))]
    if problem.exact is None:
        plans.append((REFERENCE_SPACE, method.p + REFERENCE_EXTRA_DEGREES, True))
    shape, seams = domain(problem), treated_seams(problem)
    counts = [element_count(shape, p, method.h, graded, seams) for _, p, graded in plans]
    counts[0] *= 6 if method.cells == "polygons" else 1  # their small triangles
    added = elements - counts[0] if elements else 0
    return [
        _Solve(count + added, p, unknowns_per_element("standard", p), unknowns_per_element(space, p))
        for count, (space, p, _) in zip(counts, plans, strict=True)
    ]


def _fill(elements: int) -> float:
    """Blocks of the LU factors for each element."""
    return max(5.0, 3.2 * math.log2(elements) - 15)


def _peak(solve: _Solve) -> float:
    elements, p, monomials, unknowns = solve
    kept = 20 * monomials**2 + 4 * monomials * unknowns + 18 * unknowns**2
    tables = 5 * (p + 3) ** 2 * (monomials + 6)
    factors = 2 * _fill(elements) * unknowns**2
    return 8 * elements * (kept + max(tables, factors))


def memory_bytes(problem: Problem, method: Method, elements: int | None = None) -> float:
    """A process's peak memory for a case.

    The counts are of arrays alive at once. docs/benchmarks.md compares the result with measurement.
    """
    peaks = [*map(_peak, _solves(problem, method, elements))]
    # A small reference's operator is still in the cache while that of the solve is built.
    beside = min(peaks[0], 0.1 * GIGABYTE) if peaks[1:] and peaks[1] < GIGABYTE else 0
    return 0.2 * GIGABYTE + max(peaks) + beside


def coercivity_bytes(problem: Problem, method: Method) -> float:
    """The peak for measuring coercivity, which needs no reference, but copies of the matrix for SciPy."""
    solve = _solves(problem, method)[0]
    return 0.2 * GIGABYTE + _peak(solve) + 8 * solve.elements * 40 * solve.unknowns * solve.monomials


def batch_size(problem: Problem, method: Method) -> int:
    """How many problems' data to take at once: the kernel's eight, or fewer where they would fill memory."""
    points = sum(elements * (p + 3) ** 2 for elements, p, _, _ in _solves(problem, method))
    return max(1, min(8, _BATCH_POINTS // points))


def seconds(problem: Problem, method: Method, elements: int | None = None) -> tuple[float, float]:
    """Rough times on one slow core: to set up, and then for each direct solve."""
    solves = _solves(problem, method, elements)
    set_ups = [elements * (2e-4 + 1.5e-6 * monomials**2) for elements, _, monomials, _ in solves]
    factorisations = [
        elements * _fill(elements) ** 1.7 * (1e-7 + 3.2e-9 * size**2) for elements, _, _, size in solves
    ]
    return sum(set_ups) + 2 * sum(factorisations[1:]), factorisations[0] + 0.003


def require_fit(
    problem: Problem,
    method: Method,
    memory_gb: float,
    limit: str = "the limit is",
    footprint: Footprint = memory_bytes,
) -> None:
    """Refuse a case that is estimated to need more memory. `limit` stands before that figure."""
    needed = footprint(problem, method) / GIGABYTE
    if needed > memory_gb:
        remedy = (
            "lower p, raise h or use a Trefftz space" if method.space == "standard" else "lower p or raise h"
        )
        if treated_seams(problem):
            coarser = (replace(method, h=h) for h in (0.125, 0.15, 0.2, 0.25, 0.3, 0.4) if h > method.h)
            if fitting := next((m for m in coarser if footprint(problem, m) <= memory_gb * GIGABYTE), None):
                remedy = f"the data's jumps and kinks take many elements, so raise h to {fitting.h:g}"
        raise InputError(
            f"p = {method.p} with h = {method.h:.3g} needs about {needed:.2g} GB of memory and {limit} "
            f"{memory_gb:.3g} GB; {remedy}."
        )
