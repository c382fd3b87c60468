"""Drawing a solution in the worker that solved it, which spreads that work over the cores."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tricomi_core.dg.workspace import memory
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

Sketcher = Callable[[Solution, MemoryCache], Any]  # hashable, and a worker can import it


def drawing_key(solution: Solution, sketch: Sketcher) -> Hashable:
    return "drawing", solution.case.unmeasured, solution.ndof, solution.pending, solution.status, sketch


class Sketched(NamedTuple):
    """A solution, with what a sketch has made of it."""

    solution: Solution
    sketch: Sketcher | None
    drawing: Any


@dataclass(frozen=True)
class Sketching:
    """A solving function, followed by a sketch.

    Equal solves run once whatever their sketches. Whoever wanted another one draws it afterwards.
    """

    solve: Callable[..., Solution]
    sketch: Sketcher | None = field(compare=False)

    def __call__(self, *arguments: Any) -> Sketched:
        solution = self.solve(*arguments)
        return Sketched(solution, self.sketch, self.sketch and self.sketch(solution, memory()))
