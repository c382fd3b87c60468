"""The points at which a solution is singular, and how strongly."""

import math
from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import Seam

_DEPTH_BASE = 0.3  # the error left in the innermost element is aimed at (0.3 h)^p
_LEAST_ERROR = 1e-10  # aiming lower would only sample the rounding in the data's formulas
_SMALLEST = 1e-8  # next to x = ±1 a float then still resolves an element to eight digits
_RADIUS = 0.2
_ROUGHEST = 0.6  # the power that a jump is graded for: being bounded, it leaves little in a small element


@dataclass(frozen=True)
class Corner:
    """A point near which u may behave like ρ^`power`, with ρ the distance from it."""

    label: str
    x: float
    y: float
    power: float
    radius: float  # elements shrink within this distance
    weight_power: float  # the penalties carry min(1, ρ) to this power
    stretch: float = 1  # off the axis, the width that goes with a unit of height
    scale: float = 1  # of the elements round it, where they have grown far from the axis
    of_data: bool = False
    room: float = 1  # the distance to the next corner, where the data have put one close

    def innermost(self, p: int, h: float) -> float:
        """The width of the smallest elements."""
        usual = math.pow(max((_DEPTH_BASE * h) ** p, _LEAST_ERROR), 1 / (2 * self.power))
        return max(_SMALLEST, min(usual, self.room / 30) if self.of_data else usual)

    def share(self, distance: Floats, p: int, h: float) -> Floats:
        """The size of elements at a distance ρ, over ρ.

        The size h (ρ/radius)^(1 − power/p) spreads the error of ρ^power evenly. Deeper in, where that
        would exceed ρ, the layers are geometric.
        """
        return np.minimum(h / distance * (distance / self.radius) ** (1 - self.power / p), 1)


def _kink(domain: Domain, s: float) -> Corner:
    """The corner at a kink of the roof or at the top of a wall, by the roof's parameter.

    Its power is π over its angle, in coordinates in which the equation there is Laplace's.
    """
    points = domain.roof.points(s + 1e-7 * np.array([-1, 0, 1]))
    (x, y), (across, up) = points[1].tolist(), np.diff(points, axis=0).T
    turn = np.diff(np.arctan2(np.sqrt(domain.K(y=y)) * up, across))[0]
    power = float(np.pi / max((np.pi + turn) % (2 * np.pi), np.pi / 2))
    # A re-entrant kink has a power below 1. To admit that, its weight falls faster.
    extra = round(float(np.clip(4 * (1 - power), 0, 1)), 2)
    is_wall = abs(x) == 1 and y in domain.roof.walls
    return Corner("the top of a wall" if is_wall else "a kink of the roof", x, y, power, _RADIUS, 1 + extra)


def _right_end(domain: Domain) -> Corner:
    """(1, 0), where u is the more singular the steeper the roof. A vertical one takes the weight ρ^2.5."""
    steepness = domain.steepness(1)
    power, weight = 0.5 / max(1, steepness), round(1 + 1.5 * min(1, steepness), 2)
    return Corner(domain.frame.end(1), 1, 0, power, 0.35, weight)


def domain_corners(domain: Domain) -> list[Corner]:
    """A domain's corners: the right and left ends of its base, its lowest point, and its roof's kinks."""
    return [
        _right_end(domain),
        Corner(domain.frame.end(-1), -1, 0, 1, _RADIUS, 1),
        Corner("the lowest point", 0, domain.y_c, 1.5, _RADIUS, 1),
        *(_kink(domain, s) for s in domain.roof.breaks[1:-1]),
    ]


def seam_corner(seam: Seam, stretch: float) -> Corner:
    """The corner at a seam of the data. The weight rises from ρ at a kink to ρ² at a jump."""
    if seam.is_junction:
        return Corner("a change in the flux", seam.x, seam.y, seam.power, _RADIUS, 2, stretch, of_data=True)
    label = "a jump of the data" if seam.is_jump else "a kink of the data"
    power, weight = max(_ROUGHEST, seam.power), round(max(1, 2 - seam.power), 2)
    return Corner(label, seam.x, seam.y, power, _RADIUS, weight, stretch, of_data=True)
