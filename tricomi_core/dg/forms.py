"""The terms of the weak form, for NGSolve, on the monomial space.

A_h is taken in its residual form, A_h(u, v) = ∫ Lu Mv − ∫_{F interior} [W∇u] {Mv}. On unmapped
polynomials w = Mv is again a polynomial of degree p, so one form in (u, w) serves every multiplier.
"""

from typing import Any

import ngsolve
import ngstrefftz
from ngsolve import grad

from tricomi_core.dg.coefficients import coefficient_k, facet_diameter
from tricomi_core.dg.quadrature import rules
from tricomi_core.geometry.meshing import DIRICHLET, Mesh


def jump(u: Any) -> Any:
    return u - u.Other()


def gradient_jump(u: Any) -> Any:
    return grad(u) - grad(u.Other())


def average(u: Any) -> Any:
    return (u + u.Other()) / 2


class Forms:
    def __init__(self, mesh: Mesh, p: int) -> None:
        self.mesh, self.p = mesh, p
        self.K = coefficient_k(mesh.triangulation.domain)
        self.h_F = facet_diameter(mesh)
        self.n = ngsolve.specialcf.normal(2)
        self.elements = ngsolve.dx(intrules=rules(p))
        self.interior = ngsolve.dx(skeleton=True)
        self.dirichlet = ngsolve.ds(DIRICHLET, skeleton=True, intrules=rules(p))

    def space(self, coupled: bool = False, lowered_by: int = 0) -> Any:
        return ngstrefftz.monomialfespace(self.mesh.netgen, order=self.p - lowered_by, dgjumps=coupled)

    def L(self, u: Any) -> Any:
        hessian = u.Operator("hesse")
        return self.K * hessian[0, 0] + hessian[1, 1]

    def tangential(self, u: Any) -> Any:
        return grad(u) * ngsolve.CF((-self.n[1], self.n[0]))

    def equation(self, u: Any, w: Any) -> Any:
        return self.L(u) * w * self.elements

    def flux_jump(self, u: Any, w: Any) -> Any:
        conormal = ngsolve.CF((self.K * self.n[0], self.n[1]))
        return -(gradient_jump(u) * conormal) * average(w) * self.interior

    def value_jumps(self, u: Any, v: Any) -> Any:
        return jump(u) * jump(v) / self.h_F**3 * self.interior

    def boundary_values(self, u: Any, v: Any) -> Any:
        return u * v / self.h_F**3 * self.dirichlet

    def gradient_jumps(self, u: Any, v: Any) -> Any:
        return self.p**2 / self.h_F * (gradient_jump(u) * gradient_jump(v)) * self.interior

    def boundary_slopes(self, u: Any, v: Any) -> Any:
        return self.p**2 / self.h_F * self.tangential(u) * self.tangential(v) * self.dirichlet

    def least_squares(self, u: Any, v: Any) -> Any:
        return self.L(u) * self.L(v) * self.elements
