"""A table of values, as a function of one argument."""

import hashlib
from functools import cached_property
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline, PPoly

from tricomi_core.arrays import Floats, Integers

_SLACK = 1e-6  # of its range: so little beyond an end is rounding
_SHARP = 8  # times the bend of its neighbours: such a row is a kink
_MOST_KINKS = 40  # more are noise, or rounded values


class Table:
    """The cubic spline through some points, which breaks where they have a kink. Beyond its ends it is NaN.

    The points rise. As text it is "x,y;x,y;…", with every digit.
    """

    def __init__(self, points: Floats, values: Floats) -> None:
        self.points, self.values = (np.array(part, dtype=float) + 0.0 for part in (points, values))
        self.points.flags.writeable = self.values.flags.writeable = False
        self.digest = hashlib.blake2b(
            self.points.tobytes() + self.values.tobytes(), digest_size=8
        ).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[object, tuple[Floats, Floats]]:
        return Table, (self.points, self.values)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<{self.extent}>"

    def __str__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        rows = zip(self.points.tolist(), self.values.tolist(), strict=True)
        return ";".join(",".join(repr(cell).removesuffix(".0") for cell in row) for row in rows)

    @property
    def extent(self) -> str:
        return f"{len(self):,} rows from {self.points[0]:.6g} to {self.points[-1]:.6g}"

    @cached_property
    def _kinked_rows(self) -> Integers:
        """The rows that bend far more than those round them. A kink between two rows bends both."""
        if len(self) < 5:
            return np.zeros(0, dtype=np.intp)
        steps = np.diff(self.points)
        bends = np.abs(np.diff(np.diff(self.values) / steps)) / (steps[1:] + steps[:-1])
        near = sliding_window_view(np.pad(bends, 3, constant_values=np.nan), 7)
        usual = np.nanmax([np.fmin(near[:, 2], near[:, 4]), *near.T[[0, 1, 5, 6]]], axis=0)
        rounding = 1e-13 * np.abs(self.values).max() / (steps[1:] * steps[:-1])
        rows = 1 + np.flatnonzero(bends > _SHARP * np.maximum(usual, np.maximum(np.median(bends), rounding)))
        return rows[: len(rows) * (len(rows) <= _MOST_KINKS)]

    @property
    def kinks(self) -> list[float]:
        return list(self.points[self._kinked_rows].tolist())

    def _spline(self, side: int) -> PPoly:
        parts = [slice(start, stop + 1) for start, stop in pairwise([0, *self._kinked_rows, len(self) - 1])]
        pieces = [CubicSpline(side * self.points[own][::side], self.values[own][::side]).c for own in parts]
        return PPoly(np.hstack(pieces[::side]), side * self.points[::side])

    @cached_property
    def spline(self) -> PPoly:
        return self._spline(1)

    @cached_property
    def _mirrored(self) -> PPoly:
        """The spline of −x. Its pieces start at their right ends, so K keeps its sign just below y = 0."""
        return self._spline(-1)

    def expansion(self, a: Floats, order: int) -> list[Floats]:
        """The Taylor coefficients at some points."""
        low, high = self.points[[0, -1]]
        at = np.where(np.abs(a - (low + high) / 2) <= (0.5 + _SLACK) * (high - low), a, np.nan)
        slopes = (self.spline(at, k) / factorial(k) for k in range(1, min(order, 3) + 1))
        return [np.where(at < 0, self._mirrored(-at), self.spline(at)), *map(np.asarray, slopes)]

    @cached_property
    def through_origin(self) -> "Table":
        """It with the row (0, 0), if its curve misses that only by the error of interpolation."""
        after = int(np.searchsorted(self.points, 0))
        if not 0 < after < len(self) or abs(self.spline(0)) > 1e-3 * np.ptp(
            self.values[after - 1 : after + 1]
        ):
            return self
        kept = np.abs(self.points) > 1e-3 * (self.points[after] - self.points[after - 1])
        place = int(np.searchsorted(self.points[kept], 0))
        return Table(*(np.insert(part[kept], place, 0) for part in (self.points, self.values)))
