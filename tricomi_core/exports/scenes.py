"""All that a picture of a field shows, as plain data. The page, Matplotlib and SVG each draw it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.measures.evaluation import measured_points
from tricomi_core.meshes import outlines
from tricomi_core.results.sampling import (
    QUANTITIES,
    Probe,
    Window,
    bounding_window,
    colour_range,
    contour_lines,
    overlap,
    pixel_centres,
    remark_on,
    spread_over,
)
from tricomi_core.results.solution import Solution

_MARGIN = 0.08  # round the domain, in a figure


@dataclass(frozen=True, eq=False)
class Scene:
    """One of `QUANTITIES` on the pixels of a window, with its lines, labels and marked points."""

    quantity: str
    title: str
    remark: str
    sound: bool
    window: Window
    is_zoomed: bool
    stretch: float
    inside: Flags  # (rows, columns), from the bottom up
    samples: Floats  # at the pixels inside the domain
    lines: dict[str, Floats]
    has_contours: bool
    labels: list[outlines.Label]
    marks: dict[outlines.Point, list[str]]

    @property
    def scale(self) -> str:
        return QUANTITIES[self.quantity].scale

    @property
    def values(self) -> Floats:
        return spread_over(self.inside, self.samples, np.nan)

    def labels_on(self, stage: "Stage") -> list[outlines.Label]:
        """Its labels, unless it is so small on a stage that they would cover each other."""
        own, whole = (np.diff(window)[::2] for window in (self.window, stage.window))
        return self.labels if (own > whole / 2).all() else []

    def level_lines(self, limits: tuple[float, float]) -> Floats:
        """Its level lines between some limits, as one polyline."""
        centres = pixel_centres(self.window, max(self.inside.shape), self.stretch)
        return contour_lines(*centres, self.values, limits)

    def contours(self, limits: tuple[float, float]) -> dict[str, Floats]:
        """Its `level_lines`, if it is to have any, to go with its `lines`."""
        return {"contours": self.level_lines(limits)} if self.has_contours else {}


def scene_on(
    probe: Probe, window: Window, solution: Solution, quantity: str, overlays: Collection[str] = ()
) -> Scene:
    """A solution's scene on the pixels of a window, which a probe has located."""
    mesh, marks = solution.polynomial.mesh, measured_points(solution.problem)
    return Scene(
        quantity=quantity,
        title=QUANTITIES[quantity].title(solution.estimate is not None),
        remark=remark_on(solution, quantity),
        sound=solution.sound,
        window=window,
        is_zoomed=window != bounding_window(mesh.domain, _MARGIN),
        stretch=mesh.domain.shown_stretch,
        inside=probe.inside,
        samples=probe.within(solution, quantity),
        lines=outlines.overlay_lines(mesh.domain, overlays, mesh, marks),
        has_contours="contours" in overlays,
        labels=outlines.overlay_labels(mesh.domain, overlays) if overlays else [],
        marks=marks,
    )


def scene_of(
    solution: Solution, quantity: str, pixels: int, overlays: Collection[str], zoom: Window | None = None
) -> Scene:
    """A solution's scene for a figure, with so many pixels along its longer side."""
    mesh = solution.polynomial.mesh
    home = bounding_window(mesh.domain, _MARGIN)
    window = zoom if zoom and overlap(zoom, home) else home
    probe = Probe(mesh, *pixel_centres(window, pixels, mesh.domain.shown_stretch))
    return scene_on(probe, window, solution, quantity, overlays)


class Stage(NamedTuple):
    """The axes and the ends of the colour scale within which a scene is drawn."""

    window: Window
    stretch: float
    limits: tuple[float, float]


def stage_for(scenes: Sequence[Scene]) -> Stage:
    """The least stage that holds some scenes of one quantity. Meaningless values do not set its colours."""
    left, right, bottom, top = zip(*(scene.window for scene in scenes), strict=True)
    window = min(left), max(right), min(bottom), max(top)
    stretch = max(scenes, key=lambda scene: scene.window[3] - scene.window[2]).stretch
    telling = [scene for scene in scenes if scene.sound] or scenes
    finite = (scene.samples[np.isfinite(scene.samples)] for scene in telling)
    extremes = np.array([end for values in finite if values.size for end in (values.min(), values.max())])
    return Stage(window, stretch, colour_range(extremes, scenes[0].scale))
