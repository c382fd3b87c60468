"""Two fields side by side, a line cut, and the error split."""

from functools import partial
from typing import Any

import numpy as np
from bokeh.events import Tap

from dashboards.plots.base import ACCENT
from dashboards.plots.cut import REFERENCE, CutPlot
from dashboards.plots.cuts import Cut, cut_of
from dashboards.plots.domain import Lines, Viewport
from dashboards.plots.field import FieldPlot
from dashboards.plots.rasters import Raster, raster_of
from dashboards.plots.split import error_split, tiles
from dashboards.state.model import State
from dashboards.state.options import field_choices, intervals, read_option
from dashboards.views.base import View
from dashboards.widgets.basic import Entry, button, checkbox, flow, follow, stack
from dashboards.widgets.markup import keys, note, text_pane
from tricomi_core.results.solution import Solution

SIDES = ("left", "right")


class SolutionView(View):
    channels = ("fields",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.viewport = Viewport(self.set_zoom)
        self.fields = {side: FieldPlot(self.viewport, side) for side in SIDES}
        self.cut_line, self.cut = Lines(), CutPlot()
        for field in self.fields.values():
            self.cut_line.draw(field.plot, color=ACCENT, line_width=1.5, alpha=0.9)
            field.plot.on_event(Tap, self._move_cut)
        self.tiles, self.split, self.cut_key = text_pane(), text_pane(), text_pane()
        self.choosers = {side: self.option(side, clears=f"{side}_range") for side in SIDES}
        self.ranges = {
            side: self.option(f"{side}_range", placeholder="low, high", sizing_mode=None, width=150)
            for side in SIDES
        }
        self.cut_at = Entry(self._type_cut, label="Position", sizing_mode=None, width=90)
        self._followers: list[Any] = []
        cards = [
            flow(
                flow(self.choosers[side], self._pin_box(side), self.ranges[side]),
                self.fields[side].panel,
                kind="card",
            )
            for side in SIDES
        ]
        hint = text_pane(
            note("Ctrl + scroll zooms. A click moves the orange line cut."),
            css_classes=["grow", "hint"],
        )
        self.panel = stack(
            self.tiles,
            flow(*cards, kind="columns"),
            flow(self.option("overlays"), hint, button("Pin and compare", self._pin)),
            flow(
                flow(self.split, kind="card"),
                flow(
                    flow(self.option("cut", "segments"), self.cut_at),
                    self.cut.panel,
                    self.cut_key,
                    kind="card",
                ),
                kind="columns",
            ),
        )

    def _pin_box(self, side: str) -> Any:
        def pin(pinned: bool) -> None:
            mapper = self.fields[side].mapper
            digits = next(n for n in (3, 6, 17) if f"{mapper.low:.{n}g}" != f"{mapper.high:.{n}g}")
            self.options.param.update(
                **{f"{side}_range": f"{mapper.low:.{digits}g},{mapper.high:.{digits}g}" if pinned else ""}
            )

        box = checkbox("Pin colours")
        self._followers.append(follow(box, lambda: bool(getattr(self.options, f"{side}_range")), pin))
        return box

    def _pin(self) -> None:
        self.state.pinned = self.state.case
        self.options.view = "pinned"

    def _type_cut(self, text: str) -> None:
        self.options.cut_at = read_option("cut_at", text)

    def _move_cut(self, event: Any) -> None:
        if self.options.cut != "boundary":
            self.options.cut_at = min(
                25, max(-25, round(event.y if self.options.cut == "horizontal" else event.x, 3))
            )

    def refresh(self) -> None:
        options, solution = self.options, self.state.solution
        for show in self._followers:
            show()
        ranges = [getattr(options, f"{side}_range") for side in SIDES]
        for side, pinned in zip(SIDES, ranges, strict=True):
            self.ranges[side].visible = bool(pinned)
        self.cut_at.param.update(text=f"{options.cut_at:g}", visible=options.cut != "boundary")
        quantities, zoom, cut = [options.left, options.right], self.zoom, (options.cut, options.cut_at)
        if solution and self.changed("fields", solution, quantities, zoom, cut, ranges, options.overlays):
            cache = self.visit.service.cache

            def sample() -> tuple[list[Raster], Cut]:
                rasters = [raster_of(cache, solution, quantity, zoom) for quantity in quantities]
                return rasters, cache.remember(
                    ("cut", solution.problem, solution.method, cut), lambda: cut_of(solution, *cut)
                )

            self.visit.in_thread("fields", sample, partial(self._draw, solution))

    def _draw(self, solution: Solution, sampled: tuple[list[Raster], Cut]) -> None:
        """Pictures and figures change together, so they are always of the same solution."""
        rasters, cut = sampled
        mesh = solution.polynomial.mesh
        self.viewport.show(mesh.domain, self.zoom)
        for side, raster in zip(SIDES, rasters, strict=True):
            low, high = intervals(f"{side}_range", getattr(self.options, f"{side}_range")) or raster.limits
            self.fields[side].show(raster, (low, high), solution, self.options.overlays)
            self.choosers[side].options = field_choices(solution.estimate is not None)
        self.cut.show(cut)
        self.cut_line.show(cut.line)
        outside = (
            "The line misses the domain; click a field to move it." if np.isnan(cut.discrete).all() else ""
        )
        self.cut_key.object = note(*keys({"uₕ": ACCENT, cut.reference_label: REFERENCE}), outside)
        self.tiles.object, self.split.object = tiles(solution), error_split(solution)
