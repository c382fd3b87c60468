"""The solution along a line through the domain, or along its boundary."""

from dataclasses import dataclass

import numpy as np

from dashboards.plots.rasters import mesh_key
from tricomi_core.arrays import Floats
from tricomi_core.formulas import read_formula
from tricomi_core.results.sampling import Probe
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

_POINTS = 600


@dataclass(frozen=True)
class Cut:
    along: str
    position: Floats
    discrete: Floats
    reference: Floats
    reference_label: str
    line: Floats | None  # its two ends, to draw over the fields
    parts: tuple[str, ...] = ()  # the name of each unit of the abscissa, along the boundary


def _boundary(solution: Solution) -> Cut:
    """Clockwise from the apex: Γ1, Γ0 and Γ2, a unit of the abscissa for each."""
    mesh, problem = solution.polynomial.mesh, solution.problem
    roof, left, right = mesh.domain.boundary()
    parts = (left[::-1], roof, right)
    lengths = [np.append(0, np.hypot(*np.diff(part, axis=0).T).cumsum()) for part in parts]
    position = np.concatenate([start + length / length[-1] for start, length in enumerate(lengths)])
    x, y = np.concatenate(parts).T
    data = np.array(read_formula(problem.exact or problem.dirichlet or "0")(x, y))
    data[-len(right) :] = np.nan
    along, names = "clockwise from the lowest point", ("Γ₁", "Γ₀", "Γ₂")
    return Cut(along, position, solution(x, y), data, "g, as imposed", None, names)


def cut_of(cache: MemoryCache, solution: Solution, direction: str, at: float) -> Cut:
    if direction == "boundary":
        return _boundary(solution)
    mesh = solution.polynomial.mesh
    horizontal = direction == "horizontal"
    low, high = (-1.0, 1.0) if horizontal else (mesh.domain.y_c, mesh.domain.roof.top)
    position = np.linspace(low, high, _POINTS)
    points = np.c_[position, np.full(_POINTS, at)][:, :: 1 if horizontal else -1]
    probe = cache.remember((mesh_key(solution), direction, at), lambda: Probe(mesh, *points.T))
    return Cut(
        f"x, at y = {at:g}" if horizontal else f"y, at x = {at:g}",
        position,
        probe.sample(solution, "solution"),
        probe.sample(solution, "exact"),
        "exact u" if solution.estimate is None else "finer solution",
        points[probe.inside][[0, -1]] if probe.inside.any() else None,
    )
