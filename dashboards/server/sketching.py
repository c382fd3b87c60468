"""The pictures that a request wants, and the result that holds them.

The worker that solves also draws, which spreads that work over the cores. So no Bokeh is imported here.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dashboards.server.cuts import Cut, cut_of
from dashboards.server.frames import PackedScene, packed_scene, scene_in_view, steady_limits
from tricomi_core.dg.workspace import memory
from tricomi_core.results.sampling import Window
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache


class Drawing(NamedTuple):
    """The two fields and the line cut, ready for the browser."""

    frames: list[PackedScene]
    cut: Cut


@dataclass(frozen=True)
class Sketch:
    """What is to be drawn of a solution."""

    fields: tuple[tuple[str, tuple[float, float] | None], ...]  # each quantity, with any pinned colour range
    zoom: Window | None
    cut: tuple[str, float]
    contours: bool
    wide: bool = False  # whether a zoom may be shown in a frame that is far from square

    def drawn(self, solution: Solution, cache: MemoryCache) -> Drawing:
        frames = []
        for quantity, limits in self.fields:
            scene = scene_in_view(cache, solution, quantity, self.zoom, self.wide)
            frames.append(packed_scene(scene, limits or steady_limits(scene), self.contours))
        return Drawing(frames, cut_of(cache, solution, *self.cut, self.zoom))

    def key(self, solution: Solution) -> Hashable:
        """What visitors share its drawing of a solution by."""
        return "drawing", solution.case.unmeasured, solution.ndof, solution.pending, solution.status, self


class Result(NamedTuple):
    """A solution, with the drawing that was asked for, if any was."""

    solution: Solution
    drawings: dict[Sketch, Drawing]


@dataclass(frozen=True)
class Request:
    """A function that gives a solution, and what is to be drawn of that. A worker calls it.

    Equal solves run once whatever their sketches. Whoever wanted another one draws it afterwards.
    """

    solve: Callable[..., Solution]
    sketch: Sketch | None = field(default=None, compare=False)

    def __call__(self, *arguments: Any) -> Result:
        solution = self.solve(*arguments)
        return Result(solution, {self.sketch: self.sketch.drawn(solution, memory())} if self.sketch else {})
