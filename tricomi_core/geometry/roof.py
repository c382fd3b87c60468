"""The elliptic boundary Γ0: a graph y = r(x) over −1 ≤ x ≤ 1, with a wall at each end where r is not 0."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError, NotFiniteError, NotPositiveError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.zeros import kinks, singular_point
from tricomi_core.geometry.curves import bezier_pieces
from tricomi_core.geometry.frame import Frame
from tricomi_core.geometry.reach import FARTHEST, Reach, Rise
from tricomi_core.roots import roots_between

SCALED_ROOFS = {"tent": "1 - |x|", "ellipse": "sqrt((1 - x)(1 + x))"}  # those whose height is d
NAMED_ROOFS = (*SCALED_ROOFS, "normal")
LOWEST, HIGHEST = 0.05, 5.0
_HIGHEST_RISE = 2 / 3 * HIGHEST**1.5  # the same height, as K = y has it in Laplace's coordinate
_TALLEST = 200.0
_LOWEST_WALL = 1e-6
_MOST_KINKS = 20
_CLOSE = 1e-4


@lru_cache(maxsize=32)
def highest(K: Formula) -> float:
    """The limit on a roof's height. Where K is small the equation sees little of it, and it may be taller."""
    return max(HIGHEST, float(Rise(K, _TALLEST).height_at(_HIGHEST_RISE)))


def is_fair_height(height: float, K: Formula) -> bool:
    return round(height, 9) >= LOWEST and (round(height, 9) <= HIGHEST or height <= highest(K))


class Roof(ABC):
    """A graph over −1 ≤ x ≤ 1, and its walls.

    Its parameter s is x along the graph. From there it goes on down each wall, to its foot at s = ±2.
    """

    top: float
    kinks: list[float]  # the x of each
    walls = (0.0, 0.0)  # their heights, on the left and on the right

    @abstractmethod
    def _inner_height(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _slope(self, x: Floats) -> Floats: ...

    @property
    def has_walls(self) -> bool:
        return any(self.walls)

    @property
    def breaks(self) -> list[float]:
        """The parameters of its two ends, and of the corners between."""
        left, right = self.walls
        return [*[-2.0] * bool(left), -1.0, *self.kinks, 1.0, *[2.0] * bool(right)]

    def height(self, x: ArrayLike) -> Floats:
        """r(x). At an end and beyond it, that is the height of the wall."""
        at_ends = np.where(np.less(x, 0), *self.walls)
        return np.where(np.abs(x) < 1, self._inner_height(np.clip(x, -1, 1)), at_ends)

    def points(self, s: Floats) -> Floats:
        return np.stack([np.clip(s, -1, 1), self.height(s) * np.clip(2 - np.abs(s), 0, 1)], axis=-1)

    def parameter(self, along: Floats) -> Floats:
        """s, for shares in [0, 1] of the way from its left end to its right end."""
        start, *_, stop = self.breaks
        return start + (stop - start) * along

    def outline(self, count: int) -> Floats:
        """Rising values of s that draw it well: so many along the graph, and half as many along a wall."""
        start, *_, stop = self.breaks
        walls = np.r_[np.linspace(start, -1, count // 2), np.linspace(1, stop, count // 2)]
        return np.unique([*np.cos(np.linspace(0, np.pi, count)), *self.breaks, *walls])

    def crossing(self, x: Floats, y: Floats) -> Floats:
        """Close to each x, where the roof has the height y; NaN where it does not."""
        left, right = (np.clip(x + side * _CLOSE, -1, 1) for side in (-1, 1))
        found = roots_between(lambda which, at: self.height(at) - y[which], left, right, 1e-16)
        # At a steep end one digit of x matters, and the point must not fall outside.
        return np.where(np.isnan(found.at) | (self.height(found.at) >= y), found.at, found.above)

    def normals(self, s: Floats) -> Floats:
        """Outward unit normals (n, 2). The slope may be infinite at the two ends."""
        angle = np.nan_to_num(np.arctan(self._slope(np.clip(s, -1 + 1e-15, 1 - 1e-15))))
        on_graph = np.stack([-np.sin(angle), np.cos(angle)], axis=-1)
        return np.where((np.abs(s) > 1)[..., None], np.multiply.outer(np.sign(s), [1, 0]), on_graph)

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

    def __init__(self, formula: Formula, K: Formula, frame: Frame) -> None:
        self.formula = formula
        base = f"{frame.left:g} ≤ x ≤ {frame.right:g}".replace("-", "−")
        if point := singular_point(formula, lambda s, t: (2 * s - 1, t)):
            raise NotFiniteError.of(
                f"it is not finite at x = {frame.x(point[0]):.3g}", f"give a graph over {base}", "roof"
            )
        x = np.linspace(-1, 1, 2001)
        heights = formula(x)
        left, right = (self._wall(end, frame) for end in (-1, 1))
        self.walls = left, right
        if not (heights[1:-1] > 0).all():
            lowest = frame.x(x[1:-1][heights[1:-1].argmin()])
            raise NotPositiveError.of(
                f"it is not above the axis at x = {lowest:.3g}", "keep it positive inside", "roof"
            )
        self.top = float(heights.max())
        if not is_fair_height(self.top, K):
            raise InputError(
                f"roof: its height is {frame.y(self.top):.3g}; "
                f"scale it to between {frame.y(LOWEST):.3g} and {frame.y(highest(K)):.3g}."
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
        self.kinks = corners.tolist()

    def _wall(self, end: int, frame: Frame) -> float:
        """The height of the wall at an end, or 0 if the graph comes down to the axis there."""
        height = float(self.formula(end))
        # A root magnifies rounding: cos(πx/2)^0.3 is 1e-5 at the ends, and far more just inside.
        if abs(height) <= max(1e-7, float(self.formula(end * (1 - 1e-12))) / 2):
            return 0.0
        if not height >= _LOWEST_WALL:
            raise InputError(
                f"roof: it is {frame.y(height):.3g} at x = {frame.x(end):g}; make it vanish there, "
                f"or give a wall of at least {frame.y(_LOWEST_WALL):.3g}."
            )
        return height

    def _inner_height(self, x: Floats) -> Floats:
        return self.formula(x)

    def _slope(self, x: Floats) -> Floats:
        return self.formula.taylor(x, 0, 1)[1, 0]


class NormalCurve(Roof):
    """Tricomi's normal curve x² + Y² = 1, with Y = ∫₀ʸ √K. For K = y it is x² + 4y³/9 = 1."""

    def __init__(self, K: Formula, frame: Frame) -> None:
        self._K, self._reach = K, Reach(K, 1, frame.height)
        self.top = float(self._reach.root_at_one() ** 2) if self._reach.total >= 1 else np.inf
        if not is_fair_height(self.top, K):
            remedy = (
                f"below {frame.y(LOWEST):.3g}; make K smaller"
                if self.top < LOWEST
                else f"above {frame.y(min(FARTHEST, highest(K))):.3g}; make K larger"
            )
            raise InputError(f"roof: the normal curve of this K has its top {remedy} above the axis.")
        at_kinks = self._reach.at_root(np.array([s for s in self._reach.kinks if s**2 < self.top - 1e-9]))
        right = np.sqrt(1 - at_kinks**2).tolist()
        self.kinks = sorted([*(-x for x in right), *right])

    def _inner_height(self, x: Floats) -> Floats:
        return self._reach.roots_at(np.sqrt((1 - x) * (1 + x))) ** 2

    def _slope(self, x: Floats) -> Floats:
        return np.asarray(-x / np.sqrt((1 - x) * (1 + x) * self._K(y=self._inner_height(x))))


def roof_of(shape: str, d: float, K: Formula, frame: Frame, constants: Values) -> Roof:
    """The roof that the user gave, in the scaled coordinates, which K is in already."""
    if shape == "normal":
        return NormalCurve(K, frame)
    if shape in SCALED_ROOFS:
        return FormulaRoof(read_formula(f"{d / frame.height!r}({SCALED_ROOFS[shape]})", "x"), K, frame)
    return FormulaRoof(frame.inside(read_formula(shape, "x", constants), 1 / frame.height), K, frame)
