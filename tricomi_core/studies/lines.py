"""The unit of work of a study: cases that differ in one parameter, and so share mesh and space."""

from dataclasses import dataclass

from tricomi_core.cases import Case
from tricomi_core.cases.fields import LET, MULTIPLIER, Value, members
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import memory_bytes, require_fit
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.failures import InputError, SolveError
from tricomi_core.results.prepared import prepare
from tricomi_core.runtime.cluster import worker_room
from tricomi_core.runtime.disk import source_version
from tricomi_core.runtime.memory import GIGABYTE
from tricomi_core.studies.batches import solve_in_batches
from tricomi_core.studies.fast_path import solve_along
from tricomi_core.studies.outcomes import Row, reader, row_of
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


def _make_room(case: Case) -> None:
    """On a Dask worker, refuse a case that would get it paused, and shrink the cache to what is left."""
    if (room := worker_room()) is not None:
        require_fit(*case, room / GIGABYTE, "the Dask worker's --memory-limit leaves")
        # Half, since a cache counts only its arrays, and freed memory is not all handed back.
        memory().limit_to((room - memory_bytes(*case)) / 2)


def _along_data(line: Line, memory_gb: float) -> list[Row]:
    cases, rows = {}, dict[int, Row]()
    for index in range(len(line)):
        try:
            cases[index] = line.case(index)
        except InputError as error:
            rows[index] = {"status": str(error)}
    with exclusively():
        for case in cases.values():
            require_fit(*case, memory_gb)
            _make_room(case)
        rows |= solve_in_batches(cases)
    return [rows[index] for index in range(len(line))]


def solve_line(line: Line, memory_gb: float, version: str) -> list[Row]:
    """A row for each case of a line. It runs on a worker, whose source must be that `version`."""
    if version != source_version():
        raise SolveError(
            "A worker runs another version of Tricomi Explorer; install the same one and restart it."
        )
    if line.axis and line.axis.startswith(LET):
        return _along_data(line, memory_gb)
    case = line.case()
    require_fit(*case, memory_gb)
    with exclusively():
        _make_room(case)
        prepared = prepare(Setting.of(*case), case.problem.unmeasured)
        outcomes = solve_along(prepared, reader(prepared, case.problem), line.axis, line.weights())
    return [row_of(prepared, outcome) for outcome in outcomes]
