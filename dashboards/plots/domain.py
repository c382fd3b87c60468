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
    MultiLine,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
    ZoomInTool,
    ZoomOutTool,
)

from dashboards.plots.base import ON_GROUND, Rows, new_figure
from dashboards.widgets.basic import put
from tricomi_core.arrays import Floats
from tricomi_core.exports.style import OVERLAY_STROKES, REGION_COLOURS
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes import outlines
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.resources import asset
from tricomi_core.results.sampling import Window, bounding_window, overlap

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

    def __init__(
        self, on_zoom: Callable[[Window | None], object] | None = None, tools: str = "right"
    ) -> None:
        self.x, self.y = Range1d(-1.05, 1.05), Range1d(-1.4, 0.6)
        self._on_zoom, self._tools = on_zoom, tools

    def figure(self) -> Any:
        # Equal borders give linked figures equal frames.
        borders = {"min_border_left": 48, "min_border_right": 12, "min_border_top": 4}
        plot = new_figure(x_range=self.x, y_range=self.y, **borders)
        plot.grid.visible = False
        fit = CustomJS(args={"plot": plot}, code=asset("js/fit.js"))
        for model, name in (
            (plot, "inner_width"),
            (plot, "inner_height"),
            (plot, "renderers"),
            (self.x, "tags"),
        ):
            model.js_on_change(name, fit)
        if on_zoom := self._on_zoom:
            wheel = WheelZoomTool(modifiers="ctrl", zoom_on_axis=False, visible=False)
            plot.add_tools(PanTool(), wheel, ZoomInTool(factor=0.4), ZoomOutTool(factor=0.4), ResetTool())
            plot.toolbar_location = self._tools
            plot.toolbar.active_scroll = wheel
            plot.on_event(RangesUpdate, lambda event: on_zoom((event.x0, event.x1, event.y0, event.y1)))
            plot.on_event(Reset, lambda _: on_zoom(None))
        return plot

    def show(self, domain: Domain, zoom: Window | None = None) -> None:
        """Show a domain, or a zoom in the user's coordinates. One that misses the domain is ignored."""
        home, frame = bounding_window(domain, _MARGIN), domain.frame
        put(self.x, min_interval=1e-4 * frame.half_width, max_interval=100 * frame.half_width)
        self.show_window(home, domain.shown_stretch, zoom if zoom and overlap(zoom, home) else None)

    def show_window(self, home: Window, stretch: float, zoom: Window | None = None) -> None:
        put(self.x, tags=[*(zoom or home), *home, stretch])


def _compact(points: Floats) -> Any:
    """Points (n, 2) as rows of x and y, in single precision unless they lie too far out for it."""
    spread = np.nanmax(points[:, 0], initial=-np.inf) - np.nanmin(points[:, 0], initial=np.inf)
    is_far = 0 < 100 * spread < np.nanmax(np.abs(points[:, 0]), initial=0)
    return points.T.astype(np.float64 if is_far else np.float32, order="C")


class Strokes:
    """Named polylines in their `OVERLAY_STROKES`. They share one glyph, as each adds to a page's cost."""

    def __init__(self, plot: Any) -> None:
        self._rows = Rows("x", "y", "colour", "width", "dash")
        self._lines: dict[str, Floats] = {}
        glyph = MultiLine(
            xs="x", ys="y", line_color="colour", line_width="width", line_dash={"field": "dash"}
        )
        plot.add_glyph(self._rows.source, glyph)

    def show(self, lines: dict[str, Floats]) -> None:
        if lines.keys() == self._lines.keys() and all(
            np.array_equal(points, self._lines[name], equal_nan=True) for name, points in lines.items()
        ):
            return
        self._lines = lines
        self._rows.show(
            [
                (*_compact(points), stroke.colour, stroke.width, list(stroke.dash))
                for name, points in lines.items()
                for stroke in OVERLAY_STROKES[name]
            ]
        )


class Overlays:
    """The lines and names that stay while the domain and the mesh do."""

    def __init__(self, plot: Any) -> None:
        self.strokes = Strokes(plot)
        self.labels: dict[str, Label] = {}
        self._shown: object = None
        for text in outlines.LABELS:
            slant = "italic" if text in {*REGION_COLOURS, outlines.SONIC} else "normal"
            ground = ON_GROUND if text == outlines.SONIC else {}
            self.labels[text] = Label(x=0, y=0, text=text, visible=False, text_font_style=slant, **ground)
            plot.add_layout(self.labels[text])

    def show(
        self,
        domain: Domain,
        chosen: Collection[str],
        mesh: Triangulation | None = None,
        marked: Collection[outlines.Point] = (),
    ) -> None:
        traced = "traced" in chosen and [*marked]
        wanted = (domain.definition, set(chosen), mesh and "mesh" in chosen and mesh.key, traced)
        if wanted == self._shown:
            return
        self._shown = wanted
        self.strokes.show(outlines.overlay_lines(domain, chosen, mesh, marked))
        places = {place.text.partition(":")[0]: place for place in outlines.overlay_labels(domain, chosen)}
        for text, label in self.labels.items():
            label.visible = text in places
            if place := places.get(text):
                label.update(
                    text=place.text, x=place.x, y=place.y, text_align=place.across, text_baseline=place.up
                )
