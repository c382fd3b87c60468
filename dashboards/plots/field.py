"""One field of a solution, as an image over the domain."""

from collections.abc import Collection

from bokeh.models import BasicTicker, ColumnDataSource, CustomJSHover, HoverTool, Label, LinearColorMapper

from dashboards.plots.base import CLEAR, colour_bar, framed, palette, short_ticks
from dashboards.plots.domain import Lines, Overlays, Viewport
from dashboards.plots.rasters import Raster
from tricomi_core.results.solution import Solution

_STAMPS = {"singular": "⚠ singular system", "roundoff": "⚠ dominated by round-off"}


class FieldPlot:
    def __init__(self, viewport: Viewport, name: str) -> None:
        self.plot = plot = viewport.figure()
        self.source = ColumnDataSource(
            {"image": [], "x": [], "y": [], "dw": [], "dh": []}, name=f"{name} image"
        )
        self.mapper = LinearColorMapper(palette=palette("linear"), low=0, high=1, nan_color=CLEAR)
        self.image = image = plot.image(
            "image", "x", "y", "dw", "dh", source=self.source, color_mapper=self.mapper
        )
        self.contours = Lines()
        self.contours.draw(plot, color="#10151c", alpha=0.6, line_width=1)
        self.overlays = Overlays(plot)
        self.stamp = Label(x=0, y=0, text="", text_align="center", text_font_style="bold")
        plot.add_layout(self.stamp)
        ticks = {"ticker": BasicTicker(desired_num_ticks=4), "formatter": short_ticks()}
        plot.add_layout(colour_bar(self.mapper, **ticks), "below")
        value = CustomJSHover(code='return Number.isNaN(value) ? "outside the domain" : value.toPrecision(6)')
        tips = [("x, y", "$x{0.000}, $y{0.000}"), ("value", "@image{custom}")]
        plot.add_tools(
            HoverTool(renderers=[image], tooltips=tips, formatters={"@image": value}, visible=False)
        )
        self.panel = framed(plot, name, "figure field")
        self._raster: Raster | None = None

    def show(
        self, raster: Raster, limits: tuple[float, float], solution: Solution, overlays: Collection[str]
    ) -> None:
        if raster is not self._raster:
            left, right, bottom, top = raster.window
            self.source.data = {
                "image": [raster.values],
                "x": [left],
                "y": [bottom],
                "dw": [right - left],
                "dh": [top - bottom],
            }
            self._raster = raster
        self.mapper.update(palette=palette(raster.scale), low=limits[0], high=limits[1])
        self.contours.show(raster.contours(limits) if "contours" in overlays else None)
        mesh = solution.polynomial.mesh
        self.overlays.show(mesh.domain, overlays, mesh)
        self.image.glyph.global_alpha = 1 if solution.status == "ok" else 0.3
        self.stamp.update(text=_STAMPS.get(solution.status, ""), y=mesh.domain.y_c / 4)
