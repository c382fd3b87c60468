"""The solution along a line through the domain, or along its boundary."""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.readers import conditions
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.flux import has_flux
from tricomi_core.results.sampling import Probe, Window, bounding_window, overlap
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

_NEAR_END = np.geomspace(1e-9, 1e-3, 13)
_SHARES = np.concatenate([_NEAR_END, np.linspace(0, 1, 575)[1:-1], 1 - _NEAR_END[::-1]])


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
    roof, left, right = mesh.domain.outlines()
    parts = {Piece.LEFT: left[::-1], Piece.ROOF: roof, Piece.RIGHT: right}
    lengths = [np.append(0, np.hypot(*np.diff(part, axis=0).T).cumsum()) for part in parts.values()]
    position = np.concatenate([start + length / length[-1] for start, length in enumerate(lengths)])
    x, y = np.concatenate([*parts.values()]).T
    given = conditions(problem)
    data = np.concatenate(
        [
            given[piece].g(*own.T) if piece in given else np.full(len(own), np.nan)
            for piece, own in parts.items()
        ]
    )
    data[has_flux(mesh.domain, x, y)] = np.nan
    discrete = solution.polynomial.on(mesh.elements_at(x, y), x, y)
    along, names = "boundary, clockwise", ("Γ₁", "Γ₀", "Γ₂")
    return Cut(
        along, position, mesh.domain.frame.outside(np.c_[x, y]), discrete, data, "g, as imposed", None, names
    )


def cut_of(
    cache: MemoryCache, solution: Solution, direction: str, at: float, zoom: Window | None = None
) -> Cut:
    """The "horizontal" or "vertical" cut at a coordinate of the user's, or the "boundary".

    A line is cut to a zoomed window that it crosses.
    """
    if direction == "boundary":
        return _boundary(solution)
    mesh, horizontal = solution.polynomial.mesh, direction == "horizontal"
    whole, along = bounding_window(mesh.domain), int(not horizontal)
    seen = np.reshape((zoom and overlap(zoom, whole)) or whole, (2, 2))
    low, high = seen[1 - along]
    ends = tuple((seen if low <= at <= high else np.reshape(whole, (2, 2)))[along])
    # Closer towards the ends, where a solution may behave like a root.
    position = ends[0] + (ends[1] - ends[0]) * _SHARES
    points = np.c_[position, np.full(len(position), at)][:, :: 1 if horizontal else -1]
    probe = cache.remember((mesh.key, direction, at, ends), lambda: Probe(mesh, *points.T))
    return Cut(
        f"x, at y = {at:g}" if horizontal else f"y, at x = {at:g}",
        position,
        points,
        probe.sample(solution, "solution"),
        probe.sample(solution, "exact"),
        "exact u" if solution.estimate is None else "finer solution",
        points[probe.inside][[0, -1]] if probe.inside.any() else None,
    )
