"""The equation Lu = K(y) u_xx + u_yy = f, (1.1) in the paper. L and its flux are defined only here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.series import LazySeries, expand


class Differentiable(NamedTuple):
    """A function in any form that can be added and multiplied: NGSolve's, values at points, or a series."""

    derivative: Callable[[int, int], Any]  # derivative(i, j) is ∂ₓⁱ∂ᵧʲu
    coefficient: Callable[[Formula], Any]  # coefficient(K) is K, in a form that can multiply those


@dataclass(frozen=True)
class Equation:
    """The left-hand side of the equation, in the scaled coordinates."""

    K: Formula

    def L(self, u: Differentiable) -> Any:
        """Lu = K u_xx + u_yy."""
        return u.coefficient(self.K) * u.derivative(2, 0) + u.derivative(0, 2)

    def flux(self, u: Differentiable) -> tuple[Any, Any]:
        """W∇u = (K u_x, u_y), whose divergence is Lu."""
        return u.coefficient(self.K) * u.derivative(1, 0), u.derivative(0, 1)

    def L_of_series(self, u: LazySeries, x: Floats, y: Floats, order: int) -> LazySeries:
        """The Taylor series of Lu about some points, up to an order, from that of u."""
        Lu: LazySeries = self.L(
            Differentiable(u.derivative, lambda formula: expand(formula.tree, x, y, order))
        )
        return Lu
