"""The unit of work of a study: cases that differ in one parameter, and so share mesh and space."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tricomi_core.cases import Case
from tricomi_core.cases.fields import LET, MULTIPLIER, Value, members
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import batch_size
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError, TricomiError
from tricomi_core.results.prepared import prepare
from tricomi_core.results.search import Budget
from tricomi_core.results.solving import solve_within
from tricomi_core.results.verdicts import errors_of
from tricomi_core.studies.admission import make_room, require_version, room_for_search
from tricomi_core.studies.extras import with_extras
from tricomi_core.studies.fast_path import solve_along
from tricomi_core.studies.outcomes import Outcome, Row, reader, row_of, row_of_search
from tricomi_core.theory.choice import parameters_of

Numbered = dict[int, Case]


@dataclass(frozen=True)
class Line:
    """Cases that differ along one field: a linear one, or a constant of the data or the measures.

    Plain data, so that it is its own cache key. Without an axis it is one case.
    """

    fixed: tuple[tuple[str, Value], ...]
    axis: str | None = None
    values: tuple[Value, ...] = ()
    extras: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values) or 1

    def case(self, index: int = 0) -> Case:
        return Case.of(dict(self.fixed) | ({self.axis: self.values[index]} if self.axis else {}))

    def parameters(self) -> list[Parameters]:
        """Those of each case. Along a penalty the multiplier stays, so the other cases need not be built."""
        if self.axis is None or self.axis in MULTIPLIER:
            return [parameters_of(*self.case(index)) for index in range(len(self))]
        first = vars(parameters_of(*self.case()))
        return [Parameters(**(first | dict.fromkeys(members(self.axis), value))) for value in self.values]


def _together(setting: Setting, askers: Sequence[Numbered]) -> dict[int, Row]:
    """Rows for some problems, each given as the cases that measure its solution."""
    cases = [next(iter(same.values())).unmeasured for same in askers]
    try:
        prepared = prepare(setting, [case.problem for case in cases], keep=False)
        u_h = prepared.u_h(parameters_of(*cases[0]))
        verdicts, _ = errors_of(u_h, prepared)
    except TricomiError as failure:
        if len(askers) == 1:
            return {number: {"status": str(failure)} for number in askers[0]}
        # One case's data have spoilt the batch, and the others must not suffer for it.
        return {number: row for same in askers for number, row in _together(setting, [same]).items()}
    rows = {}
    for index, (same, verdict) in enumerate(zip(askers, verdicts, strict=True)):
        for number, case in same.items():
            readings = reader(prepared, case.problem, index)(u_h.coefficients[..., index], verdict)
            rows[number] = row_of(prepared, Outcome(verdict, readings, u_h.seconds))
    return rows


def _in_batches(cases: Numbered) -> dict[int, Row]:
    """A row for each of some cases that differ only in their data or measures, with one factorisation."""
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


def _along_data(line: Line, memory_gb: float) -> list[Row]:
    cases, rows = {}, dict[int, Row]()
    for index in range(len(line)):
        try:
            cases[index] = line.case(index)
        except InputError as error:
            rows[index] = {"status": str(error)}
    for case in cases.values():
        make_room(case, memory_gb)
    rows |= _in_batches(cases)
    return [rows[index] for index in range(len(line))]


def _along_parameter(line: Line) -> list[Row]:
    case = line.case()
    prepared = prepare(Setting.of(*case), [case.problem.unmeasured], parameters=parameters_of(*case))
    outcomes = solve_along(prepared, reader(prepared, case.problem), line.axis, line.parameters())
    return [row_of(prepared, outcome) for outcome in outcomes]


def solve_line(line: Line, memory_gb: float, version: str, seconds: float = math.inf) -> list[Row]:
    """A row for each case of a line. It runs on a worker, whose source must be that `version`.

    A search for a tolerance ends within so many `seconds`.
    """
    require_version(version)
    budget, refined = Budget(memory_gb, seconds), None
    with exclusively():
        if line.axis and line.axis.startswith(LET):
            rows = _along_data(line, memory_gb)
        else:
            make_room(case := line.case(), memory_gb)
            if case.method.tol:
                budget = Budget(room_for_search(memory_gb), seconds)
                solution = solve_within(case, budget)
                rows, refined = [row_of_search(solution)], solution.setting
            else:
                rows = _along_parameter(line)
        for index, row in enumerate(rows):
            if line.extras and "ndof" in row:
                case = line.case(index)
                rows[index] = with_extras(row, line.extras, case, refined or Setting.of(*case), budget)
    return rows
