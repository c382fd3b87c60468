"""A line cut: u_h against u."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool

from dashboards.plots.base import ACCENT, framed, new_figure, short_ticks
from dashboards.plots.cuts import Cut

REFERENCE = "#2f8fd8"


class CutPlot:
    def __init__(self) -> None:
        self.plot = plot = new_figure(min_border_left=48)
        self.source = ColumnDataSource({"at": [], "discrete": [], "reference": []}, name="cut values")
        plot.line("at", "reference", source=self.source, color=REFERENCE, line_width=6, alpha=0.45)
        line = plot.line("at", "discrete", source=self.source, color=ACCENT, line_width=2)
        plot.yaxis.formatter = short_ticks()
        tips = [("at", "@at{0.000}"), ("uₕ", "@discrete{%.6g}"), ("reference", "@reference{%.6g}")]
        formats = dict.fromkeys(("@discrete", "@reference"), "printf")
        plot.add_tools(HoverTool(renderers=[line], tooltips=tips, formatters=formats, mode="vline"))
        self.panel = framed(plot, "cut", "figure low")

    def show(self, cut: Cut) -> None:
        self.source.data = {
            "at": cut.position.astype(np.float32),
            "discrete": cut.discrete,
            "reference": cut.reference,
        }
        self.plot.xaxis.axis_label = cut.along
