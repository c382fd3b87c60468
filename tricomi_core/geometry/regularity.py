"""Whether a formula is finite on the domain, and whether it is smooth there. Both are found by sampling."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import Patch, Point, crease, near, singular_point, zero_of
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain

_AT_CORNER = 1e-3
_STEPS = np.geomspace(1e-2, 1e-6, 5)


@lru_cache(maxsize=128)
def _patch(domain: Domain, piece: Piece) -> Patch:
    """A piece of the boundary, as an image of the unit square."""
    return lambda s, _: domain.boundary[piece].at(s)


def _approaches(domain: Domain, corner: Point, pieces: Collection[Piece] | None) -> Floats:
    """Points (paths, steps, 2) that near a corner: along some pieces, or also through the domain."""
    (x, y), breaks = corner, domain.roof.breaks
    s = breaks[domain.corners.index(corner) - 1]
    paths = []
    for side, characteristic in ((-1, Piece.LEFT), (1, Piece.RIGHT)):
        if (
            y >= 0
            and breaks[0] < s + side * _STEPS[-1] < breaks[-1]
            and (pieces is None or Piece.ROOF in pieces)
        ):
            roof, normals = (of(s + side * _STEPS) for of in (domain.roof.points, domain.roof.normals))
            inner = roof - normals * np.minimum(_STEPS, roof[:, 1] / 2)[:, None]
            paths += [roof, inner] if pieces is None and domain.contains(*inner.T).all() else [roof]
        if y <= 0 and side != -x and (pieces is None or characteristic in pieces):
            heights = y + _STEPS if y else -_STEPS
            paths.append(np.c_[side * (domain.half_width(heights) - 1e-14), heights])
    return np.array(paths)


def _has_limit(formula: Formula, approaches: Floats) -> bool:
    """Whether the values, over all paths and from one step to the next, draw together."""
    values = formula(approaches[..., 0], approaches[..., 1])
    if not np.isfinite(values).all():
        return False
    outer, inner = np.ptp(values[:, :2]), np.ptp(values[:, -2:])
    return bool(inner <= max(0.7 * outer, 1e-3 * np.abs(values).max()))


def infinite_point(domain: Domain, formula: Formula, pieces: Collection[Piece] | None = None) -> Point | None:
    """Where a formula is not finite: on the closed domain, or on some pieces of the boundary alone.

    A corner at which it has a limit does not count, though the formula be 0/0 there.
    """
    excused: list[Point] = []
    for patch in domain.patches if pieces is None else (_patch(domain, piece) for piece in pieces):
        while point := singular_point(formula, patch, excused):
            corner = next((corner for corner in domain.corners if near(corner, *point, _AT_CORNER)), None)
            if corner is None or corner in excused:
                return point
            if not _has_limit(formula, _approaches(domain, corner, pieces)):
                return corner
            excused.append(corner)
    return None


def interior_points(domain: Domain) -> Floats:
    """Points (n, 2) well inside: a grid of 24 × 24 on each patch."""
    s, t = np.meshgrid(*[np.linspace(0.01, 0.98, 24)] * 2)
    return np.concatenate([np.stack(patch(s, t), axis=-1).reshape(-1, 2) for patch in domain.patches])


def crease_point(domain: Domain, formula: Formula) -> Point | None:
    """Where a formula or its gradient jumps inside the domain."""
    point = crease(formula, interior_points(domain))
    return point if point and domain.contains(*np.array([point]).T).all() else None


def is_smooth(domain: Domain, formula: Formula) -> bool:
    """Whether a formula is smooth on the closed domain.

    Two smooth halves that join along the axis with one gradient count too, as the mesh follows the axis.
    """
    s, t = np.meshgrid(*[np.linspace(1e-6, 1 - 1e-6, 41)] * 2)
    for patch in domain.patches:
        if any(zero_of(part, patch) for part in (*formula.divisors(), *formula.branches())):
            return False
        if any(np.ptp(np.sign(switch(*patch(s, t)))) for switch in formula.switches()):
            return False
    return crease_point(domain, formula) is None
