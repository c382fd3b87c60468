"""The elliptic boundary Γ0, as a graph y = r(x) over −1 ≤ x ≤ 1."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.zeros import kinks, singular_point
from tricomi_core.geometry.curves import bezier_pieces
from tricomi_core.geometry.frame import Frame
from tricomi_core.geometry.reach import Reach

SCALED_ROOFS = {"tent": "1 - |x|", "ellipse": "sqrt((1 - x)(1 + x))"}  # those whose height is d
NAMED_ROOFS = (*SCALED_ROOFS, "normal")
LOWEST, HIGHEST = 0.05, 5.0
_MOST_KINKS = 20
_CLOSE = 1e-4


class Roof(ABC):
    """A graph over −1 ≤ x ≤ 1 that vanishes at both ends."""

    top: float
    breaks: list[float]  # −1, the x of each kink, and 1

    @abstractmethod
    def _inner_height(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _slope(self, x: Floats) -> Floats: ...

    def height(self, x: ArrayLike) -> Floats:
        return np.where(np.abs(x) < 1, self._inner_height(np.clip(x, -1, 1)), 0)

    def points(self, x: Floats) -> Floats:
        return np.stack([x, self.height(x)], axis=-1)

    def crossing(self, x: Floats, y: Floats) -> Floats:
        """Close to each x, where the roof has the height y, by bisection; NaN where it does not."""
        left, right = (np.clip(x + side * _CLOSE, -1, 1) for side in (-1, 1))
        before, after = self.height(left) < y, self.height(right) < y
        for _ in range(40):
            middle = (left + right) / 2
            passed = (self.height(middle) < y) != before
            left, right = np.where(passed, left, middle), np.where(passed, middle, right)
        return np.where(before != after, np.where(before, right, left), np.nan)

    def normals(self, x: Floats) -> Floats:
        """Outward unit normals (n, 2). The slope may be infinite at the two ends."""
        angle = np.nan_to_num(np.arctan(self._slope(np.clip(x, -1 + 1e-15, 1 - 1e-15))))
        return np.stack([-np.sin(angle), np.cos(angle)], axis=-1)

    @cached_property
    def pieces(self) -> list[Floats]:
        """Bézier control points, from left to right."""
        return bezier_pieces(self.points, self.breaks, by_chord=True)

    @property
    def straight(self) -> bool:
        """Whether it is a straight line between each two of its kinks."""
        return all(len(piece) == 2 for piece in self.pieces)


class FormulaRoof(Roof):
    """A roof given by a formula in x, validated."""

    def __init__(self, formula: Formula, frame: Frame) -> None:
        self.formula = formula
        base = f"{frame.left:g} ≤ x ≤ {frame.right:g}".replace("-", "−")
        if point := singular_point(formula, lambda s, t: (2 * s - 1, t)):
            raise InputError(
                f"roof: it is not finite at x = {frame.x(point[0]):.3g}; give a graph over {base}."
            )
        x = np.linspace(-1, 1, 2001)
        heights = formula(x)
        for end in (0, -1):
            # A root magnifies rounding: cos(πx/2)^0.3 is 1e-5 at the ends, and far more just inside.
            if not abs(heights[end]) <= max(1e-7, formula(x[end] * (1 - 1e-12)) / 2):
                ends = f"both ends of {base}" if frame.scaled else "±1, like 1-x^2"
                raise InputError(
                    f"roof: it is {frame.y(heights[end]):.3g} at x = {frame.x(x[end]):g}; "
                    f"it must vanish at {ends}."
                )
        if not (heights[1:-1] > 0).all():
            lowest = frame.x(x[1:-1][heights[1:-1].argmin()])
            raise InputError(f"roof: it is not above the axis at x = {lowest:.3g}; keep it positive inside.")
        self.top = float(heights.max())
        if not LOWEST <= round(self.top, 12) <= HIGHEST:
            raise InputError(
                f"roof: its height is {frame.y(self.top):.3g}; "
                f"scale it to between {frame.y(LOWEST):.3g} and {frame.y(HIGHEST):.3g}."
            )
        corners = np.array(kinks(formula, -1, 1))
        if len(corners) > _MOST_KINKS:
            raise InputError(f"roof: it has {len(corners)} corners; give one with at most {_MOST_KINKS}.")
        jumps = np.abs(formula(corners + 1e-12) - formula(corners - 1e-12)) > 1e-4
        if jumps.any():
            raise InputError(
                f"roof: it jumps at x = {frame.x(corners[jumps][0]):.3g}; give a continuous one."
            )
        if (touching := corners[formula(corners) < 1e-9]).size:
            raise InputError(
                f"roof: it touches the axis at x = {frame.x(touching[0]):.6g}; keep it positive inside."
            )
        self.breaks = [-1.0, *corners.tolist(), 1.0]

    def _inner_height(self, x: Floats) -> Floats:
        return self.formula(x)

    def _slope(self, x: Floats) -> Floats:
        return self.formula.taylor(x, 0, 1)[1, 0]


class NormalCurve(Roof):
    """Tricomi's normal curve x² + Y² = 1, with Y = ∫₀ʸ √K. For K = y it is x² + 4y³/9 = 1."""

    def __init__(self, K: Formula, frame: Frame) -> None:
        self._K, self._reach = K, Reach(K, 1, frame.height)
        self.top = self._reach.root_at_one() ** 2 if self._reach.total >= 1 else np.inf
        if not LOWEST <= self.top <= HIGHEST:
            remedy = (
                f"below {frame.y(LOWEST):.3g}; make K smaller"
                if self.top < LOWEST
                else f"above {frame.y(HIGHEST):.3g}; make K larger"
            )
            raise InputError(f"roof: the normal curve of this K has its top {remedy} above the axis.")
        at_kinks = self._reach.at_root(np.array([s for s in self._reach.kinks if s**2 < self.top - 1e-9]))
        right = np.sqrt(1 - at_kinks**2).tolist()
        self.breaks = sorted([-1.0, *(-x for x in right), *right, 1.0])

    def _inner_height(self, x: Floats) -> Floats:
        return self._reach.roots_at(np.sqrt((1 - x) * (1 + x))) ** 2

    def _slope(self, x: Floats) -> Floats:
        return np.asarray(-x / np.sqrt((1 - x) * (1 + x) * self._K(y=self._inner_height(x))))


def roof_of(shape: str, d: float, K: Formula, frame: Frame, constants: Values) -> Roof:
    """The roof that the user gave, in the scaled coordinates, which K is in already."""
    if shape == "normal":
        return NormalCurve(K, frame)
    if shape in SCALED_ROOFS:
        return FormulaRoof(read_formula(f"{d / frame.height!r}({SCALED_ROOFS[shape]})", "x"), frame)
    return FormulaRoof(frame.inside(read_formula(shape, "x", constants), 1 / frame.height), frame)
