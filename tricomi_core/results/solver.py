"""One case, solved directly and judged."""

import time
from dataclasses import dataclass

import numpy as np

from tricomi_core.algebra.factorisation import Solved, solve_system
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB, require_fit
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.results.errors import Errors, all_norms, without_reference
from tricomi_core.results.meter import MACHINE_ACCURACY
from tricomi_core.results.norms import Squares
from tricomi_core.results.prepared import Prepared, prepare
from tricomi_core.results.solution import Solution
from tricomi_core.theory.choice import multiplier_of, weights_of
from tricomi_core.theory.coverage import theory_warnings

_ERROR_SHARE = 0.01  # round-off beyond this share of an error norm decides that figure
_SINGULAR_SHARE = 0.01  # beyond this share of u_h itself, nothing can be trusted

_WARNINGS = {
    "roundoff": "Round-off dominates the error at these settings, so its figures are not reliable; "
    "use less extreme penalties.",
    "singular": "The linear system is numerically singular, so this solution is meaningless; "
    "raise the penalties or use an admissible multiplier.",
    "unsettled": "The finer solve that estimates the error has not settled, so the error is not known; "
    "lower h, or smooth any jump in the data.",
}


@dataclass(frozen=True)
class DirectSolve:
    """One case's system, its solution, and the verdict on it."""

    matrix: BlockMatrix
    load: Floats
    solved: Solved
    coefficients: Floats  # (elements, monomials, 1)
    squares: Squares
    errors: Errors
    unsettled: tuple[str, ...]
    status: str
    only_rounding: bool
    seconds: float


def solve_directly(prepared: Prepared, weights: Weights) -> DirectSolve:
    """Factorise and solve at these weights, measure the error, and judge how much of it is round-off."""
    system = prepared.system
    start = time.perf_counter()
    matrix, load = system.combine(weights)
    solved = solve_system(matrix, load)
    seconds = time.perf_counter() - start

    coefficients = system.coefficients(solved.unknowns)
    # What a further step of refinement would add, if the residual were as uncertain as the entries are.
    noise = solved.solve(solved.residual + prepared.rounding(coefficients, [weights]))
    squares = prepared.norms.squares(solved.unknowns)
    norms = all_norms(squares, system.mesh.elliptic, [weights])
    size, unsure = np.linalg.norm(solved.unknowns), np.linalg.norm(noise)
    status = "ok"
    if not unsure <= _SINGULAR_SHARE * size:
        status = "singular"
    elif unsure > MACHINE_ACCURACY * size:
        noise_norms = prepared.measure(noise, [weights], against_data=False)
        if any(noise_norms[name] > _ERROR_SHARE * norms[name] for name in norms):
            status = "roundoff"
    errors, unsettled = prepared.meter.errors(norms, 0, weights)
    only_rounding = status == "ok" and prepared.meter.is_only_rounding(
        float(norms["l2"][0]), lambda: float(prepared.measure(noise, [weights], against_data=False)["l2"][0])
    )
    return DirectSolve(
        matrix, load, solved, coefficients, squares, errors, unsettled, status, only_rounding, seconds
    )


def _element_errors(prepared: Prepared, squares: Squares, weights: Weights) -> dict[str, Floats]:
    jumps = np.sum([getattr(weights, name) * part[:, 0] for name, part in squares.jumps.items()], axis=0)
    parts = {
        "l2": squares.value[:, 0],
        "h1": (squares.value + squares.gradient)[:, 0],
        "jump": prepared.norms.shared_out(jumps),
        "residual": squares.equation[:, 0],
    }
    norms = {name: np.sqrt(part) for name, part in parts.items()}
    for values in norms.values():
        values.flags.writeable = False  # a cached solution is shared between callers
    return norms


def _solve(problem: Problem, method: Method) -> Solution:
    prepared, weights = prepare(Setting.of(problem, method)), weights_of(problem, method)
    system, known = prepared.system, problem.exact is not None
    result = solve_directly(prepared, weights)
    trouble = [_WARNINGS[result.status]] if result.status in _WARNINGS else []
    if "l2" in result.unsettled:
        trouble.append(_WARNINGS["unsettled"])
    return Solution(
        problem=problem,
        method=method,
        multiplier=multiplier_of(problem, method),
        ndof=system.ndof,
        errors=result.errors if known else without_reference(result.errors),
        estimate=None if known else result.errors,
        unsettled=result.unsettled,
        status=result.status,
        only_rounding=result.only_rounding,
        warnings=(*trouble, *theory_warnings(problem, method)),
        seconds=result.seconds,
        element_errors=_element_errors(prepared, result.squares, weights),
        polynomial=BrokenPolynomial(system.mesh, method.p, result.coefficients[..., 0]),
        finer=prepared.meter.finer,
    )


def solve_unchecked(problem: Problem, method: Method) -> Solution:
    """`solve`, for a caller who has applied a memory limit already."""
    with exclusively():
        return memory().remember(("solution", problem, method), lambda: _solve(problem, method))


def solve(
    problem: Problem, method: Method | None = None, *, memory_gb: float = DEFAULT_MEMORY_GB
) -> Solution:
    """Solve K(y) u_xx + u_yy = f, with u = g on Γ0 ∪ Γ1, in this process.

    problem: the equation, its domain and its data.
    method: the space, degree, mesh size, penalties and multiplier; by default `Method()`.
    memory_gb: a case estimated to need more is refused.

    Raises `InputError` for such a case or for data that are not finite, and `SolveError` if the system
    cannot be factorised.
    """
    case = Case.from_arguments(problem, method)
    require_fit(*case, memory_gb)
    return solve_unchecked(*case)
