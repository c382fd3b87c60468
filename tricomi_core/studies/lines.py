"""The unit of work of a study: cases that differ in one parameter, and so share mesh and space."""

from dataclasses import dataclass
from typing import Any

from tricomi_core.cases import Case
from tricomi_core.cases.fields import MULTIPLIER, Value, members
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import memory_bytes, require_fit
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.failures import SolveError
from tricomi_core.results.prepared import prepare
from tricomi_core.runtime.cluster import worker_room
from tricomi_core.runtime.disk import source_version
from tricomi_core.runtime.memory import GIGABYTE
from tricomi_core.studies.fast_path import solve_along
from tricomi_core.theory.choice import weights_of

Row = dict[str, Any]


@dataclass(frozen=True)
class Line:
    """Cases that differ along one linear field.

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


def solve_line(line: Line, memory_gb: float, version: str) -> list[Row]:
    """A row for each case of a line. It runs on a worker, whose source must be that `version`."""
    if version != source_version():
        raise SolveError(
            "A worker runs another version of Tricomi Explorer; install the same one and restart it."
        )
    case = line.case()
    require_fit(*case, memory_gb)
    with exclusively():
        _make_room(case)
        prepared = prepare(Setting.of(*case), case.problem)
        outcomes = solve_along(prepared, line.axis, line.weights())
    mesh = prepared.system.mesh
    size = {"ndof": prepared.system.ndof, "elements": len(mesh), "weighted": mesh.graded}
    return [
        size
        | vars(outcome.errors)
        | {"status": outcome.status, "seconds": outcome.seconds, "only_rounding": outcome.only_rounding}
        for outcome in outcomes
    ]
