"""One field of a solution, as an image over the domain."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
from bokeh.core import properties
from bokeh.model import DataModel
from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    HoverTool,
    ImageRGBA,
    Label,
    LinearColorMapper,
)

from dashboards.plots.base import CLEAR, colour_bar, framed
from dashboards.plots.domain import Overlays, Strokes, Viewport
from dashboards.plots.rasters import LEVELS, PackedRaster
from dashboards.plots.ticks import short_ticks
from dashboards.widgets.markup import asset
from tricomi_core.arrays import Floats
from tricomi_core.exports.style import palette
from tricomi_core.results.sampling import QUANTITIES, Probe, remark_on
from tricomi_core.results.solution import Solution


class FieldFeed(DataModel):  # type: ignore[misc]
    """What passes between a field's figure and the server."""

    frame = properties.Dict(properties.String, properties.Any)
    question = properties.List(properties.Float)  # x, y and the frame's number
    answer = properties.List(properties.Any)  # the question, and the value in words


def value_text(solution: Solution, quantity: str, x: float, y: float) -> str:
    """A field at a point, to the digits that mean something."""
    probe = Probe(solution.polynomial.mesh, np.array([x]), np.array([y]))
    if not probe.inside[0]:
        return "outside the domain"
    value = float(probe.sample(solution, quantity)[0])
    if not math.isfinite(value):
        return "undefined"
    return remark_on(solution, quantity) or f"{value:.6g}".replace("-", "−")


class FieldPlot:
    """A field's figure: its picture, overlays, colour bar and hover."""

    def __init__(self, viewport: Viewport, name: str) -> None:
        self.plot = plot = viewport.figure()
        self.feed = FieldFeed(name=f"{name} feed")
        self.feed.on_change("question", self._answer)
        self.mapper = LinearColorMapper(palette=[CLEAR], low=0, high=1)
        source = ColumnDataSource({"image": [], "x": [], "y": [], "dw": [], "dh": []}, name=f"{name} image")
        self.image = plot.add_glyph(source, ImageRGBA(image="image", x="x", y="y", dw="dw", dh="dh"))
        unpack = CustomJS(
            args={"feed": self.feed, "source": source, "mapper": self.mapper}, code=asset("js/picture.js")
        )
        self.feed.js_on_change("frame", unpack)
        plot.js_on_change("inner_width", unpack)  # a first frame can come with the figure
        self.overlays, self.moving_lines = Overlays(plot), Strokes(plot)
        self.stamp = Label(x=0, y=0, text="", text_align="center", text_font_style="bold")
        plot.add_layout(self.stamp)
        ticks = {"ticker": BasicTicker(desired_num_ticks=4), "formatter": short_ticks()}
        plot.add_layout(colour_bar(self.mapper, **ticks), "below")
        self._add_hover()
        self.panel = framed(plot, name)
        self._frame: PackedRaster | None = None

    def _add_hover(self) -> None:
        words = CustomJSHover(
            args={"feed": self.feed, "ranges": [self.plot.x_range, self.plot.y_range]},
            code=asset("js/hover.js"),
        )
        tips = [("x, y", "$x{point}"), ("value", "$x{value}")]
        self.plot.add_tools(
            HoverTool(renderers=[self.image], tooltips=tips, formatters={"$x": words}, visible=False)
        )
        # Bokeh writes its tooltip again after each painting.
        repaint = CustomJS(args={"plot": self.plot}, code="Bokeh.index.find_one(plot)?.request_repaint()")
        self.feed.js_on_change("answer", repaint)

    def _answer(self, attr: str, old: Any, new: Any) -> None:
        if self._frame and len(new) == 3 and new[2] == self.feed.frame["number"]:
            raster = self._frame.raster
            self.feed.answer = [*new, value_text(raster.solution, raster.quantity, new[0], new[1])]

    def show(self, frame: PackedRaster, overlays: Collection[str], cut: Floats | None = None) -> None:
        raster, earlier = frame.raster, self._frame
        solution, mesh = raster.solution, raster.solution.polynomial.mesh
        self._frame = frame
        colours = palette(QUANTITIES[raster.quantity].scale, LEVELS)
        if self.mapper.palette != colours:  # Bokeh would check each colour before it compared them
            self.mapper.palette = colours
        self.mapper.update(low=frame.limits[0], high=frame.limits[1])
        if earlier is None or (earlier.raster, earlier.limits) != (raster, frame.limits):
            self.feed.frame = {
                "packed": frame.packed,
                "shape": list(raster.values.shape),
                "window": list(raster.window),
                "number": self.feed.frame.get("number", 0) + 1,
            }
        self.overlays.show(mesh.domain, overlays, mesh)
        lines = {"contours": frame.contours, "cut": cut}
        self.moving_lines.show({name: points for name, points in lines.items() if points is not None})
        remark = remark_on(solution, raster.quantity)
        self.image.glyph.global_alpha = 0.3 if remark else 1
        self.stamp.update(text=remark, x=mesh.domain.frame.centre, y=mesh.domain.frame.y(mesh.domain.y_c / 4))
