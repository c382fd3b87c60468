"""The Solution view's pictures as plain data. A worker makes them with the solve, so no Bokeh is imported."""

from dataclasses import dataclass
from typing import NamedTuple

from dashboards.server.cuts import Cut, cut_of
from dashboards.server.frames import PackedRaster, packed_raster, raster_of
from tricomi_core.results.sampling import Window
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache


class Drawing(NamedTuple):
    """The two fields and the line cut, ready for the browser."""

    frames: list[PackedRaster]
    cut: Cut


@dataclass(frozen=True)
class Sketch:
    """What is to be drawn of a solution."""

    fields: tuple[tuple[str, tuple[float, float] | None], ...]  # each quantity, with any pinned colour range
    zoom: Window | None
    cut: tuple[str, float]
    contours: bool

    def __call__(self, solution: Solution, cache: MemoryCache) -> Drawing:
        frames = []
        for quantity, limits in self.fields:
            raster = raster_of(cache, solution, quantity, self.zoom)
            frames.append(packed_raster(raster, limits or raster.limits, self.contours))
        return Drawing(frames, cut_of(cache, solution, *self.cut, self.zoom))
