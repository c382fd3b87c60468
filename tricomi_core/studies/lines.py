"""The unit of work of a study: cases that differ in one parameter, and so share mesh and space."""

from dataclasses import dataclass
from typing import Any

from tricomi_core.cases import Case
from tricomi_core.cases.fields import Value
from tricomi_core.dg.discretisation import discretise
from tricomi_core.dg.footprint import require_fit
from tricomi_core.dg.weights import weights_of
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import SolveError
from tricomi_core.runtime.disk import source_version
from tricomi_core.studies.fast_path import solve_along

Row = dict[str, Any]


@dataclass(frozen=True)
class Line:
    """Plain data, so that it is its own cache key. Without an axis it is one case."""

    fixed: tuple[tuple[str, Value], ...]
    axis: str | None = None
    values: tuple[Value, ...] = ()

    def __len__(self) -> int:
        return len(self.values) or 1

    def case(self, index: int = 0) -> Case:
        return Case.of(dict(self.fixed) | ({self.axis: self.values[index]} if self.axis else {}))


def solve_line(line: Line, memory_gb: float, version: str) -> list[Row]:
    if version != source_version():
        raise SolveError(
            "A worker runs another version of Tricomi Explorer; install the same one and restart it."
        )
    cases = [line.case(index) for index in range(len(line))]
    require_fit(*cases[0], memory_gb)
    with exclusively():
        discretisation = discretise(*cases[0])
        outcomes = solve_along(discretisation, line.axis, [weights_of(*case) for case in cases])
    mesh = discretisation.system.mesh
    size = {"ndof": discretisation.system.ndof, "elements": len(mesh), "weighted": mesh.graded}
    return [
        size | vars(outcome.errors) | {"status": outcome.status, "seconds": outcome.seconds}
        for outcome in outcomes
    ]
