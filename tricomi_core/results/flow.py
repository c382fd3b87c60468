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
from tricomi_core.cases.fields import at_point
from tricomi_core.formulas import gas
from tricomi_core.formulas.measures import PLACES
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes.outlines import joined
from tricomi_core.results.nozzle import Nozzle, nozzle_of
from tricomi_core.results.sampling import Probe, Window
from tricomi_core.results.solution import Solution

FLOW_QUANTITIES = {"mach": "Mach number", "pressure": "Pressure p/p₀", "density": "Density ρ/ρ₀"}
LINE_LABELS = {
    "streamlines": "streamlines",
    "sonic": "sonic line",
    "mach": "Mach lines",
    "fan": "fan at the lip",
    "limiting": "limiting characteristic",
    "wall": "wall",
    "limit": "limit line",
}
_ON_TOP = ("limiting", "wall")  # of the streamlines
BANDS = 24
_COLUMNS, _BELOW, _ABOVE = 61, 36, 20
_STREAMLINES, _MACH_LINES = 14, 7


class Plane(NamedTuple):
    """The flow in one plane: the grid's points (rows, columns, 2), the bands with their values, and lines."""

    points: Floats
    bands: list[Floats]
    values: list[float]
    lines: dict[str, Floats]
    window: Window
    axes: tuple[str, str]


def _window(points: Floats) -> Window:
    low, high = points.reshape(-1, 2).min(axis=0), points.reshape(-1, 2).max(axis=0)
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
    mirrored: bool  # whether the physical plane has the other half too, about Y = 0
    shifts: tuple[str, str]  # what is taken off the measures of X and Y, to give those that are drawn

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
    if domain.roof.has_walls:  # at their feet the flow changes fastest
        across = np.sin(np.pi / 2 * across) * (1 - 1e-9)
    depths = domain.y_c * (1 + np.cos(np.linspace(0, np.pi, _BELOW + 1)))[:-1, None] / 2
    below = np.broadcast_arrays(domain.half_width(depths) * across, depths)
    shares = np.linspace(0, 1, 2 * _ABOVE + 1) ** 3 if domain.is_tall else np.linspace(0, 1, _ABOVE + 1)
    above = np.broadcast_arrays(across, shares[:, None] * domain.roof.height(across))
    x, y = np.concatenate([below, above], axis=1)
    return np.stack([domain.frame.x(x), domain.frame.y(y)], axis=-1)


def _level_lines(values: Floats, levels: Floats) -> list[Floats]:
    tracer = contourpy.contour_generator(z=values, line_type="Separate")
    return [np.asarray(line) for level in levels for line in tracer.lines(level)]


@lru_cache(maxsize=8)
def _fixed_parts(
    domain: Domain, quantity: str, nozzle: Nozzle
) -> tuple[Floats, list[float], list[Floats], dict[str, Floats]]:
    """What the domain and its kind of boundary decide: the quantity, its bands, and some lines."""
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
    leaving, arriving = (joined(_level_lines(x[: _BELOW + 1] + sign * reach, starts)) for sign in (-1, 1))
    sides = {-1: grid[_BELOW:, 0], 1: grid[_BELOW:, -1]}
    outline = [grid[: _BELOW + 1, 0], grid[_BELOW:, 0], grid[-1], grid[::-1, -1]]
    lines = {"mach": np.concatenate([leaving, arriving]), "outline": np.concatenate(outline)}
    if nozzle.axis:  # which is no edge of the whole flow
        lines["outline"] = joined([outline[0], sides[-nozzle.axis], grid[-1], grid[: _BELOW + 1, -1]])
        lines["axis"] = sides[nozzle.axis]
    if nozzle.lip:  # those that come from Γ1 all start there
        lines = {name: line for name, line in lines.items() if name != "mach"}
        lines |= {"fan": arriving, "limiting": grid[: _BELOW + 1, -1]}
    lines["sonic"] = grid[_BELOW]
    if nozzle.walls:
        lines["wall"] = joined([sides[side] for side in nozzle.walls])
    return values, middles, bands, lines


def _carried(points: Floats, parts: list[Floats]) -> list[Floats]:
    """Lines in the grid's columns and rows, as lines through its points in some plane."""
    places = np.concatenate(parts)
    rows_and_columns = np.nan_to_num(places[:, ::-1].T)
    carried = np.c_[
        *(map_coordinates(points[..., k], rows_and_columns, order=1, mode="nearest") for k in (0, 1))
    ]
    carried[np.isnan(places[:, 0])] = np.nan
    return np.split(carried, np.cumsum([len(part) for part in parts])[:-1])


def _plane(
    points: Floats, bands: list[Floats], values: list[float], lines: dict[str, Floats], axes: tuple[str, str]
) -> Plane:
    pieces = _carried(points, [*bands, *lines.values()])
    named = dict(zip(lines, pieces[len(bands) :], strict=True))
    return Plane(points, pieces[: len(bands)], values, named, _window(points), axes)


def _arrows(streamlines: list[Floats], hodograph: Plane, physical: Plane) -> Floats:
    """An arrowhead half way along what the physical window shows of each streamline."""
    left, right, bottom, top = physical.window
    heads, size = [], 0.02 * max(right - left, top - bottom)
    in_both = (_carried(plane.points, streamlines) for plane in (hodograph, physical)) if streamlines else ()
    for state, line in zip(*in_both, strict=True):
        shown = (line > [left, bottom]).all(axis=1) & (line < [right, top]).all(axis=1)
        lengths = np.append(0, np.hypot(*np.diff(line[shown], axis=0).T).cumsum())
        if lengths[-1] > 3 * size:
            X, Y, angle = (
                np.interp(lengths[-1] / 2, lengths, part[shown]) for part in (*line.T, state[:, 0])
            )
            head = X + 1j * Y + size * np.exp(1j * angle) * np.array([-1 + 0.45j, 0, -1 - 0.45j])
            heads.append(np.c_[head.real, head.imag])
    return joined(heads)


def _mirrored(plane: Plane) -> Plane:
    """The physical plane with its other half."""
    return plane._replace(
        bands=[*plane.bands, *(band * [1, -1] for band in plane.bands)],
        values=2 * plane.values,
        lines={name: joined([line, line * [1, -1]]) for name, line in plane.lines.items()},
    )


def _nozzle_window(points: Floats, nozzle: Nozzle) -> Window:
    """Both halves of a jet. With a lip it is the mouth alone, as the vessel is many times larger."""
    if not nozzle.lip:
        return _window(np.array([points, points * [1, -1]]))
    radius, end = abs(points[_BELOW, 0, 1]), points[: _BELOW + 1, :, 0].max()
    return -1.9 * radius, end + 0.35 * radius, -1.5 * radius, 1.5 * radius


def _limit_lines(jacobian_terms: tuple[Floats, Floats], stream: Floats, nozzle: Nozzle) -> list[Floats]:
    """Where the map's Jacobian, a multiple of ψ_y² + K ψ_x², changes sign."""
    sizes = np.abs(jacobian_terms).sum(axis=0)
    # Where ψ is all but flat, the sign is only noise.
    jacobian = sum(jacobian_terms) + 1e-6 * np.median(sizes)
    if nozzle.lip:  # there the map rightly collapses, and ψ is singular where Γ2 ends
        jacobian += 0.05 * sizes
        unjudged = np.abs(stream - stream[_BELOW, 0]) < 0.1 * np.ptp(stream)
        unjudged[_BELOW - 2 :, -3:] = True
        jacobian = np.where(unjudged, np.abs(jacobian), jacobian)
    return _level_lines(jacobian, np.zeros(1))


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
    nozzle = nozzle_of(solution.problem)
    values, middles, bands, fixed = _fixed_parts(domain, quantity, nozzle)
    levels = np.linspace(stream.min(), stream.max(), _STREAMLINES // (2 if nozzle.axis else 1) + 2)[1:-1]
    streamlines = _level_lines(stream, levels)
    lines = {"streamlines": joined(streamlines)}
    lines = {name: line for name, line in fixed.items() if name not in _ON_TOP} | lines | fixed
    terms = up**2, np.nan_to_num(domain.K(y=probe.y)).reshape(up.shape) * across**2
    if limit := _limit_lines(terms, stream, nozzle):
        lines["limit"] = joined(limit)

    hodograph = _plane(flow_grid(domain), bands, middles, lines, ("flow angle x", "y"))
    if domain.is_tall:
        near = hodograph.points[hodograph.points[..., 1] < -1.7 * domain.frame.y(domain.y_c)]
        hodograph = hodograph._replace(window=_window(near))
    origins = (nozzle.lip if nozzle.axis else None, nozzle.on_axis)
    points = np.stack([X, Y], axis=-1) - [
        solution.physical(*at)[k] if at else 0 for k, at in enumerate(origins)
    ]
    axes = ("X, from the lip" if origins[0] else "X", "Y, from the axis" if origins[1] else "Y")
    physical = _plane(points, bands, middles, lines, axes)
    if nozzle.axis:
        physical = physical._replace(window=_nozzle_window(points, nozzle))
    physical.lines["arrows"] = _arrows(streamlines, hodograph, physical)
    across_shift, up_shift = (
        f" - {at_point(name, *at)}" if at else "" for name, at in zip(PLACES, origins, strict=True)
    )
    return Flow(
        hodograph,
        _mirrored(physical) if nozzle.axis else physical,
        quantity,
        values,
        bool(nozzle.axis),
        (across_shift, up_shift),
    )
