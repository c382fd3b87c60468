"""A solve on one mesh, stage by stage: mesh → operator → u_h → errors → measures.

Each function here goes as far as its caller needs. What a stage makes is cached, so that a slider's move
repeats only the stages that it changes. The functions `up_to_…` and `unmeasured_solution` must be called
inside `with exclusively()`, which is the solver's lock.
"""

import time
from dataclasses import replace

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.dg.discretisation import Discrete, Operator, Setting, u_h_of
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.findings import Finding, Kind, Remedy
from tricomi_core.measures.gauge import NO_READINGS, Gauge
from tricomi_core.measures.scatter import data_errors, scatter_of, uncertain_tables
from tricomi_core.results.errors import error_indicators
from tricomi_core.results.norms import Jet
from tricomi_core.results.prepared import is_quickly_estimated, loads_and_distances, prepare
from tricomi_core.results.resolution import estimate_findings, missed_peaks, peak_finding
from tricomi_core.results.solution import Assessment, Solution
from tricomi_core.results.verdicts import errors_of, noise_of
from tricomi_core.theory.choice import multiplier_of, parameters_of
from tricomi_core.theory.coverage import theory_findings

_TROUBLES = {"roundoff": Kind.ROUND_OFF, "singular": Kind.SINGULAR}


def up_to_u_h(case: Case, setting: Setting) -> Solution:
    """A `pending` solution, which is enough for a picture."""
    start = time.perf_counter()
    operator, parameters = Operator(setting), parameters_of(*case)
    system, (loads, _) = operator.system, operator.loads([case.problem], parameters=parameters)
    del operator  # its assembly is freed before the factors take their room
    u_h = u_h_of(system, loads, parameters, factors_key=setting)
    _, [is_singular] = noise_of(u_h, slopes=np.zeros(1))  # u's own are not known yet
    return _solution(case, setting, u_h, "singular" if is_singular else "ok", None, start)


def up_to_indicators(case: Case, setting: Setting) -> Floats:
    """`Solution.indicators`, without the cost of an estimate."""
    operator, parameters = Operator(setting), parameters_of(*case)
    # The jumps and the residual need no u, so 0 will do for it.
    nothing = Jet(*np.zeros((3, 1, *operator.tabulation.root.shape)))
    system, (loads, distances) = (
        operator.system,
        loads_and_distances(operator, [case.problem], nothing, parameters),
    )
    del operator  # its assembly is freed before the factors take their room
    u_h = u_h_of(system, loads, parameters, factors_key=setting)
    return error_indicators(
        system.mesh, distances.by_element(distances.squares(u_h.solved.unknowns), parameters)
    )


def up_to_errors(case: Case, setting: Setting) -> Solution:
    """A solution with its errors but no measures, on the mesh and at the degree of a setting."""
    start = time.perf_counter()
    parameters = parameters_of(*case)
    prepared = prepare(setting, [case.problem], parameters=parameters)
    u_h = prepared.u_h(parameters)
    [verdict], squares = errors_of(u_h, prepared)
    l2 = float(np.sqrt(squares.value.sum())) if verdict.errors.l2 is None else verdict.errors.l2
    by_element = prepared.distances.by_element(squares, u_h.parameters)
    assessment = Assessment(verdict, by_element, prepared.truth.references[0], prepared.truth.accuracy(l2))
    return _solution(case, setting, u_h, verdict.status, assessment, start)


def unmeasured_solution(case: Case) -> Solution:
    """`up_to_errors` on a case's own mesh, from the cache if possible."""
    case = case.unmeasured
    return memory().remember(("solution", case), lambda: up_to_errors(case, Setting.of(*case)))


def with_measures(solution: Solution, problem: Problem) -> Solution:
    """The last stage: add a problem's measures to its solution."""
    u_h, reference, readings, scatter = solution.polynomial, solution.reference, NO_READINGS, solution.scatter
    if uncertain_tables(problem) != (scatter.tables if scatter else ()):
        with exclusively():
            scatter = scatter_of(problem, solution.setting)
    if problem.measure.active:
        key = ("gauge", problem.unmeasured, u_h.mesh.key, u_h.p, reference and reference.usual.mesh.key)
        with exclusively():
            gauge = memory().remember(key, lambda: Gauge(problem, u_h.mesh, u_h.p, reference))
            readings = gauge.read(problem, u_h, "l2" not in solution.unsettled, data_errors(problem, scatter))
    return replace(
        solution, problem=problem, readings=readings, scatter=scatter, remarks=tuple(remarks_on(problem))
    )


def whole_solution(case: Case, spent: float = 0) -> Solution:
    """Every stage, for a case without `tol`. The caller has checked its size, and may have `spent` time."""

    def measured() -> Solution:
        solution, start = unmeasured_solution(case), time.perf_counter()
        solution = with_measures(solution, case.problem)
        return replace(solution, elapsed=spent + solution.elapsed + time.perf_counter() - start)

    notes = tuple(table.notes for table in (case.problem.tables or {}).values())  # `case.key` omits them
    with exclusively():
        return memory().remember(("measured", case.key, notes), measured)


def first_to_show(case: Case) -> Solution:
    """The whole solution if its estimate is quick, or must confirm a mode; otherwise u_h alone."""
    setting = Setting.of(*case)
    with exclusively():
        if case.problem.mode or is_quickly_estimated(setting, case.problem.unmeasured):
            return whole_solution(case)
        return up_to_u_h(case, setting)


def _solution(
    case: Case, setting: Setting, u_h: Discrete, status: str, assessment: Assessment | None, start: float
) -> Solution:
    """What the stages have made, with all that a user should know about it."""
    is_known, findings = case.problem.exact is not None, list[Finding]()
    if peaks := missed_peaks(case.problem, u_h.system.mesh, setting.p):
        findings = [peak_finding(case.problem, peaks[0], Remedy.TOLERANCE)]
        status = status if is_known else "unresolved"
    elif status in _TROUBLES:
        findings = [Finding(_TROUBLES[status])]
    elif assessment and not is_known and case.method.tol is None:
        is_settled = "l2" not in assessment.verdict.unsettled
        findings = estimate_findings(case, setting, assessment.accuracy.error, is_settled)
    findings += theory_findings(*case)
    return Solution(
        *case,
        multiplier=multiplier_of(*case),
        polynomial=u_h.polynomial(),
        setting=setting,
        ndof=u_h.system.ndof,
        seconds=u_h.seconds,
        elapsed=time.perf_counter() - start,
        status=status,
        assessment=assessment,
        of_the_solve=tuple(findings),
    )
