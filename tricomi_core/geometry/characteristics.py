"""The characteristics (1.3) of K(y) u_xx + u_yy: x ± ∫ √(−K) dy is constant along them."""

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.geometry.curves import bezier_pieces
from tricomi_core.geometry.reach import FARTHEST, Reach

SHALLOWEST = 0.02


class Characteristics:
    """The two characteristics from (±1, 0), which meet at (0, y_c)."""

    def __init__(self, K: Formula, unit: float) -> None:
        """`unit` is the height that y = 1 stands for, for messages."""
        self._reach = Reach(K, -1, unit)
        if self._reach.total < 1:
            raise InputError(
                f"K: its characteristics never meet (they are {2 - 2 * self._reach.total:.3g} apart at "
                f"y = −{FARTHEST:g}); make |K| larger below the axis."
            )
        self._s_c = self._reach.root_at_one()
        self.y_c = -(self._s_c**2)
        if self.y_c > -SHALLOWEST:
            raise InputError(
                f"K: its characteristics meet within {SHALLOWEST} of the axis, too thin a region to mesh; "
                "make |K| smaller below the axis."
            )

    def reach(self, y: ArrayLike) -> Floats:
        """∫ √(−K) from y to 0: how far a characteristic moves sideways. It is 1 at y_c."""
        return self._reach.at_root(np.sqrt(-np.clip(y, self.y_c, 0)))

    def right(self, fraction: Floats) -> Floats:
        """Points (n, 2) of Γ2, from (1, 0) at 0 to the apex at 1."""
        s = self._s_c * fraction
        return np.stack([np.where(fraction < 1, 1 - self._reach.at_root(s), 0), 0 - s**2], axis=-1)

    def pieces(self) -> list[Floats]:
        """Bézier control points along Γ2."""
        return bezier_pieces(self.right, [0, *(s / self._s_c for s in self._reach.kinks if s < self._s_c), 1])
