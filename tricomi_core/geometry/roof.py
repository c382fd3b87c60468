"""The elliptic boundary Γ0, as a curve with a parameter. `graphs` and `polygon` have its two kinds."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache

from numpy.typing import ArrayLike

from tricomi_core.arrays import Flags, Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import Patch
from tricomi_core.geometry.curves import bezier_pieces, on_chords
from tricomi_core.geometry.frame import Frame
from tricomi_core.geometry.reach import Rise

SCALED_ROOFS = {"tent": "1 - |x|", "ellipse": "sqrt((1 - x)(1 + x))"}  # those whose height is d
NAMED_ROOFS = (*SCALED_ROOFS, "normal")
LOWEST, HIGHEST = 0.05, 5.0
_HIGHEST_RISE = 2 / 3 * HIGHEST**1.5  # the same height, as K = y has it in Laplace's coordinate
_TALLEST = 200.0


@lru_cache(maxsize=32)
def highest(K: Formula) -> float:
    """The limit on a roof's height. Where K is small the equation sees little of it, and it may be taller."""
    return max(HIGHEST, float(Rise(K, _TALLEST).height_at(_HIGHEST_RISE)))


def is_fair_height(height: float, K: Formula) -> bool:
    return round(height, 9) >= LOWEST and (round(height, 9) <= HIGHEST or height <= highest(K))


def require_fair_height(top: float, K: Formula, frame: Frame) -> None:
    if not is_fair_height(top, K):
        raise InputError(
            f"roof: its height is {frame.y(top):.3g}; "
            f"scale it to between {frame.y(LOWEST):.3g} and {frame.y(highest(K)):.3g}."
        )


class Roof(ABC):
    """A curve above the axis from (−1, 0) to (1, 0), along which its parameter s rises."""

    top: float
    span = (-1.0, 1.0)  # its least and its largest x
    walls = (0.0, 0.0)  # the heights to which it rises straight from the left and the right end
    overhangs = False  # whether some vertical line crosses it twice

    @property
    @abstractmethod
    def breaks(self) -> list[float]:
        """The parameters of its two ends, and of the corners between."""

    @abstractmethod
    def points(self, s: Floats) -> Floats: ...

    @abstractmethod
    def normals(self, s: Floats) -> Floats:
        """Outward unit normals (n, 2)."""

    @abstractmethod
    def outline(self, count: int) -> Floats:
        """About so many rising values of s, which draw it well."""

    @abstractmethod
    def nearest(self, points: Floats) -> Floats:
        """Its own points (n, 2) for some that lie close to it."""

    @abstractmethod
    def height(self, x: ArrayLike) -> Floats:
        """Its largest y at each x."""

    @abstractmethod
    def covers(self, x: Floats, y: Floats, slack: float) -> Flags:
        """Whether points above the axis lie under it, or miss by no more than the slack."""

    @property
    @abstractmethod
    def patches(self) -> list[Patch]:
        """The region under it, as images of the unit square: s runs across each, and t up."""

    def between(self, ends: Floats, fractions: Floats) -> Floats:
        """Its points (facets, n, 2) at fractions of the way between some of its points (facets, 2, 2)."""
        return on_chords(ends, fractions)

    def parameter(self, along: Floats) -> Floats:
        """s, for shares in [0, 1] of the way from its left end to its right end."""
        start, *_, stop = self.breaks
        return start + (stop - start) * along

    @property
    def has_walls(self) -> bool:
        return any(self.walls)

    @property
    def is_broad(self) -> bool:
        """Whether it may be high at its sides, so that names find room only above its top."""
        return self.has_walls

    @cached_property
    def pieces(self) -> list[Floats]:
        """Bézier control points, from left to right."""
        return bezier_pieces(self.points, self.breaks, by_chord=True)

    @property
    def straight(self) -> bool:
        """Whether it is a straight line between each two of its corners."""
        return all(len(piece) == 2 for piece in self.pieces)
