"""Whether the paper's theory covers a case, in words."""

from functools import lru_cache

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import domain as domain_of
from tricomi_core.cases.readers import has_smooth_solution, scaled_formula, treated_seams
from tricomi_core.findings import Finding, Kind
from tricomi_core.geometry.regularity import crease_point
from tricomi_core.meshes.corners import Corner
from tricomi_core.meshes.grading import grading_of
from tricomi_core.theory.boundary_data import data_findings
from tricomi_core.theory.choice import NOT_FOR_A_FLUX, broken_conditions, chosen_multiplier, none_admissible


@lru_cache(maxsize=256)
def problem_findings(problem: Problem, graded: bool) -> tuple[Finding, ...]:
    """How a problem is outside the paper's theory, whatever the penalties and the multiplier."""
    domain, findings = domain_of(problem), []
    if fault := domain.broken_hypothesis:
        findings.append(Finding(Kind.BAD_K, fault=fault))
    beyond = {
        "terms of lower order": domain.equation.terms,
        "flux data": problem.has_flux,
        "eigenvalues": problem.mode,
    }
    if any(beyond.values()):
        findings.append(Finding(Kind.BEYOND_THEORY, what=" or ".join(filter(beyond.get, beyond))))
    if problem.exact and (point := crease_point(domain, scaled_formula(problem, "exact"))):
        findings.append(Finding(Kind.CREASE, x=domain.frame.x(point[0]), y=domain.frame.y(point[1])))
    if "u" in problem.unmeasured.constants:
        findings.append(Finding(Kind.CONSTANT_U))
    return (*findings, *data_findings(problem.unmeasured, graded))


def theory_findings(problem: Problem, method: Method) -> list[Finding]:
    """Each hypothesis on the problem or the multiplier that a case breaks."""
    graded, found = is_graded(problem, method), chosen_multiplier(problem, method)
    findings = list(problem_findings(problem, graded))
    if broken_conditions(problem, method):
        margins = ", ".join(f"{name} (margin {found.conditions[name].margin:.3g})" for name in found.broken)
        opening = (
            f"{none_admissible(domain_of(problem))}; the nearest one breaks"
            if method.b0 is None
            else "The multiplier is not admissible: it breaks"
        )
        kind = Kind.NO_ENERGY_NORM if found.delta <= 0 and not graded else Kind.INADMISSIBLE
        findings.append(Finding(kind, opening=opening, margins=margins))
    return findings


def corners_of(problem: Problem) -> list[Corner]:
    return grading_of(domain_of(problem), treated_seams(problem)).corners


def weight_powers(problem: Problem) -> list[dict[str, float]]:
    """Each corner's x and y, with the power of its distance that the penalties carry."""
    corners, frame = corners_of(problem), domain_of(problem).frame
    return [{"x": float(frame.x(c.x)), "y": float(frame.y(c.y)), "power": c.weight_power} for c in corners]


def _weights_in_words(problem: Problem) -> str:
    places: dict[str, dict[str, None]] = {}
    for corner in corners_of(problem):
        places.setdefault(f"{corner.weight_power:.2g}", {})[corner.label] = None
    return "; ".join(f"{power} at {', '.join(labels)}" for power, labels in places.items())


def coverage(problem: Problem, method: Method) -> dict[str, str]:
    """What is in use, what the paper proves of it, and what is only measured: a sentence or two for each."""
    found, graded = chosen_multiplier(problem, method), is_graded(problem, method)
    frame = domain_of(problem).frame
    in_use = (
        f"The multiplier vanishes at {frame.end(1)}: b = b0 + b1 x, "
        "with c = c1 y above the axis and c = 0 below it."
        if found.vanishing
        else "The multiplier is affine: b = b0 + b1 x and c = c0 + c1 y."
    )
    in_use += f" {NOT_FOR_A_FLUX}" * problem.has_flux
    if frame.scaled:
        in_use += (
            f" The problem is solved in units of {frame.half_width:.4g} across and {frame.height:.4g} up, "
            "which the penalties, the margins and the paper's constants are in too."
        )
    if graded:
        return {
            "In use": f"{in_use} The mesh is graded, and the penalties carry a power of the distance "
            f"from each corner: {_weights_in_words(problem)}. The multiplier is damped to fall by one power "
            "less. The energy norm is the weighted one, "
            "∫ |K| v_x² + v_y² with those penalties.",
            "Proved": "Nothing, for this method. The paper's theorem needs penalties without weights"
            + (", and A2 with δ > 0." if found.vanishing else "."),
            "Only measured": "Its stability and convergence, against the known values of classical problems.",
        }
    if theory_findings(problem, method):
        proved = "Nothing, as this case breaks a hypothesis of the paper's theorem."
    elif has_smooth_solution(problem):
        proved = "Stability and the error bounds, for γ2 and γ3 above γ*."
    else:
        proved = "Stability, for γ2 and γ3 above γ*. The error bounds need u in H², which corners can spoil."
    return {
        "In use": f"{in_use} The penalties are the paper's, without weights.",
        "Proved": proved,
        "Only measured": "That much smaller penalties work too, the default ones among them.",
    }
