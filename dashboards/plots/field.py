"""One field of a solution, as an image over the domain."""

from collections.abc import Collection

from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    CustomJS,
    ImageRGBA,
    Label,
    LinearColorMapper,
)

from dashboards.plots.base import CLEAR, add_colour_bar, framed
from dashboards.plots.domain import Overlays, Strokes, Viewport
from dashboards.plots.marks import PointMarks
from dashboards.plots.readings import add_hover, answering_feed, value_text
from dashboards.plots.ticks import SHORT_TICKS, short_ticks
from dashboards.server.frames import PackedScene
from dashboards.widgets.basic import put
from tricomi_core.arrays import Floats
from tricomi_core.exports.style import palette
from tricomi_core.measures.evaluation import measured_points
from tricomi_core.resources import asset
from tricomi_core.results.sampling import LEVELS, QUANTITIES, is_awaited, remark_on
from tricomi_core.results.solution import Solution


class FieldPlot:
    """A field's figure: its picture, overlays, colour bar and hover."""

    def __init__(self, viewport: Viewport, name: str) -> None:
        self.plot = plot = viewport.figure()
        self.feed = answering_feed(name, self._reading)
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
        self.bar = add_colour_bar(plot, self.mapper, **ticks)
        self.marks = PointMarks(plot, name)
        add_hover(plot, self.feed, ("x, y", "value"), (plot.x_range, plot.y_range), renderers=[self.image])
        self.panel = framed(plot, name)
        self._shown: tuple[Solution, PackedScene] | None = None

    def _reading(self, x: float, y: float) -> str:
        assert self._shown is not None
        solution, frame = self._shown
        return value_text(solution, frame.quantity, x, y)

    def show(
        self,
        solution: Solution,
        frame: PackedScene,
        overlays: Collection[str],
        cut: Floats | None = None,
        with_values: bool = True,
    ) -> None:
        """Draw a frame. It may be that of the same u_h before its estimate or its measures came."""
        quantity, mesh, earlier = frame.quantity, solution.polynomial.mesh, self._shown
        self._shown = solution, frame
        put(self.mapper, palette=palette(QUANTITIES[quantity].scale, LEVELS))
        put(self.mapper, low=frame.limits[0], high=frame.limits[1])
        if earlier is None or earlier[1] != frame:
            self.feed.next_frame(packed=frame.packed, shape=list(frame.shape), window=list(frame.window))
        elif earlier[0] is not solution:
            self.feed.update(question=[], answer=[])  # so that the same question can be asked again
        # An empty picture has no scale. The bar stays, so that the figure keeps its shape.
        put(self.bar.formatter, code='return "…"' if is_awaited(solution, quantity) else SHORT_TICKS)
        points = measured_points(solution.problem)
        self.marks.show(solution, points, with_values and quantity == "solution")
        self.overlays.show(mesh.domain, overlays, mesh, points)
        lines = {"contours": frame.contours, "cut": cut}
        self.moving_lines.show({name: points for name, points in lines.items() if points is not None})
        remark = remark_on(solution, quantity)
        put(self.image.glyph, global_alpha=0.3 if remark else 1)
        put(self.stamp, text=remark, x=mesh.domain.frame.centre, y=mesh.domain.frame.y(mesh.domain.y_c / 4))
