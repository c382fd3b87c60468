"""A roof that is any polygon. It may overhang the base, and itself."""

from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Flags, Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import Patch
from tricomi_core.geometry.curves import nearest_on_chords
from tricomi_core.geometry.frame import Frame
from tricomi_core.geometry.roof import Roof, require_fair_height

_WIDEST = 5  # half bases from the middle
_NARROWEST = 1e-4  # the least distance of a corner from the axis, or from a side that is not its own


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _require_inside_limits(corners: Floats, frame: Frame) -> None:
    for number, (x, y) in enumerate(corners.tolist(), 1):
        corner = f"roof: corner {number}, {frame.place(x, y)},"
        if not np.isfinite(x + y):
            raise InputError(f"roof: corner {number} is not finite; give two numbers.")
        if y < _NARROWEST:
            raise InputError(
                f"{corner} is not above the axis; raise it to {frame.y(_NARROWEST):.1g} or more."
            )
        if abs(x) > _WIDEST:
            left, right = frame.x(-_WIDEST), frame.x(_WIDEST)
            raise InputError(f"{corner} is far from the base; keep x from {left:.3g} to {right:.3g}.")


def _require_simple(vertices: Floats, frame: Frame) -> None:
    """Refuse a chain of vertices (n, 2) that touches or crosses itself."""
    starts, steps, count = vertices[:-1], np.diff(vertices, axis=0), len(vertices)
    for x, y in starts[np.hypot(*steps.T) < _NARROWEST]:
        raise InputError(f"roof: it has the corner {frame.place(x, y)} twice; keep one.")
    gaps = np.linalg.norm(
        nearest_on_chords(np.stack([starts, vertices[1:]], axis=1), vertices) - vertices[:, None], axis=-1
    )
    is_own = np.eye(count, count - 1, dtype=bool) | np.eye(count, count - 1, -1, dtype=bool)
    for x, y in vertices[((gaps < _NARROWEST) & ~is_own).any(axis=1)]:
        raise InputError(f"roof: it touches itself at {frame.place(x, y)}; move that corner away.")
    # For each side, the side of its line that each vertex is on.
    heights = np.where(is_own.T, 0, _cross(steps[:, None], vertices - starts[:, None]))
    parts = heights[:, :-1] * heights[:, 1:] < -1e-20
    for one, other in np.argwhere(parts & parts.T):
        before, after = heights[one, other : other + 2]
        place = frame.place(*starts[other] + before / (before - after) * steps[other])
        raise InputError(f"roof: it crosses itself at {place}; give its corners in order, from the left end.")


class Polygon(Roof):
    """The polygon from (−1, 0) through some corners to (1, 0). Its parameter is the arc length.

    Vertical lines through its vertices cut the region under it into slabs, and each slab into trapezoids.
    """

    def __init__(self, corners: Floats, K: Formula, frame: Frame) -> None:
        """The corners (n, 2) may start and end with the base's ends. Raises `InputError`."""
        is_first, is_last = np.abs(corners[[0, -1]] - [[-1, 0], [1, 0]]).max(axis=1) < 1e-9
        corners = corners[int(is_first) : len(corners) - int(is_last)]
        _require_inside_limits(corners, frame)
        self.vertices = np.concatenate([[[-1, 0]], corners, [[1, 0]]])
        self.top, x = float(self.vertices[:, 1].max()), self.vertices[:, 0]
        require_fair_height(self.top, K, frame)
        _require_simple(self.vertices, frame)
        self._sides = np.stack([self.vertices[:-1], self.vertices[1:]], axis=1)
        self._steps, self._cuts = np.diff(self.vertices, axis=0), np.unique(x)
        self.span, self.overhangs = (float(x.min()), float(x.max())), bool((np.diff(x) < 0).any())
        left, right = self.vertices[[1, -2]].tolist()
        self.walls = left[1] * (left[0] == -1), right[1] * (right[0] == 1)

    @cached_property
    def breaks(self) -> list[float]:
        return [0.0, *np.hypot(*self._steps.T).cumsum().tolist()]

    @property
    def is_broad(self) -> bool:
        return True

    @cached_property
    def pieces(self) -> list[Floats]:
        return [*self._sides]

    def points(self, s: Floats) -> Floats:
        return np.stack([np.interp(s, self.breaks, part) for part in self.vertices.T], axis=-1)

    def normals(self, s: Floats) -> Floats:
        steps = self._steps[np.searchsorted(self.breaks[1:-1], s)]
        return np.asarray(steps[..., ::-1] * [-1, 1] / np.linalg.norm(steps, axis=-1, keepdims=True))

    def outline(self, count: int) -> Floats:
        return np.union1d(self.parameter(np.linspace(0, 1, count)), self.breaks)

    def nearest(self, points: Floats) -> Floats:
        feet = nearest_on_chords(self._sides, points)
        return np.asarray(
            feet[range(len(points)), np.linalg.norm(feet - points[:, None], axis=-1).argmin(axis=1)]
        )

    @cached_property
    def _levels(self) -> Floats:
        """For each slab, its trapezoids' floors and ceilings at its two cuts (slabs, lines, 2), or NaN."""
        ring = np.concatenate([self._sides, [[[1, 0], [-1, 0]]]])
        ring = np.where(ring[:, :1, :1] < ring[:, 1:, :1], ring, ring[:, ::-1])  # each from left to right
        slabs = [
            sorted(
                (np.interp(cuts, x, y) for x, y in ring.mT if x[0] <= cuts[0] and cuts[1] <= x[1]), key=sum
            )
            for cuts in pairwise(self._cuts)
        ]
        most = max(map(len, slabs))
        return np.array([lines + [np.full(2, np.nan)] * (most - len(lines)) for lines in slabs])

    def _levels_at(self, x: Floats) -> Floats:
        """The heights (…, lines) of those floors and ceilings at some x, from the lowest up."""
        slab = np.searchsorted(self._cuts[1:-1], x)
        shares = ((x - self._cuts[slab]) / np.diff(self._cuts)[slab]).clip(0, 1)[..., None]
        return np.asarray(self._levels[slab, :, 0] * (1 - shares) + self._levels[slab, :, 1] * shares)

    def height(self, x: ArrayLike) -> Floats:
        return np.asarray(np.fmax.reduce(self._levels_at(np.asarray(x, dtype=float)), axis=-1))

    def covers(self, x: Floats, y: Floats, slack: float) -> Flags:
        def is_in_a_trapezoid(across: Floats) -> Flags:
            above = np.asarray(y)[..., None] - self._levels_at(across)
            is_between = ((above[..., ::2] >= -slack) & (above[..., 1::2] <= slack)).any(axis=-1)
            return np.asarray(is_between & (self.span[0] <= across) & (across <= self.span[1]))

        return is_in_a_trapezoid(x) | is_in_a_trapezoid(x - slack) | is_in_a_trapezoid(x + slack)

    @cached_property
    def patches(self) -> list[Patch]:
        def trapezoid(cuts: Floats, lines: Floats, s: Floats, t: Floats) -> tuple[Floats, Floats]:
            x, floor, ceiling = (left + s * (right - left) for left, right in (cuts, *lines))
            return x, floor + t * (ceiling - floor)

        return [
            partial(trapezoid, np.array(cuts), lines)
            for cuts, levels in zip(pairwise(self._cuts), self._levels, strict=True)
            for lines in levels.reshape(-1, 2, 2)
            if np.isfinite(lines).all()
        ]
