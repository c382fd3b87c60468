"""A gas flow in its two planes, linked so that pointing at one shows the place in the other."""

import numpy as np
from bokeh.events import MouseMove, Tap
from bokeh.models import BasicTicker, ColumnDataSource, CustomJS, Label, LinearColorMapper, Patches, Scatter

from dashboards.plots.base import ON_GROUND, Rows, add_colour_bar, framed
from dashboards.plots.domain import Strokes, Viewport
from dashboards.plots.readings import answering_feed, measure_text
from tricomi_core.cases.fields import at_point
from tricomi_core.exports.flow_figure import PLANES
from tricomi_core.exports.style import palette
from tricomi_core.formulas.measures import PLACES
from tricomi_core.resources import asset
from tricomi_core.results.flow import Flow, Plane
from tricomi_core.results.sampling import Window, overlap
from tricomi_core.results.solution import Solution

_COLUMNS = (("x", "y"), ("X", "Y"))


class _PlanePlot:
    """One plane's figure: bands of colour under the flow's lines."""

    def __init__(self, name: str, mapper: LinearColorMapper) -> None:
        self.viewport, self.bands = Viewport(self._zoomed), Rows("x", "y", "value")
        self._zoom: Window | None = None
        self._home: tuple[Window, float] = (-1, 1, -1, 1), 1  # the whole window, and its stretch
        self.plot = plot = self.viewport.figure()
        colour = {"field": "value", "transform": mapper}
        plot.add_glyph(self.bands.source, Patches(xs="x", ys="y", fill_color=colour, line_color=colour))
        self.lines = Strokes(plot)
        self.reading = Label(x=4, y=4, x_units="screen", y_units="screen", text="", **ON_GROUND)
        plot.add_layout(self.reading)
        add_colour_bar(plot, mapper, ticker=BasicTicker(desired_num_ticks=4))
        self.panel = framed(plot, name)

    def _zoomed(self, window: Window | None) -> None:
        self._zoom = window
        self.viewport.show_window(*self._home, window)

    def show(self, plane: Plane, with_bands: bool = True, stretch: float = 1) -> None:
        """Draw a plane. A zoom stays for as long as it shows some of it."""
        self._home = plane.window, stretch
        self._zoomed(self._zoom if self._zoom and overlap(self._zoom, plane.window) else None)
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = plane.axes
        self.lines.show(plane.lines)
        if with_bands:
            corners = (band.T.astype(np.float32, order="C") for band in plane.bands)
            self.bands.show([(x, y, value) for (x, y), value in zip(corners, plane.values, strict=True)])


class FlowPlot:
    """The two planes' figures, with one colour scale and one marker."""

    def __init__(self) -> None:
        self.mapper = LinearColorMapper(palette=palette("linear", 64), low=0, high=1)
        self.planes = [_PlanePlot(name, self.mapper) for name in PLANES]
        self.grid, marker = (
            ColumnDataSource({column: [] for column in ("x", "y", "X", "Y", "value")}, name=name)
            for name in ("flow grid", "flow marker")
        )
        self.feed, labels = answering_feed("flow", self._place), [plane.reading for plane in self.planes]
        shared = {"grid": self.grid, "marker": marker, "labels": labels, "feed": self.feed}
        self.feed.js_on_change(
            "answer", CustomJS(args={"feed": self.feed, "label": labels[1]}, code=asset("js/place.js"))
        )
        for plane, (across, up) in zip(self.planes, _COLUMNS, strict=True):
            look = {"size": 13, "fill_color": "white", "line_color": "black", "line_width": 2}
            plane.plot.add_glyph(marker, Scatter(x=across, y=up, **look))
            arguments = shared | {"across": across, "up": up, "plot": plane.plot}
            point = CustomJS(args=arguments, code=asset("js/pointing.js"))
            for event in (MouseMove, Tap):
                plane.plot.js_on_event(event, point)
        self.mapper.js_on_change("tags", point)
        self._flow: Flow | None = None
        self._solution: Solution | None = None

    def _place(self, x: float, y: float) -> str:
        assert self._solution is not None
        assert self._flow is not None
        shown = round(x, 3), round(y, 3)  # as pointing.js writes them
        x, y = (x, y) if np.isnan(self._solution(*shown)) else shown
        texts = (
            measure_text(self._solution, at_point(function, x, y) + shift)
            for function, shift in zip(PLACES, self._flow.shifts, strict=True)
        )
        return "X = {}\nY = {}".format(*texts)

    def show(self, solution: Solution, flow: Flow, stretch: float) -> None:
        """Draw a flow.

        `stretch` is the hodograph plane's. Its bands are sent only with a new domain or quantity.
        """
        is_new = self._flow is None or self._flow.values is not flow.values
        self._flow, self._solution = flow, solution
        self.feed.next_frame()
        self.mapper.update(low=flow.limits[0], high=flow.limits[1], tags=[id(flow)])
        self.planes[0].show(flow.hodograph, is_new, stretch)
        self.planes[1].show(flow.physical)
        self.grid.tags = [flow.mirrored]
        columns = dict(zip("XY", flow.physical.points.T.astype(np.float32), strict=True))
        if is_new:  # in full precision, as a point of the boundary is asked about and must stay inside
            columns |= dict(zip("xy", flow.hodograph.points.T, strict=True)) | {"value": flow.values.T}
        self.grid.data.update({name: values.ravel() for name, values in columns.items()})
