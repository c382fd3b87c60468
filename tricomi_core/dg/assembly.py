"""The method's terms on the monomials of one mesh and degree, as plain arrays that serve every space."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import ngsolve
import numpy as np

from tricomi_core.algebra.misfits import Side
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats, applied, moments
from tricomi_core.dg import method
from tricomi_core.dg.method import TERMS, Term
from tricomi_core.dg.monomials import differentiated, exponents
from tricomi_core.dg.parts import Basis, Over, Part, bases_on
from tricomi_core.dg.proxies import Proxies
from tricomi_core.dg.quadrature import FacetRule, Rule, facet_rule, gauss_rule, volume_rule
from tricomi_core.equation import Differentiable, LowerOrder
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.triangulation import Triangulation


class Tabulated(NamedTuple):
    """A term's traces of each monomial at its quadrature points, times the root of all its weights.

    So its matrix is that of their products, and its part of a norm is a plain sum of squares.
    """

    sides: list[Side]  # each with a matrix (cells, points, monomials). The second of two is negated.
    root: Floats  # (cells, points): that root, which a datum must carry too

    def load(self, pattern: Pattern, datum: Floats) -> Floats:
        """The integrals (elements, monomials, k) of the traces against a datum (k, cells, points)."""
        [(elements, matrix)] = self.sides
        return pattern.summed(elements, moments(matrix, self.root * datum))

    def misfit(self, datum: Floats | None, coefficients: Floats) -> Floats:
        """A datum, or 0, less the traces of k functions (elements, monomials, k). It is weighted too."""
        traces = reduce(np.add, (applied(matrix, coefficients[elements]) for elements, matrix in self.sides))
        return -traces if datum is None else self.root * datum - traces


@dataclass(frozen=True)
class Tabulation:
    """All that it takes to turn data into loads: the quadrature points, and the monomials there."""

    mesh: Triangulation
    p: int
    pattern: Pattern
    volume: Rule
    dirichlet: FacetRule
    flux: FacetRule | None
    K: Floats  # at the volume's points
    root: Floats  # of the volume's weights
    monomials: Floats  # (elements, points, monomials) at those points, times `root`
    terms: dict[Term, Tabulated]  # those that have a datum


@dataclass(frozen=True)
class Assembly:
    """A tabulation, with the rest of what the matrix is made from."""

    tabulation: Tabulation
    A_h: Floats  # its blocks (blocks, monomials, monomials), with w in place of Mv
    terms: dict[Term, Tabulated]  # those of `TERMS` that the mesh has cells for


def table_of(terms: LowerOrder, tabulation: Tabulation) -> Floats:
    """Some terms of each monomial (elements, points, monomials), times the root of the weights."""
    mesh, p, values = tabulation.mesh, tabulation.p, tabulation.monomials

    def derivative(i: int, j: int) -> Floats:
        return values @ differentiated(mesh, p, np.eye(values.shape[2]), j) if i or j else values

    x, y = np.moveaxis(tabulation.volume.points, -1, 0)
    return np.asarray(terms(Differentiable(derivative, lambda formula: formula(x, y)[..., None])))


def _tabulated(term: Term, part: Part, bases: list[Basis]) -> Tabulated:
    sides = []
    for sign, basis in zip((1, -1), bases, strict=False):
        weight, traces = term.integrand(part, basis)
        roots = [np.sqrt(weight * part.density) * trace.chain_factor for trace in traces]
        tables = [sign * root[:, None, None] * trace.table for root, trace in zip(roots, traces, strict=True)]
        sides.append(Side(basis.elements, np.hstack(tables) if tables[1:] else tables[0]))
    return Tabulated(sides, np.hstack([root[:, None] * part.root for root in roots]))


def _flux_blocks(proxies: Proxies, pattern: Pattern, size: int) -> Floats:
    """The blocks (blocks, size, size) of the flux term, as NGSolve assembles it."""
    space = proxies.space(coupled=True)
    form = ngsolve.BilinearForm(space, check_unused=False)
    form += method.flux_term(proxies, *space.TnT())
    values = form.Assemble().mat.AsVector().FV().NumPy()
    # NGSolve stores it row by row. Cut into chunks of `size` values, an element whose `count` blocks start
    # at the block `first` has row r of its jth block in the chunk first · size + r · count + j.
    first, count = pattern.starts[pattern.rows, None], np.diff(pattern.starts)[pattern.rows, None]
    j, r = np.arange(len(pattern.rows))[:, None] - first, np.arange(size)
    return np.asarray(values.reshape(-1, size)[first * size + r * count + j])


def assemble(mesh: Mesh, p: int) -> Assembly:
    """A_h and each of `TERMS`, for the monomials of degree p."""
    mesh.curve(p)
    cells = mesh.triangulation
    pattern = Pattern(len(cells), np.c_[cells.interior.first, cells.neighbours])
    volume, dirichlet = volume_rule(mesh, p), facet_rule(mesh, p, cells.dirichlet)

    flux = facet_rule(mesh, p, cells.flux) if len(cells.flux.first) else None
    rules = {Over.ELEMENTS: volume, Over.DIRICHLET_FACETS: dirichlet, Over.FLUX_FACETS: flux}
    parts = {over: Part(cells, p, over, rule) for over, rule in rules.items() if rule}
    curved = {over: (part, bases_on(part)) for over, part in parts.items()}
    elements, [basis] = curved[Over.ELEMENTS]

    def tabulated(term: Term) -> Tabulated:
        if term.over in curved:
            return _tabulated(term, *curved[term.over])
        facets = Part(cells, p, term.over, gauss_rule(cells.interior, p + 1 - term.derivatives))
        return _tabulated(term, facets, bases_on(facets))

    A_h = _flux_blocks(Proxies(mesh, p), pattern, len(exponents(p)))
    A_h[pattern.diagonal] += method.element_term(basis, basis)
    terms = {term: tabulated(term) for term in TERMS if flux or term.over is not Over.FLUX_FACETS}
    with_data = {term: own for term, own in terms.items() if term.datum}
    K = elements.values_of(cells.domain.K)
    tabulation = Tabulation(
        cells, p, pattern, volume, dirichlet, flux, K, elements.root, basis.value.table, with_data
    )
    return Assembly(tabulation, A_h, terms)
