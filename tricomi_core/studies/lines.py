"""The unit of work of a study: cases that differ in one parameter, and so share mesh and space."""

import math
from dataclasses import dataclass

from tricomi_core.cases import Case
from tricomi_core.cases.fields import LET, MULTIPLIER, Value, members
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError
from tricomi_core.results.prepared import prepare
from tricomi_core.results.search import Budget
from tricomi_core.results.solving import solve_within
from tricomi_core.studies.admission import make_room, require_version, room_for_search
from tricomi_core.studies.batches import solve_in_batches
from tricomi_core.studies.fast_path import solve_along
from tricomi_core.studies.outcomes import Row, reader, row_of, row_of_search
from tricomi_core.theory.choice import weights_of


@dataclass(frozen=True)
class Line:
    """Cases that differ along one field: a linear one, or a constant of the data or the measures.

    Plain data, so that it is its own cache key. Without an axis it is one case.
    """

    fixed: tuple[tuple[str, Value], ...]
    axis: str | None = None
    values: tuple[Value, ...] = ()

    def __len__(self) -> int:
        return len(self.values) or 1

    def case(self, index: int = 0) -> Case:
        return Case.of(dict(self.fixed) | ({self.axis: self.values[index]} if self.axis else {}))

    def weights(self) -> list[Weights]:
        """Each case's weights. Along a penalty the multiplier stays, so the other cases need not be built."""
        if self.axis is None or self.axis in MULTIPLIER:
            return [weights_of(*self.case(index)) for index in range(len(self))]
        first = vars(weights_of(*self.case()))
        return [Weights(**(first | dict.fromkeys(members(self.axis), value))) for value in self.values]


def _along_data(line: Line, memory_gb: float) -> list[Row]:
    cases, rows = {}, dict[int, Row]()
    for index in range(len(line)):
        try:
            cases[index] = line.case(index)
        except InputError as error:
            rows[index] = {"status": str(error)}
    with exclusively():
        for case in cases.values():
            make_room(case, memory_gb)
        rows |= solve_in_batches(cases)
    return [rows[index] for index in range(len(line))]


def solve_line(line: Line, memory_gb: float, version: str, seconds: float = math.inf) -> list[Row]:
    """A row for each case of a line. It runs on a worker, whose source must be that `version`.

    A search for a tolerance ends within so many `seconds`.
    """
    require_version(version)
    if line.axis and line.axis.startswith(LET):
        return _along_data(line, memory_gb)
    case = line.case()
    with exclusively():
        make_room(case, memory_gb)
        if case.method.tol:
            return [row_of_search(solve_within(*case, Budget(room_for_search(memory_gb), seconds)))]
        prepared = prepare(Setting.of(*case), case.problem.unmeasured)
        outcomes = solve_along(prepared, reader(prepared, case.problem), line.axis, line.weights())
    return [row_of(prepared, outcome) for outcome in outcomes]
