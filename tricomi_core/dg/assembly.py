"""The forms, assembled once for a mesh and a degree, and kept as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np

from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats
from tricomi_core.dg import penalties
from tricomi_core.dg.forms import Forms
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.penalties import Trace
from tricomi_core.dg.quadrature import FacetRule, Rule, facet_rules, volume_rule
from tricomi_core.geometry.meshing import Mesh
from tricomi_core.geometry.triangulation import Triangulation


@dataclass(frozen=True)
class Assembly:
    mesh: Triangulation
    p: int
    pattern: Pattern
    residual: Floats  # blocks of ∫ Lu w − ∫ [W∇u]{w}
    penalties: dict[str, Floats]  # blocks of the form that each of γ1…γ4 multiplies
    volume: Rule
    dirichlet: FacetRule
    traces: list[Trace]


def assemble(mesh: Mesh, p: int) -> Assembly:
    mesh.curve(p)
    cells = mesh.triangulation
    forms, pattern = Forms(mesh, p), Pattern(cells)
    spaces = {coupled: forms.space(coupled) for coupled in (False, True)}

    def blocks(term: Callable[[Any, Any], Any], coupled: bool = False) -> Floats:
        form = ngsolve.BilinearForm(spaces[coupled], check_unused=False)
        form += term(*spaces[coupled].TnT())
        return pattern.blocks_of(form.Assemble().mat, len(exponents(p)))

    residual = blocks(forms.flux_jump, coupled=True)
    residual[pattern.diagonal] += blocks(forms.equation)
    volume = volume_rule(mesh, p)
    interior, dirichlet = facet_rules(mesh, p, cells.interior, cells.dirichlet)
    sides, outer = penalties.traces(cells, p, interior), cells.dirichlet.first
    values = penalties.value_jumps(cells, p, pattern, sides)
    values[pattern.diagonal] += pattern.summed(outer, penalties.boundary_values(cells, p, dirichlet).gram())
    inside = penalties.values(cells, p, np.arange(len(cells)), volume)
    pieces = {
        "gamma1": values,
        "gamma2": penalties.gradient_jumps(cells, p, pattern, sides),
        "gamma3": pattern.summed(outer, penalties.boundary_slopes(cells, p, dirichlet).gram()),
        "gamma4": penalties.operator(cells, p, volume, inside).gram(),
    }
    return Assembly(cells, p, pattern, residual, pieces, volume, dirichlet, sides)
