"""Error curves. Only their data change, as building a figure anew would hold up every visitor."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, FixedTicker, HoverTool, Range1d

from dashboards.plots.base import LINE, framed, new_figure
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports import charts

_DEGREE_COLOURS = ("#2f8fd8", "#e0820a", "#10a37f", "#d16ba5", "#8a6fe0", "#d9534f", "#8f9a1c")
_MARKERS = ("circle", "square", "diamond", "triangle", "inverted_triangle", "plus", "star")
_DASHES = {"solid": "solid", "dashed": "dashed", "dotdash": "dash-dotted", "dotted": "dotted"}


def _colour(curve: charts.Curve) -> str:
    return _DEGREE_COLOURS[curve.p - 2] if curve.p else curve.colour


def _variants(found: list[charts.Curve]) -> list[str]:
    return list(dict.fromkeys(curve.variant for curve in found))


def legend(found: list[charts.Curve]) -> tuple[dict[str, str], str]:
    """The colour of each degree or space, and what the kinds of line mean."""
    colours = {f"p = {curve.p}" if curve.p else SPACES[curve.space]: _colour(curve) for curve in found}
    kinds = zip(_DASHES.values(), _variants(found), strict=False)
    dashes = "; ".join(f"{dash}: {variant or 'γ₄ = 0'}" for dash, variant in kinds)
    return colours, f"Lines: {dashes}. " if len(_variants(found)) > 1 else ""


class _Rows:
    """A data source that is filled from rows."""

    def __init__(self, *columns: str) -> None:
        self.columns, self.source = columns, ColumnDataSource({name: [] for name in columns})

    def show(self, rows: list[tuple[Any, ...]]) -> None:
        self.source.data = {name: [row[at] for row in rows] for at, name in enumerate(self.columns)}


class ConvergencePlot:
    def __init__(self, abscissa: str, title: str) -> None:
        self.abscissa, self.log = abscissa, abscissa in charts.LOG_ABSCISSAE
        self.plot = plot = new_figure(
            x_axis_type="log" if self.log else "linear",
            y_axis_type="log",
            x_range=Range1d(0.1, 1),
            y_range=Range1d(0.1, 1),
            x_axis_label=charts.ABSCISSAE[abscissa],
            title=title,
        )
        self.lines, self.points = (
            _Rows("x", "y", "colour", "dash", "width"),
            _Rows("x", "y", "colour", "marker", "label"),
        )
        self.rates = _Rows("x", "y", "rate", "colour", "across", "up")
        plot.multi_line(
            "x", "y", color="colour", line_dash="dash", line_width="width", source=self.lines.source
        )
        points = plot.scatter("x", "y", color="colour", marker="marker", size=9, source=self.points.source)
        anchors = {"text_align": "across", "text_baseline": "up"}
        self.labels = plot.text(
            "x", "y", "rate", text_color="colour", source=self.rates.source, **anchors
        ).glyph
        tips = [("curve", "@label"), (charts.ABSCISSAE[abscissa], "@x{%.4g}"), ("error", "@y{%.3e}")]
        plot.add_tools(
            HoverTool(renderers=[points], tooltips=tips, formatters={"@x": "printf", "@y": "printf"})
        )
        if abscissa == "h":
            plot.xaxis.ticker = plot.xgrid.ticker = FixedTicker()
            plot.xaxis.formatter = CustomJSTickFormatter(
                code="return `1/${Number((1 / tick).toPrecision(3))}`"
            )
        self.panel = framed(plot, "convergence", "figure chart")

    def show(
        self, own: list[charts.Curve], every: list[charts.Curve], slopes: bool, label: str, large: bool
    ) -> None:
        """`every` holds the curves of all panels, which share their ranges."""
        variants = _variants(every)
        lines, points, rates = [], [], []
        for curve in own:
            kind, colour = variants.index(curve.variant), _colour(curve)
            lines.append((curve.x, curve.y, colour, list(_DASHES)[kind], 2.5))
            marker = _MARKERS[curve.p - 2 if curve.p else list(SPACES).index(curve.space)]
            points += [(x, y, colour, marker, curve.label) for x, y in zip(curve.x, curve.y, strict=True)]
            # A second variant is labelled under its line. More than two are too many to read.
            if self.abscissa == "h" and kind < 2:
                anchor = ("left", "top") if kind else ("right", "bottom")
                rates += [(*rate, colour, *anchor) for rate in curve.rates()]
        if slopes:
            lines += [(*line, LINE, "dotted", 1.5) for line in charts.theory_slopes(own).values()]
        for rows, values in ((self.lines, lines), (self.points, points), (self.rates, rates)):
            rows.show(values)
        self.labels.text_font_size = "19px" if large else "15px"
        self.plot.yaxis.axis_label = label
        if every:
            x, y = np.concatenate([curve.x for curve in every]), np.concatenate([curve.y for curve in every])
            self.plot.x_range.update(start=x.min() / 1.15, end=x.max() * (1.15 if self.log else 1.04))
            self.plot.y_range.update(start=y.min() / 5, end=y.max() * 3)
            if self.abscissa == "h":
                self.plot.xaxis.ticker.ticks = np.unique(x).tolist()
