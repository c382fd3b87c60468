"""The terms of the penalties, tabulated for each monomial at quadrature points (cells, q, monomials).

Each table carries the root of its weights. So a penalty's matrix is its table's Gram matrix, and the
same table gives its right-hand side and its part of the jump norm.
"""

from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.misfits import Term
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats, Integers, applied, moments
from tricomi_core.dg.monomials import derivative, tabulate
from tricomi_core.dg.penalty_weights import facet_weights, residual_weights
from tricomi_core.dg.quadrature import FacetRule, Rule
from tricomi_core.meshes.triangulation import Triangulation


class Table(NamedTuple):
    """A term of each monomial, at the quadrature points of some elements or facets."""

    terms: Floats  # (cells, q, monomials), times `root`
    root: Floats  # (cells, q): √weight, which data must carry too

    def gram(self) -> Floats:
        return self.terms.mT @ self.terms

    def load(self, data: Floats) -> Floats:
        """The integrals (cells, monomials, k) of the term against data (k, cells, q)."""
        return moments(self.terms, self.root * data)

    def misfit(self, data: Floats, coefficients: Floats) -> Floats:
        """Data (k, cells, q) less the term of some functions, times `root`."""
        return self.root * data - applied(self.terms, coefficients)


def values(mesh: Triangulation, p: int, elements: Integers, rule: Rule, weights: Floats | float = 1) -> Table:
    """v, with a weight for each cell beside the rule's."""
    root = np.sqrt(rule.weights * np.reshape(weights, (-1, 1)))
    terms = tabulate(mesh, p, elements, rule.points)
    terms *= root[..., None]
    return Table(terms, root)


def operator(mesh: Triangulation, p: int, K: Floats, inside: Table) -> Table:
    """Lv = K v_xx + v_yy, from K and the table of v at the points of the elements."""
    width, height = mesh.scales.T[..., None]
    weight = np.sqrt(residual_weights(mesh))[:, None]
    terms = inside.terms @ (derivative(p, 0) @ derivative(p, 0))
    terms *= (K * (height / width) ** 2)[..., None]
    terms += inside.terms @ (derivative(p, 1) @ derivative(p, 1))
    terms *= (weight / height**2)[..., None]
    return Table(terms, weight * inside.root)


def boundary_values(mesh: Triangulation, p: int, rule: FacetRule) -> Table:
    """v on Γ0 ∪ Γ1."""
    return values(mesh, p, mesh.dirichlet.first, rule, facet_weights(mesh, p, mesh.dirichlet.ends).value)


def boundary_slopes(mesh: Triangulation, p: int, rule: FacetRule) -> Table:
    """v_t on Γ0 ∪ Γ1."""
    elements = mesh.dirichlet.first
    terms, root = values(mesh, p, elements, rule, facet_weights(mesh, p, mesh.dirichlet.ends).along)
    steps = rule.tangents / mesh.scales[elements, None]
    return Table(
        steps[..., :1] * (terms @ derivative(p, 0)) + steps[..., 1:] * (terms @ derivative(p, 1)), root
    )


def _on_interior(mesh: Triangulation, p: int, points: int, weights: Floats) -> list[Term]:
    """v on each side of the interior facets, signed as in [v], at so many Gauss points."""
    ends, (nodes, gauss) = mesh.interior.ends, np.polynomial.legendre.leggauss(points)
    places = ends[:, :1] + (nodes[:, None] + 1) / 2 * (ends[:, 1:] - ends[:, :1])
    rule = Rule(places, mesh.interior.diameters[:, None] * gauss / 2)
    sides = ((1, mesh.interior.first), (-1, mesh.neighbours))
    return [Term(side, sign * values(mesh, p, side, rule, weights).terms) for sign, side in sides]


def value_jumps(mesh: Triangulation, p: int) -> list[Term]:
    """[v] on the interior facets."""
    return _on_interior(mesh, p, p + 1, facet_weights(mesh, p, mesh.interior.ends).value)


def gradient_jumps(mesh: Triangulation, p: int) -> list[Term]:
    """[v_x] and then [v_y] on the interior facets."""
    weights = facet_weights(mesh, p, mesh.interior.ends)
    roots = np.sqrt([weights.across, weights.up])
    return [
        Term(
            side,
            np.hstack(
                [terms @ derivative(p, k) * (roots[k] / mesh.scales[side, k])[:, None, None] for k in (0, 1)]
            ),
        )
        for side, terms in _on_interior(mesh, p, p, np.ones(len(mesh.neighbours)))
    ]


def tested_jump(pattern: Pattern, sides: list[Term], T: Floats) -> Floats:
    """The blocks of TᵀA, where A is a jump's Gram matrix. A itself is far larger, and is never formed."""
    (first, near), (second, far) = sides
    of_near, of_far = (near @ T[first]).mT, (far @ T[second]).mT
    blocks = np.empty((len(pattern.rows), *T.mT.shape[1:]))
    blocks[pattern.diagonal] = pattern.summed(first, of_near @ near) + pattern.summed(second, of_far @ far)
    blocks[pattern.place(first, second)] = of_near @ far
    blocks[pattern.place(second, first)] = of_far @ near
    return blocks
