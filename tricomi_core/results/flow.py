"""A gas flow's picture in the hodograph plane and in the physical one.

Every line is traced once, in the rows and columns of a grid over the domain, and then carried to each plane.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import contourpy
import numpy as np
from scipy.ndimage import map_coordinates

from tricomi_core.arrays import Floats
from tricomi_core.formulas import gas
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes.outlines import joined
from tricomi_core.results.sampling import Probe, Window
from tricomi_core.results.solution import Solution

FLOW_QUANTITIES = {"mach": "Mach number", "pressure": "Pressure p/p₀", "density": "Density ρ/ρ₀"}
LINE_LABELS = {
    "streamlines": "streamlines",
    "sonic": "sonic line",
    "mach": "Mach lines",
    "limit": "limit line",
}
BANDS = 24
_COLUMNS, _BELOW, _ABOVE = 61, 36, 20
_STREAMLINES, _MACH_LINES = 14, 7


class Plane(NamedTuple):
    """The flow in one plane: the grid's points (rows, columns, 2), a polygon for each band, and the lines."""

    points: Floats
    bands: list[Floats]
    lines: dict[str, Floats]

    @property
    def window(self) -> Window:
        low, high = self.points.min(axis=(0, 1)), self.points.max(axis=(0, 1))
        margin = np.maximum(0.04 * (high - low), 1e-12)
        (left, bottom), (right, top) = (low - margin).tolist(), (high + margin).tolist()
        return left, right, bottom, top


@dataclass(frozen=True, eq=False)
class Flow:
    """Both planes, coloured by one of `FLOW_QUANTITIES`."""

    hodograph: Plane
    physical: Plane
    quantity: str
    values: Floats  # at the grid's points
    band_values: list[float]

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    @property
    def folds(self) -> bool:
        return "limit" in self.physical.lines


@lru_cache(maxsize=8)
def flow_grid(domain: Domain) -> Floats:
    """Points (rows, columns, 2) in the user's coordinates, from the lowest point up to the roof."""
    across = np.linspace(-1, 1, _COLUMNS) * (1 - 1e-9)
    depths = domain.y_c * (1 + np.cos(np.linspace(0, np.pi, _BELOW + 1)))[:-1, None] / 2
    below = np.broadcast_arrays(domain.half_width(depths) * across, depths)
    above = np.broadcast_arrays(across, np.linspace(0, 1, _ABOVE + 1)[:, None] * domain.roof.height(across))
    x, y = np.concatenate([below, above], axis=1)
    return np.stack([domain.frame.x(x), domain.frame.y(y)], axis=-1)


def _level_lines(values: Floats, levels: Floats) -> list[Floats]:
    tracer = contourpy.contour_generator(z=values, line_type="Separate")
    return [np.asarray(line) for level in levels for line in tracer.lines(level)]


@lru_cache(maxsize=8)
def _fixed_parts(
    domain: Domain, quantity: str
) -> tuple[Floats, list[float], list[Floats], dict[str, Floats]]:
    """What the domain alone decides: the quantity, its bands' values and polygons, and some lines."""
    x, y = domain.frame.scale(*flow_grid(domain).transpose(2, 0, 1))
    values = gas.state(domain.frame.y(y))[quantity]
    tracer, edges = (
        contourpy.contour_generator(z=values, fill_type="OuterOffset"),
        np.linspace(values.min(), values.max(), BANDS + 1),
    )
    middles, bands = [], []
    for low, high in pairwise(edges):
        for points, offsets in zip(*tracer.filled(low - 1e-12, high + 1e-12), strict=True):
            middles.append(float(low + high) / 2)
            bands.append(np.asarray(points)[: np.asarray(offsets)[1]])
    reach, starts = domain.characteristics.reach(y[: _BELOW + 1]), np.linspace(-1, 1, _MACH_LINES + 2)[1:-1]
    rows, columns = np.mgrid[: len(values), :_COLUMNS].astype(float)
    grid = np.stack([columns, rows], axis=-1)
    lines = {
        "mach": joined(
            [line for sign in (-1, 1) for line in _level_lines(x[: _BELOW + 1] + sign * reach, starts)]
        ),
        "outline": np.concatenate([grid[: _BELOW + 1, 0], grid[-1], grid[_BELOW::-1, -1]]),
        "sonic": grid[_BELOW],
    }
    return values, middles, bands, lines


def _plane(points: Floats, bands: list[Floats], lines: dict[str, Floats]) -> Plane:
    parts = [*bands, *lines.values()]
    places = np.concatenate(parts)
    lifted = np.isnan(places[:, 0])
    rows_and_columns = np.nan_to_num(places[:, ::-1].T)
    carried = np.c_[
        *(map_coordinates(points[..., k], rows_and_columns, order=1, mode="nearest") for k in (0, 1))
    ]
    carried[lifted] = np.nan
    pieces = np.split(carried, np.cumsum([len(part) for part in parts])[:-1])
    return Plane(points, pieces[: len(bands)], dict(zip(lines, pieces[len(bands) :], strict=True)))


def flow_probe(solution: Solution) -> Probe:
    """The grid, located in a solution's mesh."""
    mesh = solution.polynomial.mesh
    x, y = flow_grid(mesh.domain).transpose(2, 0, 1)
    scaled = (part.ravel() for part in mesh.domain.frame.scale(x, y))
    return Probe(mesh, x, y, mesh.elements_at(*scaled).reshape(x.shape))


def flow_of(solution: Solution, quantity: str, probe: Probe) -> Flow:
    """A gas flow's picture, from a solution and its `flow_probe`. Raises `InputError` if it has none."""
    psi, domain = solution.polynomial, solution.polynomial.mesh.domain
    X, Y, stream, across, up = (
        part.on(probe.elements, probe.x, probe.y).reshape(probe.inside.shape)
        for part in (*solution.positions, psi, psi.differentiated(0), psi.differentiated(1))
    )
    values, middles, bands, fixed = _fixed_parts(domain, quantity)
    levels = np.linspace(stream.min(), stream.max(), _STREAMLINES + 2)[1:-1]
    lines = fixed | {"streamlines": joined(_level_lines(stream, levels))}
    # The map's Jacobian is a multiple of ψ_y² + K ψ_x². Where ψ is all but flat, its sign is only noise.
    terms = up**2, np.nan_to_num(domain.K(y=probe.y)).reshape(up.shape) * across**2
    jacobian = sum(terms) + 1e-6 * np.median(np.abs(terms[0]) + np.abs(terms[1]))
    if limit := _level_lines(jacobian, np.zeros(1)):
        lines["limit"] = joined(limit)
    planes = (_plane(points, bands, lines) for points in (flow_grid(domain), np.stack([X, Y], axis=-1)))
    return Flow(next(planes), next(planes), quantity, values, middles)
