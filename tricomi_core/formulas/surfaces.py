"""A table of x, y and a value, as a function of two arguments."""

from functools import cached_property
from math import factorial

import numpy as np
from scipy.interpolate import NdBSpline, RBFInterpolator, make_interp_spline
from scipy.spatial import ConvexHull, KDTree, QhullError

from tricomi_core.arrays import Floats
from tricomi_core.formulas.tables import Table

_LINES = 97  # along each side of the grid that scattered rows are sampled on
_MOST_AT_ONCE, _NEIGHBOURS = 1500, 40  # of scattered rows: with more, each value comes from its neighbours
_REACH = 2  # beyond the hull of scattered rows, in their usual distance
_SLACK = 1e-6  # beyond a grid, as a share of its size


class Surface(Table):
    """A table whose `points` are pairs (n, 2). It has a table's rows, sigma and text, but no curve.

    On a grid it is a bicubic spline. Scattered rows are first sampled on a grid, by radial basis functions.
    Beyond the rows it is NaN.
    """

    dips, leeway, noise = False, 0.0, 0.0

    @property
    def kinks(self) -> list[float]:
        return []

    @cached_property
    def peaks(self) -> list[float]:
        return []

    @property
    def extent(self) -> str:
        (left, bottom), (right, top) = self.points.min(axis=0), self.points.max(axis=0)
        return f"{len(self):,} rows over [{left:.6g}, {right:.6g}] × [{bottom:.6g}, {top:.6g}]"

    @cached_property
    def _size(self) -> Floats:
        return np.asarray(np.maximum(np.ptp(self.points, axis=0), 1e-300))

    @cached_property
    def _units(self) -> Floats:
        """The points, in the unit square."""
        return np.asarray((self.points - self.points.min(axis=0)) / self._size)

    @cached_property
    def _sides(self) -> Floats:
        """The rows (a, b, c) of the sides of the points' hull, within which a x + b y + c ≤ 0."""
        return np.asarray(ConvexHull(self._units).equations)

    @cached_property
    def _nearest(self) -> Floats:
        return np.asarray(KDTree(self._units).query(self._units, 2)[0])[:, 1]

    @cached_property
    def fault(self) -> str:
        """Why its rows make no function, if they do not. They may still serve as readings."""
        if len(self) > 1 and self._nearest.min() < 1e-9:
            x, y = self.points[self._nearest.argmin()]
            return f"it has two values at ({x:.6g}, {y:.6g}); keep one"
        try:
            _ = self._sides, self._bicubic
        except QhullError:
            return "its points lie on one line; give rows that cover the domain"
        except np.linalg.LinAlgError:
            return f"its points crowd along lines; thin them to {_MOST_AT_ONCE:,}, or give a grid"
        return ""

    @cached_property
    def _reach(self) -> float:
        is_grid = np.prod([len(np.unique(part)) for part in self._units.T]) == len(self)
        return _SLACK if is_grid else _REACH * float(np.quantile(self._nearest, 0.9))

    @cached_property
    def _bicubic(self) -> NdBSpline:
        if self._reach == _SLACK:
            lines = [np.unique(part) for part in self._units.T]
            values = self.values[np.lexsort(self._units.T[::-1])]
        else:
            even = np.linspace(-self._reach, 1 + self._reach, len(self) + 2)  # closer where the rows are
            lines = [
                np.unique(np.quantile(np.r_[part, even], np.linspace(0, 1, _LINES)).round(4))
                for part in self._units.T
            ]
            neighbours = _NEIGHBOURS if len(self) > _MOST_AT_ONCE else None
            through = RBFInterpolator(self._units, self.values, neighbours, kernel="cubic", degree=1)
            values = through(np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2))
        degrees = [min(3, len(line) - 1) for line in lines]
        across = make_interp_spline(lines[0], values.reshape(len(lines[0]), -1), degrees[0])
        both = make_interp_spline(lines[1], across.c.T, degrees[1])
        return NdBSpline((across.t, both.t), both.c.T, (degrees[0], degrees[1]))

    def taylor(self, x: Floats, y: Floats, order: int) -> dict[tuple[int, int], Floats]:
        """The Taylor coefficients at some points, by their powers of x and of y."""
        at = (np.stack(np.broadcast_arrays(x, y), axis=-1) - self.points.min(axis=0)) / self._size
        is_within = (at @ self._sides[:, :2].T + self._sides[:, 2]).max(axis=-1) <= self._reach
        at, (width, height) = np.where(is_within[..., None], at, 0), self._size

        def coefficient(i: int, j: int) -> Floats:
            derivative = self._bicubic(at, nu=(i, j)) / (width**i * height**j)
            return np.where(is_within, derivative / (factorial(i) * factorial(j)), np.nan)

        return {
            (i, j): coefficient(i, j) for i in range(min(order, 3) + 1) for j in range(min(order - i, 3) + 1)
        }
