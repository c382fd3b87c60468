"""The constants of the paper's stability and error bounds."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.readers import domain
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB, coercivity_bytes, require_fit
from tricomi_core.dg.workspace import exclusively
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.choice import (
    best_constants,
    broken_conditions,
    chosen_multiplier,
    multiplier_of,
    none_admissible,
)
from tricomi_core.theory.coercivity import coercivity as measured_coercivity
from tricomi_core.theory.conditions import Admissibility
from tricomi_core.theory.coverage import coverage, theory_findings, weight_powers
from tricomi_core.version import __version__

CONSTANT_LABELS = {
    "delta": ("δ", "least value in A2"),
    "beta": ("β", "largest of |b|, |c|, |Kb| and |Kc|"),
    "r_star": ("r⋆", "least inradius over diameter on this mesh"),
    "c_tr": ("C_tr", "trace constant, √(6 / r⋆)"),
    "gamma_star": ("γ*", "γ2 and γ3 above 288 β² C_tr² / δ are proved coercive"),
    "continuity": ("M", "continuity constant at this γ2"),
}


@dataclass(frozen=True)
class PaperConstants:
    """The paper's constants for one multiplier and mesh.

    γ* and M are None where the bound does not exist, as with graded corners.
    """

    delta: float
    beta: float
    r_star: float
    c_tr: float
    gamma_star: float | None
    continuity: float | None


def constants(found: Admissibility, mesh: Triangulation, gamma2: float) -> PaperConstants:
    """C_tr of (2.3), γ* of (3.4), and M of Proposition 3.10."""
    r_star = mesh.star_ratio
    delta, beta, c_tr = found.delta, found.beta, math.sqrt(6 / r_star)
    if mesh.graded:
        return PaperConstants(delta, beta, r_star, c_tr, None, None)
    gamma_star = 288 * beta**2 * c_tr**2 / delta if found.admissible else None
    continuity = (
        math.sqrt(2 / delta) * beta * (1 + c_tr / math.sqrt(gamma2)) + 1 if delta > 0 < gamma2 else None
    )
    return PaperConstants(delta, beta, r_star, c_tr, gamma_star, continuity)


def check(
    problem: Problem,
    method: Method | None = None,
    *,
    best: bool = False,
    coercivity: bool = False,
    memory_gb: float = DEFAULT_MEMORY_GB,
) -> dict[str, Any]:
    """Whether the paper's theory covers a case, as the dictionary that `tricomi check --json` prints.

    problem: the equation, its domain and its data.
    method: the mesh, the penalties and the multiplier; by default `Method()`.
    best: check the multiplier with the largest δ/β for this K and roof, in place of the method's.
    coercivity: also measure the coercivity constant, as "coercivity".
    memory_gb: a measurement that is estimated to need more is refused.

    "within_theory" is the verdict, and "coverage" and "warnings" explain it. "conditions" has the margins of
    A2 to A4, and "gamma_star" is the penalty above which stability is proved.
    """
    case = Case.from_arguments(problem, method)
    problem, method = case.changed(best_constants(problem)) if best else case
    found, measured = chosen_multiplier(problem, method), {}
    notes = (
        [f"{none_admissible(domain(problem))}; this is the nearest one."]
        if best and broken_conditions(problem, method)
        else []
    )
    if coercivity:
        require_fit(problem, method, memory_gb, footprint=coercivity_bytes)
        measured["coercivity"] = measured_coercivity(problem, method)
    with exclusively():
        mesh = Operator(Setting.of(problem, method)).mesh.triangulation
    return {
        **multiplier_of(problem, method)._asdict(),
        "admissible": found.admissible,
        **asdict(constants(found, mesh, method.gamma2)),
        "conditions": {name: asdict(condition) for name, condition in found.conditions.items()},
        "y_c": domain(problem).frame.y(domain(problem).y_c),
        "within_theory": not mesh.graded and not theory_findings(problem, method),
        "corners": "graded" if mesh.graded else "plain",
        "vanishing": found.vanishing,
        "weights": weight_powers(problem) if mesh.graded else [],
        "coverage": coverage(problem, method),
        "warnings": [*map(str, (*notes, *theory_findings(problem, method), *remarks_on(problem)))],
        "version": __version__,
        **measured,
    }
