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
from tricomi_core.cases.readers import conditions, domain
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.seams import size_on, trace

Point = tuple[float, float]
_ALONG = np.linspace(0.001, 0.999, 60)


class Nozzle(NamedTuple):
    """A flow's straight streamlines, each as its side −1 or 1, and two points in the user's coordinates."""

    walls: tuple[int, ...]
    axis: int | None
    on_axis: Point | None
    lip: Point | None


@lru_cache(maxsize=32)
def nozzle_of(problem: Problem) -> Nozzle:
    shape = domain(problem)
    frame, on_roof, on_left = (
        shape.frame,
        conditions(problem)[Piece.ROOF].g,
        conditions(problem)[Piece.LEFT].g,
    )
    size = max(size_on(shape, on_roof, Piece.ROOF), size_on(shape, on_left, Piece.LEFT))

    def is_level(values: Floats) -> bool:
        return bool(np.ptp(values) < 1e-9 * size)

    heights = dict(zip((-1, 1), shape.roof.walls, strict=True))
    straight = [side for side, top in heights.items() if top and is_level(on_roof(side, top * _ALONG))]
    axis = next((side for side in straight if frame.x(side) == 0), None)
    return Nozzle(
        tuple(side for side in straight if side != axis),
        axis,
        (0.0, float(f"{frame.y(heights[axis] / 4):.3g}")) if axis else None,
        (frame.left, 0.0) if is_level(trace(shape, on_left, Piece.LEFT, _ALONG)) else None,
    )
