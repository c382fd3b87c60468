"""The forms, assembled once for a mesh and a degree, and kept as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np

from tricomi_core.algebra.misfits import Term
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats
from tricomi_core.dg import penalties
from tricomi_core.dg.forms import Forms
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.quadrature import FacetRule, Rule, facet_rule, volume_rule
from tricomi_core.geometry.meshing import Mesh
from tricomi_core.geometry.triangulation import Triangulation


@dataclass(frozen=True)
class Assembly:
    """The forms on one mesh and degree, as blocks (blocks, monomials, monomials), with their quadrature."""

    mesh: Triangulation
    p: int
    pattern: Pattern
    residual: Floats  # blocks of ∫ Lu w − ∫ [W∇u]{w}
    penalties: dict[str, Floats]  # blocks of the form that each of γ1…γ4 multiplies
    volume: Rule
    dirichlet: FacetRule
    jumps: dict[str, list[Term]]  # the tables of [v] and [∇v], by their penalty


def _blocks_of(pattern: Pattern, matrix: Any, size: int) -> Floats:
    """The blocks (blocks, size, size) of an assembled NGSolve matrix, or its diagonal ones."""
    values = matrix.AsVector().FV().NumPy()
    counts = np.diff(pattern.starts)
    if len(values) == len(counts) * size**2:
        return np.array(values.reshape(-1, size, size))
    first = pattern.starts[pattern.rows]
    corner = first * size**2 + (np.arange(len(pattern.rows)) - first) * size
    runs = (corner // size)[:, None] + counts[pattern.rows, None] * np.arange(size)
    return np.asarray(values.reshape(-1, size)[runs])


def assemble(mesh: Mesh, p: int) -> Assembly:
    """Assemble A_h's residual form and the four penalties, for the monomials of degree p."""
    mesh.curve(p)
    cells = mesh.triangulation
    forms, pattern = Forms(mesh, p), Pattern(len(cells), np.c_[cells.interior.first, cells.neighbours])
    spaces = {coupled: forms.space(coupled) for coupled in (False, True)}

    def blocks(term: Callable[[Any, Any], Any], coupled: bool = False) -> Floats:
        form = ngsolve.BilinearForm(spaces[coupled], check_unused=False)
        form += term(*spaces[coupled].TnT())
        return _blocks_of(pattern, form.Assemble().mat, len(exponents(p)))

    residual = blocks(forms.flux_jump, coupled=True)
    residual[pattern.diagonal] += blocks(forms.equation)
    volume = volume_rule(mesh, p)
    dirichlet, outer = facet_rule(mesh, p, cells.dirichlet), cells.dirichlet.first
    jumps = {"gamma1": penalties.value_jumps(cells, p), "gamma2": penalties.gradient_jumps(cells, p)}
    values = penalties.jump_blocks(pattern, jumps["gamma1"])
    values[pattern.diagonal] += pattern.summed(outer, penalties.boundary_values(cells, p, dirichlet).gram())
    inside = penalties.values(cells, p, np.arange(len(cells)), volume)
    pieces = {
        "gamma1": values,
        "gamma2": penalties.jump_blocks(pattern, jumps["gamma2"]),
        "gamma3": pattern.summed(outer, penalties.boundary_slopes(cells, p, dirichlet).gram()),
        "gamma4": penalties.operator(cells, p, volume, inside).gram(),
    }
    return Assembly(cells, p, pattern, residual, pieces, volume, dirichlet, jumps)
