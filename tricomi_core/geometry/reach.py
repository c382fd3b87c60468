"""∫ √|K| dy from the axis: the coordinate in which the equation is Laplace's, or the wave equation."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError, NotFiniteError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import kinks

FARTHEST = 25.0
SIGN_RULE = "K must be positive for y > 0 and negative for y < 0, as K = y is"


def bad_k(is_finite: object, place: str) -> InputError:
    """The refusal of a K that has the wrong sign at some place, or is not even finite there."""
    if is_finite:
        return InputError.of(f"it has the wrong sign {place}", SIGN_RULE, "K")
    return NotFiniteError.of(f"it is not finite {place}", SIGN_RULE, "K")


class Reach:
    """The integral on one `side` of the axis, 1 or −1, until it passes 1 or |y| reaches `FARTHEST`.

    It is tabulated against the root s = √|y|, which makes the integrand smooth for K ~ y, y³ and sign y.
    """

    def __init__(self, K: Formula, side: int, unit: float) -> None:
        """`unit` is the height that y = 1 stands for, for messages."""
        self.kinks = sorted(float(np.sqrt(abs(y))) for y in kinks(K, *sorted((0, side * FARTHEST))))
        graded = np.geomspace(1e-6, 0.02, 60)
        s = np.unique([0, *graded, *np.linspace(0.02, np.sqrt(FARTHEST), 4000), *self.kinks])
        nodes, weights = np.polynomial.legendre.leggauss(4)
        inside = s[:-1, None] + np.diff(s)[:, None] * (nodes + 1) / 2
        values = side * K(y=side * inside**2)
        valid = np.asarray((np.isfinite(values) & (values >= 0)).all(axis=1))
        speed = 2 * inside * np.sqrt(np.where(valid[:, None], values, 0))
        reach = np.concatenate([[0], np.cumsum(speed @ weights * np.diff(s) / 2)])

        met = int(np.searchsorted(reach, 1))
        if not valid[:met].all():
            first = int(valid.argmin())
            place = (
                f"{'above' if side > 0 else 'below'} y = {side * unit * round(s[first] ** 2, 3) + 0.0:.4g}"
            )
            raise bad_k(np.isfinite(values[first]).all(), f"just {place}")
        self._roots, self._values = s[: met + 1], reach[: met + 1]
        slope = np.nan_to_num(2 * self._roots * np.sqrt(np.abs(K(y=side * self._roots**2))), posinf=0)
        self._spline = CubicHermiteSpline(self._roots, self._values, slope)
        self.total = float(self._values[-1])

    def at_root(self, s: Floats) -> Floats:
        return np.asarray(self._spline(s), dtype=float)

    def root_at_one(self) -> float:
        return float(self._spline.solve(1.0, extrapolate=False)[0])

    def roots_at(self, values: Floats) -> Floats:
        """The inverse of `at_root`, by Newton's method from a power law within each step of the table."""
        tiny = 1e-300
        table = np.log(np.maximum(self._values[1:], tiny)), np.log(self._roots[1:])
        s = np.exp(np.interp(np.log(np.maximum(values, tiny)), *table))
        for _ in range(3):
            s -= np.clip((self._spline(s) - values) / np.maximum(self._spline(s, 1), tiny), -s / 8, s / 8)
        return np.where(values > 0, s, 0)


class Rise:
    """The same integral above the axis, up to some height or as far as K is positive.

    It has the few digits that sizing elements needs.
    """

    def __init__(self, K: Formula, top: float) -> None:
        heights = top * np.linspace(0, 1, 201) ** 2
        values = K(y=(heights[1:] + heights[:-1]) / 2)
        count = int(np.append((values > 0) & (values < np.inf), False).argmin())
        self._heights = heights[: count + 1]
        self._rises = np.append(0, np.cumsum(np.sqrt(values[:count]) * np.diff(self._heights)))

    def __call__(self, y: ArrayLike) -> Floats:
        """The integral up to some heights. It is 0 below the axis."""
        return np.asarray(np.interp(np.asarray(y), self._heights, self._rises))

    def height_at(self, rise: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(rise), self._rises, self._heights))
