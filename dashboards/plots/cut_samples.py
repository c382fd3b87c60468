"""The solution along a line through the domain, or along its boundary."""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.readers import boundary_fields, scaled_formula
from tricomi_core.results.sampling import Probe, bounding_window
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

_POINTS = 600


@dataclass(frozen=True)
class Cut:
    """u_h and what it is compared with, as arrays (points,) along a line or the boundary."""

    along: str
    position: Floats
    points: Floats  # (points, 2), in the user's coordinates
    discrete: Floats
    reference: Floats
    reference_label: str
    line: Floats | None  # its two ends, to draw over the fields
    parts: tuple[str, ...] = ()  # the name of each unit of the abscissa, along the boundary

    def point_at(self, position: float) -> tuple[float, float]:
        """x and y at a position. On the boundary it is the nearest sample, as a chord may lie outside."""
        if self.parts:
            position = self.position[np.abs(self.position - position).argmin()]
        x, y = (float(np.interp(position, self.position, part)) for part in self.points.T)
        return x, y


def _boundary(solution: Solution) -> Cut:
    """The cut clockwise from the lowest point: Γ1, Γ0 and Γ2, with a unit of the abscissa for each."""
    mesh, problem = solution.polynomial.mesh, solution.problem
    roof, left, right = mesh.domain.boundary()
    parts = (left[::-1], roof, right)
    lengths = [np.append(0, np.hypot(*np.diff(part, axis=0).T).cumsum()) for part in parts]
    position = np.concatenate([start + length / length[-1] for start, length in enumerate(lengths)])
    x, y = np.concatenate(parts).T
    pieces, data = np.repeat([1, 0, 2], [len(part) for part in parts]), np.full(len(x), np.nan)
    for name, own in boundary_fields(problem).items():
        data = np.where(np.isin(pieces, own), scaled_formula(problem, name)(x, y), data)
    discrete = solution.polynomial.on(mesh.elements_at(x, y), x, y)
    along, names = "clockwise from the lowest point", ("Γ₁", "Γ₀", "Γ₂")
    return Cut(
        along, position, mesh.domain.frame.outside(np.c_[x, y]), discrete, data, "g, as imposed", None, names
    )


def cut_of(cache: MemoryCache, solution: Solution, direction: str, at: float) -> Cut:
    """The "horizontal" or "vertical" cut at a coordinate of the user's, or the "boundary"."""
    if direction == "boundary":
        return _boundary(solution)
    mesh = solution.polynomial.mesh
    horizontal = direction == "horizontal"
    left, right, bottom, top = bounding_window(mesh.domain)
    low, high = (left, right) if horizontal else (bottom, top)
    position = np.linspace(low, high, _POINTS)
    points = np.c_[position, np.full(_POINTS, at)][:, :: 1 if horizontal else -1]
    probe = cache.remember((mesh.key, direction, at), lambda: Probe(mesh, *points.T))
    return Cut(
        f"x, at y = {at:g}" if horizontal else f"y, at x = {at:g}",
        position,
        points,
        probe.sample(solution, "solution"),
        probe.sample(solution, "exact"),
        "exact u" if solution.estimate is None else "finer solution",
        points[probe.inside][[0, -1]] if probe.inside.any() else None,
    )
