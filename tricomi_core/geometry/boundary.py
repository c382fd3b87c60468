"""The named pieces of the boundary, and the curve that each of them is. All is in the scaled coordinates."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.geometry.characteristics import Characteristics
from tricomi_core.geometry.curves import on_chords
from tricomi_core.geometry.roof import Roof

_ON_BOUNDARY = 1e-11


class Piece(Enum):
    """The paper's Γ0, Γ1 and Γ2: the roof above the axis, and the two characteristics below it."""

    ROOF = 0
    LEFT = 1
    RIGHT = 2

    def __str__(self) -> str:
        return f"Γ{self.value}"


def nearest_pieces(x: Floats, y: Floats) -> dict[Piece, Flags]:
    """Which of some points on the boundary, or close to it, belong to each piece."""
    return {Piece.ROOF: y > 0, Piece.LEFT: (y <= 0) & (x < 0), Piece.RIGHT: (y <= 0) & (x >= 0)}


def _unless_close(moved: Floats, points: Floats) -> Floats:
    return np.where(np.abs(moved - points).max(axis=1, keepdims=True) > _ON_BOUNDARY, moved, points)


@dataclass(frozen=True)
class RoofCurve:
    """Γ0, from its left end to its right end."""

    roof: Roof

    def at(self, along: Floats) -> tuple[Floats, Floats]:
        """x and y at shares in [0, 1] of the way."""
        x, y = np.moveaxis(self.roof.points(self.roof.parameter(along)), -1, 0)
        return x, y

    def outline(self, count: int) -> Floats:
        """About so many points (n, 2), which draw it well."""
        return self.roof.points(self.roof.outline(count))

    def between(self, ends: Floats, fractions: Floats) -> Floats:
        """Its points (facets, n, 2) at fractions of the way between some of its points (facets, 2, 2)."""
        return self.roof.between(ends, fractions)

    def onto(self, points: Floats) -> Floats:
        """Points (n, 2) that lie close to it, moved onto it. Those on it to round-off stay."""
        return _unless_close(self.roof.nearest(points), points)


@dataclass(frozen=True)
class CharacteristicCurve:
    """Γ1 (`side` −1) or Γ2 (`side` 1), from the axis down. Its methods are those of `RoofCurve`."""

    characteristics: Characteristics
    side: int

    def _x(self, y: Floats) -> Floats:
        return self.side * (1 - self.characteristics.reach(y))

    def at(self, along: Floats) -> tuple[Floats, Floats]:
        y = self.characteristics.y_c * along
        return self._x(y), y

    def outline(self, count: int) -> Floats:
        return self.characteristics.right(np.linspace(0, 1, count)) * [self.side, 1]

    def between(self, ends: Floats, fractions: Floats) -> Floats:
        points = on_chords(ends, fractions)
        points[..., 0] = self._x(points[..., 1])
        return points

    def onto(self, points: Floats) -> Floats:
        return _unless_close(np.column_stack([self._x(points[:, 1]), points[:, 1]]), points)


BoundaryCurve = RoofCurve | CharacteristicCurve
