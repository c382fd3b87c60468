"""From a case to its `Solution`, on one mesh."""

import time
from dataclasses import replace

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.dg.discretisation import Operator, Setting, factorise_and_solve
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.system import System
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.measures.gauge import Gauge, Readings
from tricomi_core.results.errors import Errors, error_indicators, without_reference
from tricomi_core.results.norms import Distances, Squares
from tricomi_core.results.prepared import is_quickly_estimated, prepare, prepare_unmetered
from tricomi_core.results.resolution import OFFER, estimate_warnings, missed_peaks, peak_warning
from tricomi_core.results.solution import Solution
from tricomi_core.results.verdicts import noise_of, solve_directly
from tricomi_core.theory.choice import multiplier_of, weights_of
from tricomi_core.theory.coverage import theory_warnings

_WARNINGS = {
    "roundoff": "Round-off dominates the error at these settings, so its figures are not reliable; "
    "use less extreme penalties.",
    "singular": "The linear system is numerically singular, so this solution is meaningless; "
    "raise the penalties or use an admissible multiplier.",
}


def _element_errors(distances: Distances, squares: Squares, weights: Weights) -> dict[str, Floats]:
    jumps = np.sum([getattr(weights, name) * part[:, 0] for name, part in squares.jumps.items()], axis=0)
    parts = {
        "l2": squares.value[:, 0],
        "h1": (squares.value + squares.gradient)[:, 0],
        "jump": distances.shared_out(jumps),
        "residual": squares.equation[:, 0],
    }
    norms = {name: np.sqrt(part) for name, part in parts.items()}
    for values in norms.values():
        values.flags.writeable = False  # a cached solution is shared between callers
    return norms


def _bare_solution(case: Case, system: System, coefficients: Floats, status: str, start: float) -> Solution:
    """A solution with no figures yet."""
    peaks = missed_peaks(case.problem, system.mesh, system.p)
    trouble = [f"{peak_warning(case.problem, peak)}; {OFFER}." for peak in peaks[:1]]
    if peaks and case.problem.exact is None:
        status = "unresolved"
    elif status in _WARNINGS and not peaks:
        trouble = [_WARNINGS[status]]
    elapsed = time.perf_counter() - start
    return Solution(
        *case,
        multiplier=multiplier_of(*case),
        ndof=system.ndof,
        errors=Errors(),
        estimate=Errors(),
        unsettled=(),
        status=status,
        only_rounding=False,
        warnings=(*trouble, *theory_warnings(*case)),
        seconds=elapsed,
        element_errors={},
        polynomial=BrokenPolynomial(system.mesh, system.p, coefficients[..., 0]),
        reference=None,
        elapsed=elapsed,
        pending=True,
    )


def solve_in(setting: Setting, case: Case) -> Solution:
    """An unmeasured case's solution, on the mesh and at the degree of a setting. Call it `exclusively`."""
    start, known = time.perf_counter(), case.problem.exact is not None
    prepared, weights = prepare(setting, case.problem), weights_of(*case)
    direct = solve_directly(prepared, weights)
    [verdict] = direct.verdicts
    accuracy = prepared.meter.accuracy(verdict.errors, float(np.sqrt(direct.squares.value.sum())))
    bare = _bare_solution(case, prepared.system, direct.coefficients, verdict.status, start)
    doubts = []
    if not known and verdict.status == "ok" and case.method.tol is None:
        doubts = estimate_warnings(case, setting, accuracy.error, "l2" not in verdict.unsettled)
    return replace(
        bare,
        errors=verdict.errors if known else without_reference(verdict.errors),
        estimate=None if known else verdict.errors,
        unsettled=verdict.unsettled,
        only_rounding=verdict.only_rounding,
        warnings=(*doubts, *bare.warnings),
        seconds=direct.seconds,
        element_errors=_element_errors(prepared.distances, direct.squares, weights),
        reference=prepared.meter.reference(0),
        elapsed=time.perf_counter() - start,
        pending=False,
        accuracy=accuracy,
    )


def indicators_on(setting: Setting, case: Case) -> Floats:
    """`Solution.indicators` for a setting, without the cost of an estimate. Call it `exclusively`."""
    system, loads, distances = prepare_unmetered(setting, case.problem)
    weights = weights_of(*case)
    squares = distances.squares(factorise_and_solve(system, weights, loads, setting)[2].unknowns)
    norms = _element_errors(distances, squares, weights)
    return error_indicators(system.mesh, norms["jump"], norms["residual"])


def with_measures(solution: Solution, problem: Problem) -> Solution:
    """A solution as that of a problem which differs from its own only in what it measures."""
    u_h, readings = solution.polynomial, Readings({}, ())
    with exclusively():
        if problem.measure.active:
            key = (
                "gauge",
                problem.unmeasured,
                u_h.mesh.key,
                u_h.p,
                solution.finer and solution.finer.mesh.key,
            )
            gauge = memory().remember(key, lambda: Gauge(problem, u_h.mesh, u_h.p, solution.reference))
            readings = gauge.read(problem, u_h, "l2" not in solution.unsettled)
    remarks, outdated = tuple(remarks_on(problem)), {*solution.remarks, *solution.faults}
    warnings = (*(text for text in solution.warnings if text not in outdated), *remarks, *readings.faults)
    return replace(solution, problem=problem, warnings=warnings, remarks=remarks, **readings._asdict())


def solve_unchecked(problem: Problem, method: Method, spent: float = 0) -> Solution:
    """A solve without `tol`, for a caller who has applied a memory limit, and may have `spent` time."""
    case = Case(problem, method)

    def measured() -> Solution:
        solution = memory().remember(
            ("solution", case.unmeasured), lambda: solve_in(Setting.of(*case), case.unmeasured)
        )
        start = time.perf_counter()
        solution = with_measures(solution, problem)
        return replace(solution, elapsed=spent + solution.elapsed + time.perf_counter() - start)

    with exclusively():
        notes = tuple(table.notes for table in (problem.tables or {}).values())  # they are in no key
        return memory().remember(("measured", case.key, notes), measured)


def solve_for_picture(problem: Problem, method: Method) -> Solution:
    """`solve_unchecked`; but where the estimate needs a mesh and forms of its own, a `pending` solution."""
    start, setting, weights = time.perf_counter(), Setting.of(problem, method), weights_of(problem, method)
    with exclusively():
        if is_quickly_estimated(setting, problem.unmeasured):
            return solve_unchecked(problem, method)
        operator = Operator(setting)
        system, loads = operator.system, operator.data([problem])[1]
        del operator
        solved = factorise_and_solve(system, weights, loads, setting)[2]
        coefficients = system.coefficients(solved.unknowns, loads)
        [singular] = noise_of(solved, system.rounding(coefficients, np.zeros(1), [weights]))[1]
    return _bare_solution(
        Case(problem, method), system, coefficients, "singular" if singular else "ok", start
    )
