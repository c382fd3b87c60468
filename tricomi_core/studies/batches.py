"""Cases that differ only in their data or their measures, solved together with one factorisation."""

from collections.abc import Sequence

from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import batch_size
from tricomi_core.failures import TricomiError
from tricomi_core.results.prepared import prepare_together
from tricomi_core.results.verdicts import solve_directly
from tricomi_core.studies.outcomes import Outcome, Row, reader, row_of
from tricomi_core.theory.choice import weights_of

Numbered = dict[int, Case]


def _together(setting: Setting, askers: Sequence[Numbered]) -> dict[int, Row]:
    """Rows for some problems, each given as the cases that measure its solution."""
    cases = [next(iter(same.values())).unmeasured for same in askers]
    try:
        prepared = prepare_together(setting, [case.problem for case in cases])
        direct = solve_directly(prepared, weights_of(*cases[0]))
    except TricomiError as failure:
        if len(askers) == 1:
            return {number: {"status": str(failure)} for number in askers[0]}
        # One case's data have spoilt the batch, and the others must not suffer for it.
        return {number: row for same in askers for number, row in _together(setting, [same]).items()}
    rows = {}
    for index, (same, verdict) in enumerate(zip(askers, direct.verdicts, strict=True)):
        for number, case in same.items():
            readings = reader(prepared, case.problem, index)(direct.coefficients[..., index], verdict)
            rows[number] = row_of(prepared, Outcome(verdict, readings, direct.seconds))
    return rows


def solve_in_batches(cases: Numbered) -> dict[int, Row]:
    """A row for each of some cases that share their domain and their method."""
    # `corners = auto` may come out differently for each exact solution.
    by_setting: dict[Setting, dict[Case, Numbered]] = {}
    for number, case in cases.items():
        by_setting.setdefault(Setting.of(*case.unmeasured), {}).setdefault(case.unmeasured, {})[number] = case
    rows: dict[int, Row] = {}
    for setting, by_problem in by_setting.items():
        askers, size = list(by_problem.values()), batch_size(*next(iter(by_problem)))
        for start in range(0, len(askers), size):
            rows |= _together(setting, askers[start : start + size])
    return rows
