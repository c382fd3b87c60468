"""Whether a formula is finite on the domain, and whether it is smooth there. Both are found by sampling."""

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.zeros import Patch, Point, crease, near, singular_point, zero_of

_AT_CORNER = 1e-3
_STEPS = np.geomspace(1e-2, 1e-6, 5)


def _patches(domain: Domain, dirichlet_only: bool = False) -> tuple[Patch, Patch]:
    """The unit square mapped onto the two regions, or onto Γ0 and Γ1."""

    def above(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        return 2 * s - 1, domain.roof.height(2 * s - 1) * (1 if dirichlet_only else t)

    def below(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        return domain.half_width(domain.y_c * s) * (-1 if dirichlet_only else 2 * t - 1), domain.y_c * s

    return above, below


def _approaches(domain: Domain, corner: Point, dirichlet_only: bool) -> Floats:
    """Points (paths, steps, 2) that near a corner: along the boundary, and through the domain."""
    x, y = corner
    paths = []
    for side in (-1, 1):
        if y >= 0 and side != x:
            roof = domain.roof.points(x + side * _STEPS)
            paths += (
                [roof]
                if dirichlet_only
                else [roof, roof - np.c_[0 * _STEPS, np.minimum(_STEPS, roof[:, 1] / 2)]]
            )
        if y <= 0 and side != -x and not (dirichlet_only and side > 0):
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


def infinite_point(domain: Domain, formula: Formula, dirichlet_only: bool) -> Point | None:
    """Where a formula is not finite: on the closed domain, or on Γ0 ∪ Γ1 alone.

    A corner at which it has a limit does not count, though the formula be 0/0 there.
    """
    corners = [(0.0, domain.y_c), *((x, float(domain.roof.height(x))) for x in domain.roof.breaks)]
    excused: list[Point] = []
    for patch in _patches(domain, dirichlet_only):
        while point := singular_point(formula, patch, excused):
            corner = next((corner for corner in corners if near(corner, *point, _AT_CORNER)), None)
            if corner is None or corner in excused:
                return point
            if not _has_limit(formula, _approaches(domain, corner, dirichlet_only)):
                return corner
            excused.append(corner)
    return None


def crease_point(domain: Domain, formula: Formula) -> Point | None:
    """Where a formula or its gradient jumps inside the domain."""
    s, t = np.meshgrid(*[np.linspace(0.01, 0.98, 24)] * 2)
    points = np.concatenate([np.stack(patch(s, t), axis=-1).reshape(-1, 2) for patch in _patches(domain)])
    point = crease(formula, points)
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
