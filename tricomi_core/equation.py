"""The equation Lu = K(y) u_xx + u_yy = f, (1.1) in the paper, with any terms of lower order.

L and its flux are defined only here.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.series import LazySeries, expand


class Differentiable(NamedTuple):
    """A function in any form that can be added and multiplied: NGSolve's, values at points, or a series."""

    derivative: Callable[[int, int], Any]  # derivative(i, j) is ∂ₓⁱ∂ᵧʲu
    coefficient: Callable[[Formula], Any]  # coefficient(K) is K, in a form that can multiply those


@dataclass(frozen=True)
class LowerOrder:
    """A sum of derivatives ∂ₓⁱ∂ᵧʲu with i + j ≤ 1, each with a coefficient in x and y."""

    coefficients: tuple[tuple[tuple[int, int], Formula], ...]

    def __call__(self, u: Differentiable) -> Any:
        parts = (u.coefficient(formula) * u.derivative(*orders) for orders, formula in self.coefficients)
        return reduce(operator.add, parts)


@dataclass(frozen=True)
class Equation:
    """The left-hand side of the equation, in the scaled coordinates."""

    K: Formula
    terms: LowerOrder | None = None

    def principal(self, u: Differentiable) -> Any:
        """K u_xx + u_yy, which is the paper's Lu."""
        return u.coefficient(self.K) * u.derivative(2, 0) + u.derivative(0, 2)

    def L(self, u: Differentiable) -> Any:
        return self.principal(u) + self.terms(u) if self.terms else self.principal(u)

    def flux(self, u: Differentiable, normal: Any) -> Any:
        """W∇u · n, for the vector W∇u = (K u_x, u_y) whose divergence is the principal part."""
        return u.coefficient(self.K) * u.derivative(1, 0) * normal[0] + u.derivative(0, 1) * normal[1]


def of_series(
    part: Callable[[Differentiable], LazySeries], u: LazySeries, x: Floats, y: Floats, order: int
) -> LazySeries:
    """The Taylor series of L or a part of it about some points, up to an order, from that of u."""
    return part(Differentiable(u.derivative, lambda formula: expand(formula.tree, x, y, order)))
