"""What a study learns of one case, and that as a row of its table."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.constants import error_column
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.measures.gauge import NO_READINGS, Gauge, Readings
from tricomi_core.measures.scatter import data_errors, scatter_of
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.results.errors import Verdict
from tricomi_core.results.prepared import Prepared
from tricomi_core.results.solution import Solution, best_errors

Row = dict[str, Any]
Reader = Callable[[Floats, Verdict], Readings]  # from a solution's coefficients to its measures
OF_DATA = "_error_from_the_data"  # after a measure's name. It is too long to be another's.
FAULTS = "measure faults"  # a row's key for why some measure is empty. No column can have this name.


class Outcome(NamedTuple):
    """One case's figures. `seconds` is None where it had no factorisation of its own."""

    verdict: Verdict
    readings: Readings = NO_READINGS
    seconds: float | None = None


def reader(prepared: Prepared, problem: Problem, index: int = 0) -> Reader:
    """What measures the solutions of a problem, which has that `index` among the prepared ones."""
    system = prepared.system
    gauge = Gauge(problem, system.mesh, system.p, prepared.truth.references[index])
    of_data = data_errors(problem, scatter_of(problem, prepared.setting))

    def read(coefficients: Floats, verdict: Verdict) -> Readings:
        if verdict.status == "singular" or not problem.measure.active:
            return NO_READINGS
        u_h = BrokenPolynomial(system.mesh, system.p, coefficients.copy(), prepared.loads.mode)
        return gauge.read(problem, u_h, "l2" not in verdict.unsettled, of_data)

    return read


def _row(outcome: Outcome, ndof: int, mesh: Triangulation) -> Row:
    (errors, unsettled, status, only_rounding), readings, seconds = outcome
    row: Row = {"ndof": ndof, "elements": len(mesh), "weighted": mesh.graded}
    row |= dict.fromkeys(vars(errors)) if status == "singular" else vars(errors)
    row |= {"seconds": seconds, "only_rounding": only_rounding}
    row["status"] = "unsettled" if status == "ok" and "l2" in unsettled else status
    for name, found in readings.measured.items():
        row |= {name: None if math.isnan(found.value) else found.value, error_column(name): found.error}
        row |= {name + OF_DATA: found.data_error} if found.data_error else {}
    faults = {name: str(fault) for name, fault in readings.faults.items()}
    return row | ({FAULTS: faults} if faults else {})


def row_of(prepared: Prepared, outcome: Outcome) -> Row:
    """An outcome in plain values, as JSON can hold them."""
    return _row(outcome, prepared.system.ndof, prepared.system.mesh)


def row_of_search(solution: Solution) -> Row:
    """The same for a solution to a tolerance. Its `seconds` are those of all its rounds."""
    verdict = Verdict(best_errors(solution), solution.unsettled, solution.status, solution.only_rounding)
    outcome = Outcome(verdict, solution.readings, solution.elapsed)
    own = {"degree": solution.p, "rounds": len(solution.rounds)}
    return _row(outcome, solution.ndof, solution.polynomial.mesh) | own
