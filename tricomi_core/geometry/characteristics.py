"""The characteristics of K(y) u_xx + u_yy: x ± ∫ √(−K) dy is constant along them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.geometry.curves import bezier_pieces
from tricomi_core.geometry.zeros import kinks

DEEPEST = 25.0
SHALLOWEST = 0.02
SIGN_RULE = "K must be positive for y > 0 and negative for y < 0, as K = y is"


class Characteristics:
    """The pair from (±1, 0) that meet at (0, y_c).

    The quadrature runs in s = √(−y), which makes the integrand smooth for K ~ y, y³ and sign y.
    """

    def __init__(self, K: Formula) -> None:
        self._kinks = [float(np.sqrt(-y)) for y in reversed(kinks(K, -DEEPEST, 0))]
        graded = np.geomspace(1e-6, 0.02, 60)
        s = np.unique([0, *graded, *np.linspace(0.02, np.sqrt(DEEPEST), 4000), *self._kinks])
        nodes, weights = np.polynomial.legendre.leggauss(4)
        inside = s[:-1, None] + np.diff(s)[:, None] * (nodes + 1) / 2
        values = K(y=-(inside**2))
        valid = np.asarray((np.isfinite(values) & (values <= 0)).all(axis=1))
        speed = 2 * inside * np.sqrt(-np.where(valid[:, None], values, 0))
        reach = np.concatenate([[0], np.cumsum(speed @ weights * np.diff(s) / 2)])

        met = int(np.searchsorted(reach, 1))
        if not valid[:met].all():
            first = int(valid.argmin())
            fault = "has the wrong sign" if np.isfinite(values[first]).all() else "is not finite"
            raise InputError(f"K: it {fault} just below y = {0 - round(s[first] ** 2, 3):g}; {SIGN_RULE}.")
        if met == len(s):
            raise InputError(
                f"K: its characteristics never meet (they are {2 - 2 * reach[-1]:.3g} apart at "
                f"y = −{DEEPEST:g}); make |K| larger below the axis."
            )
        s, reach = s[: met + 1], reach[: met + 1]
        slope = np.nan_to_num(2 * s * np.sqrt(np.abs(K(y=-(s**2)))), posinf=0)
        self._reach = CubicHermiteSpline(s, reach, slope)
        self._s_c = float(self._reach.solve(1.0, extrapolate=False)[0])
        self.y_c = -(self._s_c**2)
        if self.y_c > -SHALLOWEST:
            raise InputError(
                f"K: its characteristics meet within {SHALLOWEST} of the axis, too thin a region to mesh; "
                "make |K| smaller below the axis."
            )

    def reach(self, y: ArrayLike) -> Floats:
        """∫ √(−K) from y to 0: how far a characteristic moves sideways. It is 1 at y_c."""
        return np.asarray(self._reach(np.sqrt(-np.clip(y, self.y_c, 0))), dtype=float)

    def right(self, fraction: Floats) -> Floats:
        """Points (n, 2) of Γ2, from (1, 0) at 0 to the apex at 1."""
        s = self._s_c * fraction
        return np.stack([np.where(fraction < 1, 1 - self._reach(s), 0), 0 - s**2], axis=-1)

    def pieces(self) -> list[Floats]:
        """Bézier control points along Γ2."""
        return bezier_pieces(self.right, [0, *(s / self._s_c for s in self._kinks if s < self._s_c), 1])
