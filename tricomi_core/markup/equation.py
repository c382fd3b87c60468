"""A problem, typeset."""

from markupsafe import Markup

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import FLUX
from tricomi_core.cases.posed import general_formula
from tricomi_core.cases.statement import IN_LATEX, shown_formulas, source_vanishes
from tricomi_core.formulas.points import is_points
from tricomi_core.formulas.printing import to_latex
from tricomi_core.formulas.tree import Operation, Symbol
from tricomi_core.geometry.roof import NAMED_ROOFS
from tricomi_core.markup.mathematics import mathml


def _equation(problem: Problem) -> str:
    terms = general_formula(problem, "terms").latex if problem.terms else ""
    left = r"K(y)\,u_{xx} + u_{yy}" + (f" + {terms}" if terms and terms[0] != "-" else terms)
    weight = r"\,w" * bool(problem.weight)
    return rf"{left} + \lambda_{{{problem.mode}}}{weight}\,u = 0" if problem.mode else f"{left} = f"


def _flux(problem: Problem) -> str:
    robin = to_latex(Operation("*", general_formula(problem, "robin").tree, Symbol("u")))
    left = r"K u_x n_x + u_y n_y" + (f" + {robin}".replace("+ -", "- ", 1) if problem.robin else "")
    right = r" \text{ is given}" if problem.exact else f" = {general_formula(problem, 'flux0').latex}"
    where = rf" \text{{ where }} {general_formula(problem, 'flux_on').latex}" if problem.flux_on else ""
    return rf"{left}{right} \text{{ on }} \Gamma_0{where}"


def typeset(problem: Problem) -> Markup:
    """The problem as mathematics, made from the parsed trees."""
    imposed = r"\partial\Omega" if problem.dirichlet2 else r"\Gamma_0 \cup \Gamma_1"
    condition = (
        rf"u = {0 if problem.mode else 'g'} \text{{ on }} {imposed}" + r"\text{, but}" * problem.has_flux
    )
    parts = [_equation(problem), condition, *([_flux(problem)] if problem.has_flux else [])]
    named = IN_LATEX | {"weight": "w"}
    symbols = {name: named[name] for name in shown_formulas(problem) if name not in {"terms", *FLUX}}
    if problem.roof not in NAMED_ROOFS and not is_points(problem.roof):  # the picture shows those
        symbols["roof"] = r"\Gamma_0\colon y"
    parts += [f"{symbol} = {general_formula(problem, name).latex}" for name, symbol in symbols.items()]
    if problem.exact:
        parts.append(r"\Rightarrow f = 0" if source_vanishes(problem) else r"\Rightarrow f \ne 0")
    return Markup().join(map(mathml, parts))
