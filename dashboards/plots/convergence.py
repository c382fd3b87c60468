"""Error curves. Only their data change, as building a figure anew would hold up every visitor."""

import numpy as np
from bokeh.models import CustomJSTickFormatter, FixedTicker, HoverTool, Range1d

from dashboards.plots.base import CLEAR, Rows, framed, new_figure
from dashboards.plots.ticks import log_ticks, use_log_ticks
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports import charts
from tricomi_core.exports.style import DASHES, LINE

# In pixels. Bokeh's own, by name, are too fine to tell apart on a projector.
_PATTERNS = dict(zip(DASHES, ([], [9, 6], [2, 4, 9, 4], [2, 5]), strict=True))


def legend(found: list[charts.Curve]) -> tuple[dict[str, str], str]:
    """The colour of each degree or space, and what the kinds of line and of marker mean."""
    colours = {f"p = {curve.p}" if curve.p else SPACES[curve.space]: curve.colour for curve in found}
    variants = charts.variants_of(found)
    kinds = zip(DASHES, variants, strict=False)
    dashes = "; ".join(
        f"{dash.replace('dotdash', 'dash-dotted')}: {variant or 'γ₄ = 0'}" for dash, variant in kinds
    )
    hollow = "Hollow points are only round-off. " if any(c.only_rounding.any() for c in found) else ""
    return colours, (f"Lines: {dashes}. " if len(variants) > 1 else "") + hollow


class ConvergencePlot:
    """One panel of error curves, against one of `charts.ABSCISSAE`."""

    def __init__(self, abscissa: str, title: str) -> None:
        self.abscissa = abscissa
        self.plot = plot = new_figure(
            x_axis_type="log" if abscissa in charts.LOG_ABSCISSAE else "linear",
            y_axis_type="log",
            x_range=Range1d(0.1, 1),
            y_range=Range1d(0.1, 1),
            x_axis_label=charts.ABSCISSAE[abscissa],
            title=title,
        )
        self.lines = Rows("x", "y", "colour", "dash", "width")
        self.points = Rows("x", "y", "colour", "fill", "marker", "label")
        self.rates = Rows("x", "y", "rate", "colour", "across", "up", "lift")
        plot.multi_line(
            "x", "y", color="colour", line_dash="dash", line_width="width", source=self.lines.source
        )
        look = {"line_color": "colour", "fill_color": "fill", "marker": "marker", "line_width": 1.5}
        points = plot.scatter("x", "y", size=9, source=self.points.source, **look)
        anchors = {"text_align": "across", "text_baseline": "up", "y_offset": "lift"}
        self.labels = plot.text(
            "x", "y", "rate", text_color="colour", source=self.rates.source, **anchors
        ).glyph
        tips = [("curve", "@label"), (charts.ABSCISSAE[abscissa], "@x{%.4g}"), ("error", "@y{%.3e}")]
        plot.add_tools(
            HoverTool(renderers=[points], tooltips=tips, formatters={"@x": "printf", "@y": "printf"})
        )
        self.y_ticker = use_log_ticks(plot.yaxis[0], plot.ygrid[0])
        self.x_ticker: FixedTicker | None = None
        if abscissa in charts.LOG_ABSCISSAE:
            self.x_ticker = use_log_ticks(plot.xaxis[0], plot.xgrid[0])
        if abscissa == "h":
            plot.xaxis.formatter = CustomJSTickFormatter(
                code="return `1/${Number((1 / tick).toPrecision(3))}`"
            )
        self.panel = framed(plot, "convergence")

    def show(
        self, own: list[charts.Curve], every: list[charts.Curve], slopes: bool, label: str, large: bool
    ) -> None:
        """Draw this panel's curves. `every` holds those of all panels, which share their ranges."""
        lines = [(c.x, c.y, c.colour, _PATTERNS[charts.dash_of(c, every)], 2.5) for c in own]
        if slopes:
            lines += [(*line, LINE, _PATTERNS["dotted"], 1.5) for line in charts.theory_slopes(own).values()]
        self.lines.show(lines)
        self.points.show(
            [
                (x, y, curve.colour, CLEAR if hollow else curve.colour, curve.marker, curve.label)
                for curve in own
                for x, y, hollow in zip(curve.x, curve.y, curve.only_rounding, strict=True)
            ]
        )
        self.labels.text_font_size = "18px" if large else "15px"
        self.plot.yaxis.axis_label = label
        rates = []
        if every:
            left, right, bottom, top = window = charts.curve_window(every, self.abscissa)
            self.plot.x_range.update(start=left, end=right)
            self.plot.y_range.update(start=bottom, end=top)
            self.y_ticker.ticks = log_ticks(bottom, top)
            if self.x_ticker and self.abscissa == "h":
                self.x_ticker.ticks = np.unique(np.concatenate([curve.x for curve in every])).tolist()
                rates = charts.rate_labels(own, window)
            elif self.x_ticker:
                self.x_ticker.ticks = log_ticks(left, right)
        self.rates.show([(*rate[:4], *rate.anchors, 3 if rate.below else -3) for rate in rates])
