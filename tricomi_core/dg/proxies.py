"""NGSolve's trial and test functions on the monomial space, and what the method's terms need of them."""

from typing import Any

import ngsolve
import ngstrefftz

from tricomi_core.dg.coefficients import coefficient_function
from tricomi_core.dg.quadrature import rules
from tricomi_core.equation import Differentiable
from tricomi_core.formulas import Formula
from tricomi_core.meshes.generation import Mesh


class Proxies:
    """The spaces, the measures and the operators of NGSolve's forms on one mesh, at degree p."""

    def __init__(self, mesh: Mesh, p: int) -> None:
        self._mesh, self._p = mesh, p
        self.equation = mesh.triangulation.domain.equation
        self.normal = ngsolve.specialcf.normal(2)
        self.elements = ngsolve.dx(intrules=rules(p))
        self.interior_facets = ngsolve.dx(skeleton=True)

    def space(self, coupled: bool = False, lowered_by: int = 0) -> Any:
        """The monomials of degree p, or of a lower one. With `coupled` a form may join neighbours."""
        scaling = 2 if self._mesh.triangulation.graded else 1  # by width and height, or by the diameter
        return ngstrefftz.monomialfespace(
            self._mesh.netgen, order=self._p - lowered_by, dgjumps=coupled, usescale=scaling
        )

    def _coefficient(self, formula: Formula) -> Any:
        return coefficient_function(formula, self._mesh.triangulation.domain)

    def on_element(self, u: Any) -> Differentiable:
        """u, as the equation takes it."""
        hessian, gradient = u.Operator("hesse"), ngsolve.grad(u)
        jet = {
            (0, 0): u,
            (1, 0): gradient[0],
            (0, 1): gradient[1],
            (2, 0): hessian[0, 0],
            (0, 2): hessian[1, 1],
        }
        return Differentiable(lambda i, j: jet[i, j], self._coefficient)

    def jump(self, u: Any) -> Differentiable:
        """u less its neighbour across a facet, as the equation's flux takes it."""
        gradient = ngsolve.grad(u) - ngsolve.grad(u.Other())
        jet = {(1, 0): gradient[0], (0, 1): gradient[1]}
        return Differentiable(lambda i, j: jet[i, j], lambda own: ngsolve.CacheCF(self._coefficient(own)))

    def average(self, u: Any) -> Any:
        return (u + u.Other()) / 2
