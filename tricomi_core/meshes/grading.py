"""How element sizes and penalties shrink towards the corners, where solutions are singular.

Near a corner a solution looks alike at every scale. At the ends of the base that likeness is
stretched: a depth t goes with the width ∫ √(−K) that a characteristic crosses in it, which is
⅔ t^(3/2) for K = y. Elements and penalties follow it, so each layer of the mesh meets the same problem.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.domain import Domain

_DEPTH_BASE = 0.3  # the error left in the innermost element is aimed at (0.3 h)^p
_LEAST_ERROR = 1e-10  # aiming lower would only sample the rounding in the data's formulas
_SMALLEST = 1e-8  # next to x = ±1 a float then still resolves an element to eight digits
_RADIUS = 0.2


@dataclass(frozen=True)
class Corner:
    """A point near which u may behave like ρ^`power`, with ρ the distance from it."""

    label: str
    x: float
    y: float
    power: float
    radius: float  # elements shrink within this distance
    weight_power: float  # the penalties carry min(1, ρ) to this power

    def innermost(self, p: int, h: float) -> float:
        """The width of the smallest elements."""
        return max(_SMALLEST, math.pow(max((_DEPTH_BASE * h) ** p, _LEAST_ERROR), 1 / (2 * self.power)))

    def share(self, distance: Floats, p: int, h: float) -> Floats:
        """The size of elements at a distance ρ, over ρ.

        The size h (ρ/radius)^(1 − power/p) spreads the error of ρ^power evenly. Deeper in, where that
        would exceed ρ, the layers are geometric.
        """
        return np.minimum(h / distance * (distance / self.radius) ** (1 - self.power / p), 1)


class Scaling(NamedTuple):
    """The penalties' weight and the elements' stretch, as arrays (n,) at some points."""

    weight: Floats  # on the penalties: 1 far from every corner
    stretch: Floats  # the width of a well-shaped element over its height


def _kink(domain: Domain, x: float) -> Corner:
    """The corner at a kink of the roof.

    Its power is π over its angle, in coordinates in which the equation there is Laplace's.
    """
    step = 1e-7
    before, top, after = domain.roof.height(x + step * np.array([-1, 0, 1]))
    slopes = np.sqrt(domain.K(y=top)) * np.array([top - before, after - top]) / step
    power = float(np.pi / max(np.pi + np.diff(np.arctan(slopes))[0], np.pi / 2))
    # A re-entrant kink has a power below 1. To admit that, its weight falls faster.
    extra = round(float(np.clip(4 * (1 - power), 0, 1)), 2)
    return Corner("a kink of the roof", x, float(top), power, _RADIUS, 1 + extra)


def _right_end(domain: Domain) -> Corner:
    """(1, 0), where u is the more singular the steeper the roof. A vertical one takes the weight ρ^2.5."""
    step = 1e-12
    rise = float(domain.roof.height(1 - step))
    steepness = np.arctan2(max(rise, float(domain.characteristics.reach(-rise))), step) / (np.pi / 2)
    return Corner(domain.frame.end(1), 1, 0, 0.5, 0.35, round(1 + 1.5 * float(steepness), 2))


class Grading:
    """The corners of a domain, and the sizes and weights that they call for.

    Penalties with the weight ρᵏ admit powers above 1 − k/2, so much more than k = 2 admits errors that grow.
    They stay in balance with A_h at every scale if the multiplier falls like ρᵏ⁻¹; otherwise one of the two
    swamps the other.
    """

    def __init__(self, domain: Domain) -> None:
        self.corners = [
            _right_end(domain),
            Corner(domain.frame.end(-1), -1, 0, 1, _RADIUS, 1),
            Corner("the lowest point", 0, domain.y_c, 1.5, _RADIUS, 1),
            *(_kink(domain, x) for x in domain.roof.breaks[1:-1]),
        ]
        depths = -domain.y_c * np.geomspace(1e-10, 1, 201)
        widths = np.maximum.accumulate(np.maximum(domain.characteristics.reach(-depths), 1e-100))
        self._log_depths, self._log_widths = np.log(depths), np.log(widths)

    def _depth_of(self, width: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(np.log(width), self._log_widths, self._log_depths)))

    def _distances(self, corner: Corner, points: Floats, least: float = 1e-30) -> tuple[Floats, Floats]:
        """The distance ρ of points (n, 2) from a corner, as a width and as the height that goes with it."""
        across, up = np.abs(points - [corner.x, corner.y]).T
        if corner.y:
            distance = np.maximum(np.hypot(across, up), least)
            return distance, distance
        height = np.hypot(up, self._depth_of(np.maximum(across, least)))
        return np.exp(np.interp(np.log(height), self._log_depths, self._log_widths)), height

    def sizes(self, points: Floats, p: int, h: float) -> Floats:
        """The wanted width and height (n, 2) of elements."""
        sizes = np.full(points.shape, h, dtype=float)
        for corner in self.corners:
            width, height = self._distances(corner, points, corner.innermost(p, h))
            share = corner.share(width, p, h)
            near = width < max(corner.radius, h)
            sizes[near] = np.minimum(sizes, share[:, None] * np.c_[width, height])[near]
        return sizes

    def added_elements(self, p: int, h: float) -> int:
        """About how many elements the grading adds, for estimates of time and memory."""
        total = 0.0
        for corner in self.corners:
            # Rings at equal steps of ln ρ, each across half a turn.
            rings, step = np.linspace(np.log(corner.innermost(p, h)), np.log(corner.radius), 40, retstep=True)
            total += 7 * max(step, 0) * (corner.share(np.exp(rings), p, h) ** -2.0).sum()
        return round(total)

    def scaling(self, points: Floats) -> Scaling:
        weight, stretch = np.ones((2, len(points)))
        for corner in self.corners:
            width, height = np.minimum(1, self._distances(corner, points))
            weight *= width**corner.weight_power
            stretch *= width / height
        return Scaling(weight, stretch)

    def damping(self, points: Floats, vanishing: bool) -> Floats:
        """The factor (n,) that makes a multiplier fall like ρᵏ⁻¹. A `vanishing` one brings a ρ at (1, 0)."""
        factor = np.ones(len(points))
        for corner in self.corners:
            power = corner.weight_power - (2 if vanishing and corner.x == 1 else 1)
            factor *= np.minimum(1, self._distances(corner, points)[0]) ** max(0, power)
        return factor


@lru_cache(maxsize=32)
def grading_of(domain: Domain) -> Grading:
    return Grading(domain)
