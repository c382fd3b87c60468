"""Whether a formula is finite on the domain, and whether it is smooth there. Both are found by sampling."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import Patch, Point, crease, near, singular_point, zero_of
from tricomi_core.geometry.domain import Domain

_AT_CORNER = 1e-3
_STEPS = np.geomspace(1e-2, 1e-6, 5)
_SIDES = (0, -1, 1)  # of the axis x = 0, for Γ0, Γ1 and Γ2


@lru_cache(maxsize=128)
def _patches(domain: Domain, piece: int | None = None) -> list[Patch]:
    """The unit square mapped onto the two regions, or onto one piece of the boundary: Γ0, Γ1 or Γ2."""

    def above(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        if piece is None:
            return 2 * s - 1, domain.roof.height(2 * s - 1) * t
        x, y = np.moveaxis(domain.roof.points(domain.roof.parameter(s)), -1, 0)
        return x, y

    def below(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        across = 2 * t - 1 if piece is None else _SIDES[piece]
        return domain.half_width(domain.y_c * s) * across, domain.y_c * s

    return [above, below] if piece is None else [below if piece else above]


def _approaches(domain: Domain, corner: Point, pieces: Collection[int] | None) -> Floats:
    """Points (paths, steps, 2) that near a corner: along some pieces, or also through the domain."""
    (x, y), breaks = corner, domain.roof.breaks
    s = breaks[domain.corners.index(corner) - 1]
    paths = []
    for side in (-1, 1):
        if y >= 0 and breaks[0] < s + side * _STEPS[-1] < breaks[-1] and (pieces is None or 0 in pieces):
            roof = domain.roof.points(s + side * _STEPS)
            from_wall = np.where(np.abs(roof[:, 0]) == 1, roof[:, 0] * _STEPS, 0)
            inner = roof - np.c_[from_wall, np.minimum(_STEPS, roof[:, 1] / 2)]
            paths += [roof, inner] if pieces is None else [roof]
        if y <= 0 and side != -x and (pieces is None or _SIDES.index(side) in pieces):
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


def infinite_point(domain: Domain, formula: Formula, pieces: Collection[int] | None = None) -> Point | None:
    """Where a formula is not finite: on the closed domain, or on some pieces of the boundary alone.

    A corner at which it has a limit does not count, though the formula be 0/0 there.
    """
    excused: list[Point] = []
    for patch in _patches(domain) if pieces is None else (_patches(domain, piece)[0] for piece in pieces):
        while point := singular_point(formula, patch, excused):
            corner = next((corner for corner in domain.corners if near(corner, *point, _AT_CORNER)), None)
            if corner is None or corner in excused:
                return point
            if not _has_limit(formula, _approaches(domain, corner, pieces)):
                return corner
            excused.append(corner)
    return None


def interior_points(domain: Domain) -> Floats:
    """Some thousand points (n, 2), well inside."""
    s, t = np.meshgrid(*[np.linspace(0.01, 0.98, 24)] * 2)
    return np.concatenate([np.stack(patch(s, t), axis=-1).reshape(-1, 2) for patch in _patches(domain)])


def piece_points(domain: Domain, piece: int, along: Floats) -> tuple[Floats, Floats]:
    """x and y on Γ0, from left to right, or on Γ1 or Γ2, from the axis down, for `along` in [0, 1]."""
    return _patches(domain, piece)[0](along, along)


def crease_point(domain: Domain, formula: Formula) -> Point | None:
    """Where a formula or its gradient jumps inside the domain."""
    point = crease(formula, interior_points(domain))
    return point if point and domain.contains(*np.array([point]).T).all() else None


def is_smooth(domain: Domain, formula: Formula) -> bool:
    """Whether a formula is smooth on the closed domain.

    Two smooth halves that join along the axis with one gradient count too, as the mesh follows the axis.
    """
    s, t = np.meshgrid(*[np.linspace(1e-6, 1 - 1e-6, 41)] * 2)
    for patch in _patches(domain):
        if any(zero_of(part, patch) for part in (*formula.divisors(), *formula.branches())):
            return False
        if any(np.ptp(np.sign(switch(*patch(s, t)))) for switch in formula.switches()):
            return False
    return crease_point(domain, formula) is None
