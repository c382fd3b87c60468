"""A table of values, as a function of one argument."""

import hashlib
from functools import cached_property, lru_cache
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

from tricomi_core.arrays import Floats, Integers

_SLACK = 1e-6  # of its range: so little beyond an end is rounding
_SHARP = 8  # times the bend of its neighbours: such a row is a kink
_SWING = 0.25  # of the range of its values, beyond those of the two rows about it
_MOST_KINKS = 40  # more are noise, or rounded values


class Table:
    """The cubic spline through some points, which breaks where they have a kink. Beyond its ends it is NaN.

    Where that would swing far beyond the values, or if it `keeps_shape`, it is the cubic that rises and falls
    with them. The points rise. As text it is "x,y;x,y;…", with every digit.
    """

    def __init__(self, points: Floats, values: Floats, keeps_shape: bool = False) -> None:
        self._keeps_shape = keeps_shape
        self.points, self.values = (np.array(part, dtype=float) + 0.0 for part in (points, values))
        self.points.flags.writeable = self.values.flags.writeable = False
        self.digest = hashlib.blake2b(
            self.points.tobytes() + self.values.tobytes() + bytes(keeps_shape), digest_size=8
        ).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[object, tuple[Floats, Floats, bool]]:
        return Table, (self.points, self.values, self._keeps_shape)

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
    def nbytes(self) -> int:
        """Its size in a cache, with its splines and its text."""
        return 150 * len(self)

    @property
    def extent(self) -> str:
        return f"{len(self):,} rows from {self.points[0]:.6g} to {self.points[-1]:.6g}"

    @cached_property
    def _kinked_rows(self) -> Integers:
        """The rows that bend far more than those round them, and the two of a jump.

        A kink between two rows bends both. In a long table it must stand out from the noise too.
        """
        if len(self) < 4:
            return np.zeros(0, dtype=np.intp)
        steps = np.diff(self.points)
        slopes = np.diff(self.values) / steps
        bends = np.abs(np.diff(slopes)) / (steps[1:] + steps[:-1])
        near = sliding_window_view(np.pad(bends, 3, constant_values=np.nan), 7)
        usual = np.nanmax([np.fmin(near[:, 2], near[:, 4]), *near.T[[0, 1, 5, 6]]], axis=0)
        rounding = 1e-13 * np.abs(self.values).max() / (steps[1:] * steps[:-1])
        noise = np.maximum(np.quantile(bends, 0.9 if len(self) > 100 else 0.5), rounding)
        kinked = bends > _SHARP * np.maximum(usual, noise)
        is_short = _SHARP * steps[1:-1] < np.minimum(steps[:-2], steps[2:])
        jumps = is_short & (np.abs(slopes[1:-1]) > _SHARP * np.abs([slopes[:-2], slopes[2:]]).max(axis=0))
        rows = 1 + np.flatnonzero(kinked | np.append(jumps, False) | np.append(False, jumps))
        return rows[: len(rows) * (len(rows) <= _MOST_KINKS)]

    @property
    def kinks(self) -> list[float]:
        return list(self.points[self._kinked_rows].tolist())

    def _curve(self, points: Floats, values: Floats) -> Floats:
        """The coefficients (4, pieces) between two kinks."""
        spline = CubicSpline(points, values)
        middles = spline((points[1:] + points[:-1]) / 2)
        swing = np.abs(middles - (values[1:] + values[:-1]) / 2) - np.abs(np.diff(values)) / 2
        is_wild = swing.max() > _SWING * np.ptp(self.values)
        return np.asarray((PchipInterpolator(points, values) if is_wild or self._keeps_shape else spline).c)

    def _spline(self, side: int) -> PPoly:
        parts = [slice(start, stop + 1) for start, stop in pairwise([0, *self._kinked_rows, len(self) - 1])]
        pieces = [self._curve(side * self.points[own][::side], self.values[own][::side]) for own in parts]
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


@lru_cache(maxsize=16)
def as_coefficient(table: Table) -> Table:
    """A table for K, whose curve must change sign just at 0 where its rows do so about there."""
    points, values = table.points, table.values
    after = int(np.searchsorted(points, 0))
    if not 0 < after < len(table) or abs(table.spline(0)) > np.ptp(values[after - 1 : after + 1]) / 4:
        return table
    step = points[after] - points[after - 1]
    kept = np.abs(points) > 1e-3 * step
    if (values * points < 0)[kept].any():
        return table
    rows = [np.insert(part[kept], np.searchsorted(points[kept], 0), 0) for part in (points, values)]
    near = step * np.geomspace(1e-9, 10, 200) * [[-1], [1]]
    has_wrong_sign = (Table(rows[0], rows[1]).expansion(near, 0)[0] * near <= 0).any()
    return Table(rows[0], rows[1], keeps_shape=bool(has_wrong_sign))
