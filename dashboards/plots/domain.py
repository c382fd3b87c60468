"""A figure of the domain at true aspect, with its overlays."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from bokeh.events import RangesUpdate, Reset
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    Label,
    Line,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
    ZoomInTool,
    ZoomOutTool,
)

from dashboards.plots.base import LINE, new_figure
from dashboards.widgets.markup import asset
from tricomi_core.arrays import Floats
from tricomi_core.geometry import outlines
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.triangulation import Triangulation
from tricomi_core.results.sampling import Window, bounding_window

_NOTHING = np.empty((0, 2))
_MARGIN = 0.05


class Lines:
    """A polyline that is sent to the browser only when it has changed."""

    def __init__(self) -> None:
        self.source = ColumnDataSource({"x": [], "y": []})
        self._points: Floats = _NOTHING

    def draw(self, plot: Any, color: str, alpha: float = 1, **look: Any) -> None:
        # Not plot.line, which builds unused glyphs for selection and doubles the cost of a page.
        plot.add_glyph(self.source, Line(x="x", y="y", line_color=color, line_alpha=alpha, **look))

    def show(self, points: Floats | None) -> None:
        points = _NOTHING if points is None else points
        if not np.array_equal(points, self._points, equal_nan=True):
            self._points = points
            self.source.data = {"x": points[:, 0].astype(np.float32), "y": points[:, 1].astype(np.float32)}


class Viewport:
    """Ranges that figures share. The browser widens the wanted window to the frame's own proportions."""

    def __init__(self, on_zoom: Callable[[Window | None], object] | None = None) -> None:
        self.x, self.y = Range1d(-1.05, 1.05, min_interval=1e-4, max_interval=100), Range1d(-1.4, 0.6)
        self._on_zoom = on_zoom

    def figure(self) -> Any:
        # Equal borders give linked figures equal frames.
        borders = {"min_border_left": 48, "min_border_right": 16, "min_border_top": 4}
        plot = new_figure(x_range=self.x, y_range=self.y, **borders)
        plot.grid.visible = False
        fit = CustomJS(args={"plot": plot}, code=asset("js/fit.js"))
        for model, name in ((plot, "inner_width"), (plot, "inner_height"), (self.x, "tags")):
            model.js_on_change(name, fit)
        if on_zoom := self._on_zoom:
            wheel = WheelZoomTool(modifiers="ctrl", zoom_on_axis=False, visible=False)
            plot.add_tools(PanTool(), wheel, ZoomInTool(factor=0.4), ZoomOutTool(factor=0.4), ResetTool())
            plot.update(toolbar_location="above", toolbar_inner=True)
            plot.toolbar.stylesheets = [
                ":host(.bk-inner) { background: none; }",
                ":host > :not(style) { background-color: var(--surface); }",
            ]
            plot.toolbar.active_scroll = wheel
            plot.on_event(RangesUpdate, lambda event: on_zoom((event.x0, event.x1, event.y0, event.y1)))
            plot.on_event(Reset, lambda _: on_zoom(None))
        return plot

    def show(self, domain: Domain, zoom: Window | None = None) -> None:
        home = bounding_window(domain, _MARGIN)
        self.x.tags = [*(zoom or home), *home]


class Overlays:
    def __init__(self, plot: Any) -> None:
        self.lines = {name: Lines() for name in ("mesh", "characteristics", "axis", "dirichlet", "free")}
        for name, width in (("mesh", 0.6), ("characteristics", 1.3)):
            # Dark on a light halo, to show on any colour of the map.
            self.lines[name].draw(plot, color="white", alpha=0.35, line_width=width + 1.2)
            self.lines[name].draw(plot, color="#10151c", alpha=0.7, line_width=width)
        self.lines["axis"].draw(plot, color=LINE, line_width=1.5, line_dash=[2, 4])
        self.lines["dirichlet"].draw(plot, color=LINE, line_width=3.5)
        self.lines["free"].draw(plot, color=LINE, line_width=2, line_dash=[7, 6])
        self.labels = [
            Label(x=0, y=0, text=text, text_align=across, text_baseline=up, visible=False)
            for text, (across, up) in zip(outlines.BOUNDARY_LABELS, outlines.LABEL_ANCHORS, strict=True)
        ]
        for label in self.labels:
            plot.add_layout(label)

    def show(self, domain: Domain, chosen: Collection[str], mesh: Triangulation | None = None) -> None:
        roof, left, right = domain.boundary()
        bounded = "boundary" in chosen
        self.lines["dirichlet"].show(np.concatenate([left[::-1], roof]) if bounded else None)
        self.lines["free"].show(right if bounded else None)
        self.lines["axis"].show(np.array([[-1.0, 0], [1, 0]]) if "axis" in chosen else None)
        self.lines["mesh"].show(outlines.mesh_lines(mesh) if mesh and "mesh" in chosen else None)
        self.lines["characteristics"].show(
            outlines.characteristic_lines(domain) if "characteristics" in chosen else None
        )
        for label, (x, y) in zip(self.labels, outlines.label_places(domain).tolist(), strict=True):
            label.update(x=x, y=y, visible=bounded)
