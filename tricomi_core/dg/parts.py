"""The parts of a mesh that the method's terms run over, and the monomials' traces at their points.

On a plain mesh all is as in the paper. On a graded one the terms of A_J are the paper's in the coordinates
(x, σy), in which its elements are not stretched, times σ and a weight that falls to zero at the corners.
"""

from enum import Enum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.linalg import matrix_power

from tricomi_core.arrays import Floats, Integers
from tricomi_core.dg.monomials import derivative, tabulate
from tricomi_core.dg.quadrature import FacetRule, Rule
from tricomi_core.equation import Differentiable
from tricomi_core.geometry.flux import robin_trace
from tricomi_core.meshes.triangulation import Triangulation


class Over(Enum):
    """The paper's 𝒯_h, ℱ_h^I and ℱ_h^D, and the facets with a flux. Each has its name in a mesh."""

    ELEMENTS = "triangles"
    INTERIOR_FACETS = "interior"
    DIRICHLET_FACETS = "dirichlet"
    FLUX_FACETS = "flux"


class Part:
    """The elements, or some facets, with a quadrature rule. Its arrays have a row for each of these cells.

    h: each facet's length h_F, in the coordinates (x, σy).
    stretch: σ.
    lengthening: how much longer a facet is in those coordinates.
    density: what multiplies the weights of the rule in A_J.
    sides: the elements that the cells belong to; for interior facets, those on either side.
    """

    def __init__(self, mesh: Triangulation, p: int, over: Over, rule: Rule) -> None:
        self.mesh, self.p, self.rule = mesh, p, rule
        self.root = np.sqrt(rule.weights)
        self.values_of = cache(lambda formula: formula(*np.moveaxis(rule.points, -1, 0)))
        if over is Over.ELEMENTS:
            self.sides: list[Integers] = [np.arange(len(mesh))]
            weight, self.stretch = self._scaling(mesh.centres)
            self.density = weight * self.stretch**2
            return
        facets = getattr(mesh, over.value)
        self.sides = [facets.first, mesh.neighbours] if over is Over.INTERIOR_FACETS else [facets.first]
        weight, self.stretch = self._scaling(facets.ends.mean(axis=1))
        dx, dy = (facets.ends[:, 1] - facets.ends[:, 0]).T
        self.h: Floats = np.hypot(dx, self.stretch * dy)
        self.lengthening: Floats = self.h / facets.diameters
        self.density = weight * self.stretch * self.lengthening

    def _scaling(self, points: Floats) -> tuple[Floats, Floats]:
        """The corners' weight and σ at some points."""
        grading, ones = self.mesh.grading, np.ones(len(points))
        return grading.scaling(points) if grading else (ones, ones)


class Trace(NamedTuple):
    """Something linear in v, such as v_x, for each monomial v at the points of a part."""

    table: Floats  # (cells, points, monomials), times the root of the rule's weights
    chain_factor: Floats | float = 1  # (cells,): the chain rule's, for the coordinates (x, σy)


class Basis:
    """The monomials of degree p on one side of a part, with their traces."""

    def __init__(self, part: Part, elements: Integers) -> None:
        self._part, self.elements = part, elements
        table = tabulate(part.mesh, part.p, elements, part.rule.points)
        table *= part.root[..., None]
        self.value = Trace(table)

    def _derivative(self, i: int, j: int) -> Floats:
        along_x, along_y = (derivative(self._part.p, axis) for axis in (0, 1))
        width, height = self._part.mesh.scales[self.elements].T[..., None, None]
        matrices = matrix_power(along_x, i) @ matrix_power(along_y, j) / (width**i * height**j)
        return np.asarray(self.value.table @ matrices)

    @property
    def x(self) -> Trace:
        return Trace(self._derivative(1, 0))

    @property
    def y(self) -> Trace:
        return Trace(self._derivative(0, 1), 1 / self._part.stretch)

    @property
    def t(self) -> Trace:
        """The derivative along a facet of the boundary."""
        assert isinstance(self._part.rule, FacetRule)
        tangents = self._part.rule.tangents
        table = tangents[..., :1] * self.x.table + tangents[..., 1:] * self.y.table
        return Trace(table, 1 / self._part.lengthening)

    @property
    def _v(self) -> Differentiable:
        return Differentiable(self._derivative, lambda formula: self._part.values_of(formula)[..., None])

    @cached_property
    def L(self) -> Trace:
        return Trace(self._part.mesh.domain.equation.L(self._v), 1 / self._part.stretch**2)

    @property
    def flux(self) -> Trace:
        """K v_x n_x + v_y n_y + robin · v, on a facet of the boundary."""
        part = self._part
        assert isinstance(part.rule, FacetRule)
        table = robin_trace(part.mesh.domain, self._v, part.rule.normals[..., None, :])
        return Trace(table, 1 / (part.stretch * part.lengthening))


def bases_on(part: Part) -> list[Basis]:
    """The monomials on each side of a part."""
    return [Basis(part, elements) for elements in part.sides]
