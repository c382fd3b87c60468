"""The terms of the penalties, tabulated for each monomial at quadrature points (cells, q, monomials).

Each table carries the root of its weights. So a penalty's matrix is its table's Gram matrix, and the
same table gives its right-hand side and its part of the jump norm.
"""

from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats, Integers
from tricomi_core.dg.monomials import derivative, tabulate
from tricomi_core.dg.penalty_weights import facet_weights, residual_weights
from tricomi_core.dg.quadrature import FacetRule, Rule
from tricomi_core.geometry.triangulation import Triangulation


class Table(NamedTuple):
    terms: Floats  # (cells, q, monomials), times `root`
    root: Floats  # (cells, q): √weight, which data must carry too

    def gram(self) -> Floats:
        return self.terms.mT @ self.terms


class Trace(NamedTuple):
    """The monomials on one side of the interior facets."""

    elements: Integers
    terms: Floats


def values(mesh: Triangulation, p: int, elements: Integers, rule: Rule, weights: Floats | float = 1) -> Table:
    """v, with a weight for each cell beside the rule's."""
    root = np.sqrt(rule.weights * np.reshape(weights, (-1, 1)))
    terms = tabulate(mesh, p, elements, rule.points)
    terms *= root[..., None]
    return Table(terms, root)


def operator(mesh: Triangulation, p: int, rule: Rule, inside: Table) -> Table:
    """Lv = K v_xx + v_yy, from the table of v in the elements."""
    width, height = mesh.scales.T[..., None]
    weight = np.sqrt(residual_weights(mesh))[:, None]
    terms = inside.terms @ (derivative(p, 0) @ derivative(p, 0))
    terms *= (mesh.domain.K(y=rule.points[..., 1]) * (height / width) ** 2)[..., None]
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


def traces(mesh: Triangulation, p: int, rule: FacetRule) -> list[Trace]:
    """v on each side of the interior facets, without the facets' own weights."""
    return [Trace(side, values(mesh, p, side, rule).terms) for side in (mesh.interior.first, mesh.neighbours)]


def _jumps(pattern: Pattern, sides: list[Trace], weights: Floats) -> Floats:
    """The blocks of ∫ [u][v], each facet with its weight."""
    (first, near), (second, far) = sides
    weighted_near, weighted_far = (weights[:, None, None] * terms.mT for terms in (near, far))
    blocks = np.zeros((len(pattern.rows), near.shape[2], near.shape[2]))
    blocks[pattern.diagonal] = pattern.summed(first, weighted_near @ near) + pattern.summed(
        second, weighted_far @ far
    )
    across = -(weighted_near @ far)
    blocks[pattern.place(first, second)], blocks[pattern.place(second, first)] = across, across.mT
    return blocks


def value_jumps(mesh: Triangulation, p: int, pattern: Pattern, sides: list[Trace]) -> Floats:
    """The blocks of ∫ [u][v] / h_F³."""
    return _jumps(pattern, sides, facet_weights(mesh, p, mesh.interior.ends).value)


def gradient_jumps(mesh: Triangulation, p: int, pattern: Pattern, sides: list[Trace]) -> Floats:
    """The blocks of ∫ p² [∇u]·[∇v] / h_F."""
    weights = facet_weights(mesh, p, mesh.interior.ends)

    def slopes(axis: int) -> list[Trace]:
        return [
            Trace(at, terms @ derivative(p, axis) / mesh.scales[at, axis, None, None]) for at, terms in sides
        ]

    return _jumps(pattern, slopes(0), weights.across) + _jumps(pattern, slopes(1), weights.up)
