"""From a case to its `Solution`."""

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB, require_fit
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.results.direct import solve_directly
from tricomi_core.results.errors import without_reference
from tricomi_core.results.norms import Squares
from tricomi_core.results.prepared import Prepared, prepare
from tricomi_core.results.solution import Solution
from tricomi_core.theory.choice import multiplier_of, weights_of
from tricomi_core.theory.coverage import theory_warnings

_WARNINGS = {
    "roundoff": "Round-off dominates the error at these settings, so its figures are not reliable; "
    "use less extreme penalties.",
    "singular": "The linear system is numerically singular, so this solution is meaningless; "
    "raise the penalties or use an admissible multiplier.",
    "unsettled": "The finer solve that estimates the error has not settled, so the error is not known; "
    "lower h, or smooth any jump in the data.",
}


def _element_errors(prepared: Prepared, squares: Squares, weights: Weights) -> dict[str, Floats]:
    jumps = np.sum([getattr(weights, name) * part[:, 0] for name, part in squares.jumps.items()], axis=0)
    parts = {
        "l2": squares.value[:, 0],
        "h1": (squares.value + squares.gradient)[:, 0],
        "jump": prepared.distances.shared_out(jumps),
        "residual": squares.equation[:, 0],
    }
    norms = {name: np.sqrt(part) for name, part in parts.items()}
    for values in norms.values():
        values.flags.writeable = False  # a cached solution is shared between callers
    return norms


def _solve(problem: Problem, method: Method) -> Solution:
    prepared, weights = prepare(Setting.of(problem, method), problem), weights_of(problem, method)
    system, known = prepared.system, problem.exact is not None
    direct, references = solve_directly(prepared, weights), prepared.meter.references
    [result] = direct.verdicts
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
        seconds=direct.seconds,
        element_errors=_element_errors(prepared, direct.squares, weights),
        polynomial=BrokenPolynomial(system.mesh, method.p, direct.coefficients[..., 0]),
        finer=references.of(0)[0] if references else None,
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
