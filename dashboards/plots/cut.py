"""A line cut: u_h against u."""

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, CustomJSTickFormatter, FixedTicker, Line

from dashboards.plots.base import framed, new_figure
from dashboards.plots.readings import add_hover, answering_feed, value_text
from dashboards.plots.ticks import short_ticks
from dashboards.server.cuts import Cut
from dashboards.widgets.basic import put
from tricomi_core.exports.style import ACCENT, BLUE
from tricomi_core.results.solution import Solution

REFERENCE = BLUE


class CutPlot:
    """The figure of a `Cut`."""

    def __init__(self) -> None:
        self.plot = plot = new_figure(min_border_left=48, y_axis_label="u")
        plot.x_range.syncable = plot.y_range.syncable = False  # or each move would be answered by a message
        self.source = ColumnDataSource({"at": [0], "discrete": [0], "reference": [0]}, name="cut values")
        plot.add_glyph(
            self.source, Line(x="at", y="reference", line_color=REFERENCE, line_width=6, line_alpha=0.45)
        )
        line = plot.add_glyph(self.source, Line(x="at", y="discrete", line_color=ACCENT, line_width=2))
        plot.yaxis.formatter = short_ticks()
        self.feed = answering_feed("cut", self._reading)
        add_hover(plot, self.feed, ("at", "uₕ"), [plot.x_range], renderers=[line], mode="vline")
        self.panel = framed(plot, "cut")
        self._shown: tuple[Solution, Cut] | None = None

    def _reading(self, position: float, _: float) -> str:
        assert self._shown is not None
        solution, cut = self._shown
        return value_text(solution, "solution", *cut.point_at(position))

    def show(self, solution: Solution, cut: Cut) -> None:
        self._shown = solution, cut
        self.feed.next_frame()
        columns = {"at": cut.position, "discrete": cut.discrete, "reference": cut.reference}
        shown = self.source.data
        new = {
            name: values
            for name, values in columns.items()
            if not np.array_equal(values, shown[name], equal_nan=True)
        }
        if new:
            shown.update(new)
        axis, named = self.plot.below[0], bool(cut.parts)
        put(axis, axis_label=cut.along)
        if named != isinstance(axis.ticker, FixedTicker):
            if named:
                names = CustomJSTickFormatter(
                    args={"parts": cut.parts}, code="return parts[Math.floor(tick)]"
                )
                axis.update(ticker=FixedTicker(ticks=[0.5, 1.5, 2.5]), formatter=names)
            else:
                axis.update(ticker=BasicTicker(), formatter=short_ticks())
            self.plot.xgrid.ticker = FixedTicker(ticks=[0, 1, 2, 3]) if named else None
