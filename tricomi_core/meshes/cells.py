"""The domain, or a piece of its boundary, as smooth images of the unit square or interval.

Each cell lies in one element. They follow the true boundary and need no NGSolve, so any process can
integrate over them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tricomi_core.arrays import Floats, Integers
from tricomi_core.geometry.boundary import Piece, RoofCurve
from tricomi_core.meshes.triangulation import Triangulation, doubled_areas

_DEGREE = 16
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_INTERPOLATION = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))


class Sites(NamedTuple):
    """Points (cells, q) in the scaled coordinates, with the element (cells, 1) of each row."""

    elements: Integers
    x: Floats
    y: Floats
    density: Floats  # the user's area or length, for a unit of the parameters
    normal: tuple[Floats, ...] = ()  # along a line, in the user's coordinates


def _through(points: Floats) -> Floats:
    """The Chebyshev series (curves, terms, 2) through points (curves, nodes, 2)."""
    series: Floats = _INTERPOLATION @ (points - points[:, :1])  # from its start, as it may be very short
    series[:, 0] += points[:, 0]
    return series


def _straight(ends: Floats) -> Floats:
    series = np.zeros((len(ends), _DEGREE + 1, 2))
    series[:, 0], series[:, 1] = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / 2
    return series


def _curved(mesh: Triangulation, piece: Piece) -> Floats:
    """The series of the facets of Γ0, Γ1 or Γ2, each in the direction of its element's side."""
    domain, ends, along = mesh.domain, mesh.boundary[piece].ends, (_NODES + 1) / 2
    curve = domain.boundary[piece]
    if isinstance(curve, RoofCurve):
        return _through(curve.between(ends, along))
    # A characteristic is smooth in the root of the depth.
    start, stop = np.sqrt((ends[..., 1] / domain.y_c).clip(0, 1)).T[..., None]
    return _through(domain.characteristics.right(start + (stop - start) * along) * [curve.side, 1])


class Cells:
    """Curves t ↦ γ(t), or with `apexes` the fans (r, t) ↦ apex + r (γ(t) − apex), for r and t in [0, 1].

    `signs` makes a fan's area positive. On a curve it turns the normal outwards, and may halve its weight.
    """

    def __init__(
        self,
        mesh: Triangulation,
        elements: Integers,
        curves: Floats,
        signs: Floats,
        apexes: Floats | None = None,
    ) -> None:
        self.elements, self.dimension = elements, 1 if apexes is None else 2
        self._mesh, self._signs, self._apexes = mesh, signs, apexes
        self._curves, self._velocities = curves, chebyshev.chebder(curves, scl=2, axis=1)

    def sites(self, which: Integers, parameters: Floats) -> Sites:
        """In some cells, the grids that the values (dimension, cells, n) of t, or of r and t, span."""
        basis, frame = chebyshev.chebvander(2 * parameters[-1] - 1, _DEGREE), self._mesh.domain.frame
        points, velocity = basis @ self._curves[which], basis[..., :-1] @ self._velocities[which]
        elements, signs = self.elements[which, None], self._signs[which, None]
        if self._apexes is None:
            across, up = frame.half_width * velocity[..., 0], frame.height * velocity[..., 1]
            speed = np.hypot(across, up)
            turn = np.sign(signs) / np.maximum(speed, 1e-300)
            return Sites(
                elements, points[..., 0], points[..., 1], abs(signs) * speed, (turn * up, -turn * across)
            )
        apexes, r = self._apexes[which, None], parameters[0][..., None]
        rays = points - apexes
        swept = frame.area * signs * (rays[..., 0] * velocity[..., 1] - rays[..., 1] * velocity[..., 0])
        x, y = (apexes[..., k, None] + r * rays[:, None, :, k] for k in (0, 1))
        return Sites(elements, *(part.reshape(len(which), -1) for part in (x, y, r * swept[:, None])))

    def pieces(self, which: Integers, start: Floats, stop: Floats) -> "Cells":
        """The parts of some curves between two values of t."""
        t = start[:, None] + (stop - start)[:, None] * (_NODES + 1) / 2
        points = chebyshev.chebvander(2 * t - 1, _DEGREE) @ self._curves[which]
        return Cells(self._mesh, self.elements[which], _through(points), self._signs[which])

    def rays(self, which: Integers, t: Floats) -> Callable[[Integers, Floats], Sites]:
        """The rays from some fans' apexes to their points t. It gives the sites at r (n, q) on some (n,)."""
        assert self._apexes is not None
        rim, (x0, y0) = self.sites(which, np.stack([np.ones_like(t), t])[..., None]), self._apexes[which].T
        x0, y0 = x0[:, None], y0[:, None]

        def sites(ray: Integers, r: Floats) -> Sites:
            x, y = (apex[ray] + r * (end[ray] - apex[ray]) for apex, end in ((x0, rim.x), (y0, rim.y)))
            return Sites(rim.elements[ray], x, y, r * rim.density[ray])

        return sites


def _turns(mesh: Triangulation) -> Floats:
    return np.sign(doubled_areas(mesh.vertices[mesh.triangles]))


def domain_cells(mesh: Triangulation) -> Cells:
    """A fan for each inner element, and for each side of one at the boundary."""
    corners = mesh.vertices[mesh.triangles]
    curves = _straight(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2))
    used, apexes = np.tile([True, False, False], (len(mesh), 1)), corners[:, 2].copy()
    for piece, facets in mesh.boundary.items():
        curves[3 * facets.first + facets.side] = _curved(mesh, piece)
        used[facets.first], apexes[facets.first] = True, mesh.centres[facets.first]
    elements = np.nonzero(used)[0]
    return Cells(mesh, elements, curves[used.ravel()], _turns(mesh)[elements], apexes[elements])


def boundary_cells(mesh: Triangulation, piece: Piece) -> Cells:
    """The facets of Γ0, Γ1 or Γ2."""
    elements = mesh.boundary[piece].first
    return Cells(mesh, elements, _curved(mesh, piece), _turns(mesh)[elements])


def axis_cells(mesh: Triangulation) -> Cells:
    """The facets on y = 0, from both sides with half the weight each. The normal points up."""
    on_axis = mesh.elliptic[mesh.interior.first] != mesh.elliptic[mesh.neighbours]
    ends = np.tile(mesh.interior.ends[on_axis] * [1, 0], (2, 1, 1))
    elements = np.concatenate([mesh.interior.first[on_axis], mesh.neighbours[on_axis]])
    return Cells(mesh, elements, _straight(ends), np.sign(ends[:, 0, 0] - ends[:, 1, 0]) / 2)


def line_cells(mesh: Triangulation, start: Floats, stop: Floats) -> Cells:
    """A straight line in the domain, cut at the facets that it crosses. The normal points to its left."""
    first, second = mesh.interior.ends.transpose(1, 0, 2)

    def area(*corners: Floats) -> Floats:
        return doubled_areas(np.stack(np.broadcast_arrays(*corners), axis=1))

    before, after = area(first, second, start), area(first, second, stop)
    crossed = (before * after < 0) & (area(start, stop, first) * area(start, stop, second) <= 1e-28)
    shares = np.unique(np.r_[0, 1, before[crossed] / (before - after)[crossed]].round(13))
    points = start + shares[:, None] * (stop - start)
    ends = np.stack([points[:-1], points[1:]], axis=1)
    return Cells(mesh, mesh.elements_at(*ends.mean(axis=1).T), _straight(ends), -np.ones(len(ends)))
