"""The terms of A_h, for NGSolve, on the monomial space.

A_h is taken in its residual form, A_h(u, v) = ∫ Lu Mv − ∫_{F interior} [W∇u] {Mv}. On unmapped
polynomials w = Mv is again a polynomial of degree p, so one form in (u, w) serves every multiplier.
"""

from typing import Any

import ngsolve
import ngstrefftz
from ngsolve import grad

from tricomi_core.dg.coefficients import coefficient_k
from tricomi_core.dg.quadrature import rules
from tricomi_core.meshes.generation import Mesh


def gradient_jump(u: Any) -> Any:
    return grad(u) - grad(u.Other())


def average(u: Any) -> Any:
    return (u + u.Other()) / 2


class Forms:
    """The integrands of A_h on one mesh, at degree p."""

    def __init__(self, mesh: Mesh, p: int) -> None:
        self.mesh, self.p = mesh, p
        self.K = coefficient_k(mesh.triangulation.domain)
        self.n = ngsolve.specialcf.normal(2)
        self.elements = ngsolve.dx(intrules=rules(p))
        self.interior = ngsolve.dx(skeleton=True)

    def space(self, coupled: bool = False, lowered_by: int = 0) -> Any:
        scaling = 2 if self.mesh.triangulation.graded else 1  # by width and height, or by the diameter
        return ngstrefftz.monomialfespace(
            self.mesh.netgen, order=self.p - lowered_by, dgjumps=coupled, usescale=scaling
        )

    def L(self, u: Any) -> Any:
        hessian = u.Operator("hesse")
        return self.K * hessian[0, 0] + hessian[1, 1]

    def equation(self, u: Any, w: Any) -> Any:
        return self.L(u) * w * self.elements

    def flux_jump(self, u: Any, w: Any) -> Any:
        conormal = ngsolve.CF((ngsolve.CacheCF(self.K) * self.n[0], self.n[1]))
        return -(gradient_jump(u) * conormal) * average(w) * self.interior
