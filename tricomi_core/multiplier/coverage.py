"""Whether the paper's theory covers a case, in words."""

from functools import lru_cache

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.problem import domain as domain_of
from tricomi_core.formulas import read_formula
from tricomi_core.multiplier.choice import NONE_ADMISSIBLE, chosen_multiplier


@lru_cache(maxsize=256)
def problem_warnings(problem: Problem) -> tuple[str, ...]:
    """How a problem is outside the paper's theory, whatever the method."""
    domain, warnings = domain_of(problem), []
    if fault := domain.broken_hypothesis:
        warnings.append(
            f"This problem is outside the theory: {fault}, and the paper needs K ∈ C¹ with K′ > 0."
        )
    if problem.exact and (point := domain.crease(read_formula(problem.exact))):
        warnings.append(
            f"The exact solution or its gradient jumps near ({point[0]:.2f}, {point[1]:.2f}), so it does not "
            "solve the equation there, and the errors measured against it will not converge."
        )
    return tuple(warnings)


def theory_warnings(problem: Problem, method: Method) -> list[str]:
    """Each way in which the paper's theory does not cover a case."""
    warnings = list(problem_warnings(problem))
    found = chosen_multiplier(problem, method)
    if found.broken:
        margins = ", ".join(f"{name} (margin {found.conditions[name].margin:.3g})" for name in found.broken)
        opening = (
            f"{NONE_ADMISSIBLE}; the nearest one breaks"
            if method.b0 is None
            else "The multiplier is not admissible: it breaks"
        )
        undefined = " With δ ≤ 0 the energy norm is undefined." if found.delta <= 0 else ""
        warnings.append(f"{opening} {margins}, so stability is not guaranteed.{undefined}")
    return warnings
