"""A problem, typeset."""

from markupsafe import Markup

from tricomi_core.cases import Problem
from tricomi_core.cases.posed import general_formula
from tricomi_core.cases.statement import IN_LATEX, shown_formulas, source_vanishes
from tricomi_core.formulas.points import is_points
from tricomi_core.geometry.roof import NAMED_ROOFS
from tricomi_core.markup.mathematics import mathml


def typeset(problem: Problem) -> Markup:
    """The problem as mathematics, made from the parsed trees."""
    imposed = r"\partial\Omega" if problem.dirichlet2 else r"\Gamma_0 \cup \Gamma_1"
    parts = [r"K(y)\,u_{xx} + u_{yy} = f", rf"u = g \text{{ on }} {imposed}"]
    symbols = {name: IN_LATEX[name] for name in shown_formulas(problem)}
    if problem.roof not in NAMED_ROOFS and not is_points(problem.roof):  # the picture shows those
        symbols["roof"] = r"\Gamma_0\colon y"
    parts += [f"{symbol} = {general_formula(problem, name).latex}" for name, symbol in symbols.items()]
    if problem.exact:
        parts.append(r"\Rightarrow f = 0" if source_vanishes(problem) else r"\Rightarrow f \ne 0")
    return Markup().join(map(mathml, parts))
