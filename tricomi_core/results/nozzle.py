"""What a gas flow's boundary is in the physical plane, as its data tell.

Where ψ is constant on a wall of the hodograph, the flow keeps one angle along a streamline: that is a
straight wall, or at the angle 0 an axis of symmetry. Where ψ is constant on Γ1, so is φ, and all of Γ1 is one
point: a lip, with a fan of Mach lines.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import boundary_fields, domain, scaled_formula
from tricomi_core.geometry.regularity import piece_points
from tricomi_core.geometry.seams import size_on

Point = tuple[float, float]
_ALONG = np.linspace(0.001, 0.999, 60)


class Jet(NamedTuple):
    """A flow's straight streamlines, each as its side −1 or 1, and two points in the user's coordinates."""

    walls: tuple[int, ...]
    axis: int | None
    on_axis: Point | None
    lip: Point | None


@lru_cache(maxsize=32)
def jet_of(problem: Problem) -> Jet:
    shape = domain(problem)
    frame, data = (
        shape.frame,
        {
            piece: scaled_formula(problem, name)
            for name, own in boundary_fields(problem).items()
            for piece in own
        },
    )
    size = max(size_on(shape, data[piece], piece) for piece in (0, 1))

    def is_level(values: Floats) -> bool:
        return bool(np.ptp(values) < 1e-9 * size)

    heights = dict(zip((-1, 1), shape.roof.walls, strict=True))
    straight = [side for side, top in heights.items() if top and is_level(data[0](side, top * _ALONG))]
    axis = next((side for side in straight if frame.x(side) == 0), None)
    return Jet(
        tuple(side for side in straight if side != axis),
        axis,
        (0.0, float(f"{frame.y(heights[axis] / 4):.3g}")) if axis else None,
        (frame.left, 0.0) if is_level(data[1](*piece_points(shape, 1, _ALONG))) else None,
    )
