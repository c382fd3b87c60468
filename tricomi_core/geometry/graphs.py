"""Roofs that are graphs y = r(x) over −1 ≤ x ≤ 1, with a wall at each end where r is not 0."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Flags, Floats
from tricomi_core.failures import InputError, NotFiniteError, NotPositiveError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import Patch, kinks, singular_point
from tricomi_core.geometry.curves import over_chords
from tricomi_core.geometry.frame import Frame
from tricomi_core.geometry.reach import FARTHEST, Reach
from tricomi_core.geometry.roof import LOWEST, Roof, highest, is_fair_height, require_fair_height
from tricomi_core.roots import roots_between

_LOWEST_WALL = 1e-6
_MOST_KINKS = 20
_CLOSE = 1e-4
_BESIDE_WALL = 1e-9


class Graph(Roof):
    """A graph and its walls.

    Its parameter s is x along the graph. From there it goes on down each wall, to its foot at s = ±2.
    """

    kinks: list[float]  # the x of each

    @abstractmethod
    def _inner_height(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _slope(self, x: Floats) -> Floats: ...

    @property
    def breaks(self) -> list[float]:
        left, right = self.walls
        return [*[-2.0] * bool(left), -1.0, *self.kinks, 1.0, *[2.0] * bool(right)]

    def height(self, x: ArrayLike) -> Floats:
        """r(x). At an end and beyond it, that is the height of the wall."""
        at_ends = np.where(np.less(x, 0), *self.walls)
        return np.where(np.abs(x) < 1, self._inner_height(np.clip(x, -1, 1)), at_ends)

    def points(self, s: Floats) -> Floats:
        return np.stack([np.clip(s, -1, 1), self.height(s) * np.clip(2 - np.abs(s), 0, 1)], axis=-1)

    def normals(self, s: Floats) -> Floats:
        # The slope may be infinite at the two ends.
        angle = np.nan_to_num(np.arctan(self._slope(np.clip(s, -1 + 1e-15, 1 - 1e-15))))
        on_graph = np.stack([-np.sin(angle), np.cos(angle)], axis=-1)
        return np.where((np.abs(s) > 1)[..., None], np.multiply.outer(np.sign(s), [1, 0]), on_graph)

    def outline(self, count: int) -> Floats:
        start, *_, stop = self.breaks
        walls = np.r_[np.linspace(start, -1, count // 2), np.linspace(1, stop, count // 2)]
        return np.unique([*np.cos(np.linspace(0, np.pi, count)), *self.breaks, *walls])

    def covers(self, x: Floats, y: Floats, slack: float) -> Flags:
        return np.asarray((np.abs(x) <= 1 + slack) & (y <= self.height(x) + slack))

    def _under(self, s: Floats, t: Floats) -> tuple[Floats, Floats]:
        return 2 * s - 1, self.height(2 * s - 1) * t

    @property
    def patches(self) -> list[Patch]:
        return [self._under]

    def between(self, ends: Floats, fractions: Floats) -> Floats:
        points, x = super().between(ends, fractions), ends[..., 0]
        # Where the roof is vertical to the last digits of x, it is its own chord.
        bent = np.abs(x[:, 1] - x[:, 0]) > 1e-13
        if bent.any() and not self.straight:
            points[bent] = over_chords(self.points, x[bent], ends[bent], fractions)
        return points

    def _crossing(self, x: Floats, y: Floats) -> Floats:
        """Close to each x, where the roof has the height y; NaN where it does not."""
        left, right = (np.clip(x + side * _CLOSE, -1, 1) for side in (-1, 1))
        found = roots_between(lambda which, at: self.height(at) - y[which], left, right, 1e-16)
        # At a steep end one digit of x matters, and the point must not fall outside.
        return np.where(np.isnan(found.at) | (self.height(found.at) >= y), found.at, found.above)

    def nearest(self, points: Floats) -> Floats:
        x, y = points.T
        across, up = self._crossing(x, y), self.height(x)
        steep = np.abs(across - x) < np.abs(up - y)
        moved = np.column_stack([np.where(steep, across, x), np.where(steep, y, up)])
        on_wall = (np.abs(x) > 1 - _BESIDE_WALL) & (y < self.height(np.sign(x)) - _BESIDE_WALL)
        moved[on_wall] = np.column_stack([np.sign(x), y])[on_wall]
        return moved


class FormulaRoof(Graph):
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
        require_fair_height(self.top, K, frame)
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


class NormalCurve(Graph):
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
