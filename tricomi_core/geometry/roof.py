"""The elliptic boundary Γ0, as a graph y = r(x) over −1 ≤ x ≤ 1."""

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.curves import bezier_pieces
from tricomi_core.geometry.zeros import kinks, singular_point

NAMED_ROOFS = {"tent": "1 - |x|", "ellipse": "sqrt((1 - x)(1 + x))"}
LOWEST, HIGHEST = 0.05, 5.0
_MOST_KINKS = 20


class Roof:
    def __init__(self, shape: str, d: float) -> None:
        self.formula = read_formula(f"{d!r}({NAMED_ROOFS[shape]})" if shape in NAMED_ROOFS else shape, "x")
        if point := singular_point(self.formula, lambda s, t: (2 * s - 1, t)):
            raise InputError(f"roof: it is not finite at x = {point[0]:.3g}; give a graph over −1 ≤ x ≤ 1.")
        x = np.linspace(-1, 1, 2001)
        heights = self.formula(x)
        for end in (0, -1):
            if abs(heights[end]) > 1e-7:
                raise InputError(
                    f"roof: it is {heights[end]:.3g} at x = {x[end]:g}; it must vanish at ±1, like 1-x^2."
                )
        if not (heights[1:-1] > 0).all():
            lowest = x[1:-1][heights[1:-1].argmin()]
            raise InputError(f"roof: it is not above the axis at x = {lowest:.3g}; keep it positive inside.")
        self.top = float(heights.max())
        if not LOWEST <= round(self.top, 12) <= HIGHEST:
            raise InputError(
                f"roof: its height is {self.top:.3g}; scale it to between {LOWEST} and {HIGHEST:g}."
            )
        corners = np.array(kinks(self.formula, -1, 1))
        if len(corners) > _MOST_KINKS:
            raise InputError(f"roof: it has {len(corners)} corners; give one with at most {_MOST_KINKS}.")
        jumps = np.abs(self.formula(corners + 1e-12) - self.formula(corners - 1e-12)) > 1e-4
        if jumps.any():
            raise InputError(f"roof: it jumps at x = {corners[jumps][0]:.3g}; give a continuous one.")
        self.breaks = [-1.0, *corners.tolist(), 1.0]

    def height(self, x: ArrayLike) -> Floats:
        return np.where(np.abs(x) < 1, self.formula(np.clip(x, -1, 1)), 0)

    def points(self, x: Floats) -> Floats:
        return np.stack([x, self.height(x)], axis=-1)

    def normals(self, x: Floats) -> Floats:
        """Outward unit normals (n, 2). The slope may be infinite at the two ends."""
        angle = np.arctan(self.formula.taylor(np.clip(x, -1 + 1e-15, 1 - 1e-15), 0, 1)[1, 0])
        return np.stack([-np.sin(angle), np.cos(angle)], axis=-1)

    def pieces(self) -> list[Floats]:
        """Bézier control points, from left to right."""
        return bezier_pieces(self.points, self.breaks)
