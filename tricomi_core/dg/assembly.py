"""The forms, assembled once for a mesh and a degree, and kept as plain arrays."""

from dataclasses import dataclass

import ngsolve
import numpy as np

from tricomi_core.algebra.misfits import Term
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats
from tricomi_core.dg import penalties
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.penalty_weights import residual_weights
from tricomi_core.dg.proxies import Forms
from tricomi_core.dg.quadrature import FacetRule, Rule, facet_rule, volume_rule
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.triangulation import Triangulation


@dataclass(frozen=True)
class Tables:
    """The monomials of degree p at the quadrature points of a mesh. Loads and norms are taken from these."""

    mesh: Triangulation
    p: int
    pattern: Pattern
    volume: Rule
    dirichlet: FacetRule
    K: Floats  # at the volume's points
    inside: penalties.Table  # w
    equation: penalties.Table  # Lw
    values: penalties.Table  # w, where g is imposed
    slopes: penalties.Table  # w_t, there too


@dataclass(frozen=True)
class Assembly:
    """The forms on one mesh and degree, as blocks (blocks, monomials, monomials), with their tables."""

    tables: Tables
    residual: Floats  # blocks of ∫ Lu w − ∫ [W∇u]{w}
    penalties: dict[str, Floats]  # diagonal blocks of what γ1, γ3 and γ4 multiply, less the jumps
    jumps: dict[str, list[Term]]  # the tables of [v] and [∇v], by their penalty


def _tables(mesh: Mesh, p: int) -> Tables:
    cells = mesh.triangulation
    pattern = Pattern(len(cells), np.c_[cells.interior.first, cells.neighbours])
    volume, dirichlet = volume_rule(mesh, p), facet_rule(mesh, p, cells.dirichlet)
    inside = penalties.values(cells, p, np.arange(len(cells)), volume)
    K = cells.domain.K(y=volume.points[..., 1])
    return Tables(
        cells,
        p,
        pattern,
        volume,
        dirichlet,
        K,
        inside,
        penalties.operator(cells, p, K, inside),
        penalties.boundary_values(cells, p, dirichlet),
        penalties.boundary_slopes(cells, p, dirichlet),
    )


def _flux_blocks(forms: Forms, pattern: Pattern) -> Floats:
    """The blocks (blocks, monomials, monomials) of the flux's jump, as NGSolve assembles it."""
    space, size = forms.space(coupled=True), len(exponents(forms.p))
    form = ngsolve.BilinearForm(space, check_unused=False)
    form += forms.flux_jump(*space.TnT())
    values = form.Assemble().mat.AsVector().FV().NumPy()
    # It is stored by rows of single unknowns, each of which runs through all the blocks of its element.
    first, counts = pattern.starts[pattern.rows], np.diff(pattern.starts)[pattern.rows]
    top = first * size + np.arange(len(pattern.rows)) - first
    return np.asarray(values.reshape(-1, size)[top[:, None] + counts[:, None] * np.arange(size)])


def assemble(mesh: Mesh, p: int) -> Assembly:
    """Assemble A_h's residual form and the four penalties, for the monomials of degree p."""
    mesh.curve(p)
    tables, forms = _tables(mesh, p), Forms(mesh, p)
    cells, pattern, outer = tables.mesh, tables.pattern, tables.mesh.dirichlet.first

    residual = _flux_blocks(forms, pattern)
    # ∫ Lu w. The table of Lu carries the root of the residual's weights too.
    unweighted = (
        tables.inside.terms.mT @ tables.equation.terms / np.sqrt(residual_weights(cells))[:, None, None]
    )
    residual[pattern.diagonal] += unweighted
    jumps = {"gamma1": penalties.value_jumps(cells, p), "gamma2": penalties.gradient_jumps(cells, p)}
    pieces = {
        "gamma1": pattern.summed(outer, tables.values.gram()),
        "gamma3": pattern.summed(outer, tables.slopes.gram()),
        "gamma4": tables.equation.gram(),
    }
    return Assembly(tables, residual, pieces, jumps)
