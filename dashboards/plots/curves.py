"""Curves of errors or measures. Only their data change, as a new figure would hold up every visitor."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import FixedTicker, HoverTool, Range1d, Span
from scipy import ndimage

from dashboards.plots.base import CLEAR, Rows, framed, new_figure
from dashboards.plots.ticks import short_ticks, use_log_ticks
from tricomi_core.arrays import Floats
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports import charts
from tricomi_core.exports.charts import log_ticks
from tricomi_core.exports.columns import field_label, size_label
from tricomi_core.exports.curve_labels import CurveLabel, curve_labels
from tricomi_core.exports.style import DASHES, LINE

# In pixels. Bokeh's own, by name, are too fine to tell apart on a projector.
_PATTERNS = dict(zip(DASHES, ([], [9, 6], [2, 4, 9, 4], [2, 5]), strict=True))


def legend(found: list[charts.Curve]) -> tuple[dict[str, str], str]:
    """The colour of each degree or space, and what the kinds of line and of marker mean."""
    colours = {f"p = {curve.p}" if curve.p else SPACES[curve.space]: curve.colour for curve in found}
    if all(curve.decay and not curve.variant for curve in found):
        colours = {f"{curve.label}: {curve.decay}": curve.colour for curve in found}
    variants = charts.variants_of(found)
    kinds = zip(DASHES, variants, strict=False)
    dashes = "; ".join(
        f"{dash.replace('dotdash', 'dash-dotted')}: {variant or 'γ₄ = 0'}" for dash, variant in kinds
    )
    hollow = (
        "Hollow points are only round-off. " if any(c.hollow.any() and c.error is None for c in found) else ""
    )
    return colours, (f"Lines: {dashes}. " if len(variants) > 1 else "") + hollow


def _band_outlines(curve: charts.Curve) -> Iterator[tuple[Floats, Floats]]:
    """The x and y round each unbroken stretch of a measure's band."""
    low, high = curve.band
    stretches = (
        ndimage.find_objects(ndimage.label(np.isfinite(curve.y))[0]) if curve.error is not None else []
    )
    for (stretch,) in stretches:
        x = curve.x[stretch]
        yield np.concatenate([x, x[::-1]]), np.concatenate([low[stretch], high[stretch][::-1]])


class CurvePlot:
    """One panel of curves, against a field or one of `LABELS`. Errors have a logarithmic axis."""

    def __init__(
        self, abscissa: str, title: str, log_x: bool, log_y: bool = True, name: str = "convergence"
    ) -> None:
        self.abscissa, self.log_x, across = abscissa, log_x, field_label(abscissa)
        self.plot = plot = new_figure(
            x_axis_type="log" if log_x else "linear",
            y_axis_type="log" if log_y else "linear",
            x_range=Range1d(0.1, 1),
            y_range=Range1d(0.1, 1),
            x_axis_label=across,
            title=title,
        )
        self.lines = Rows("x", "y", "colour", "dash", "width")
        self.points = Rows("x", "y", "colour", "fill", "marker", "label", "text")
        self.bands = Rows("x", "y", "colour")
        self.bands.source.name, self.points.source.name = f"{name} bands", f"{name} points"
        plot.patches("x", "y", color="colour", fill_alpha=0.3, line_alpha=0, source=self.bands.source)
        self.rates = Rows("x", "y", "rate", "colour", "across", "up", "shift", "lift")
        plot.multi_line(
            "x", "y", color="colour", line_dash="dash", line_width="width", source=self.lines.source
        )
        look = {"line_color": "colour", "fill_color": "fill", "marker": "marker", "line_width": 1.5}
        points = plot.scatter("x", "y", size=9, source=self.points.source, **look)
        anchors = {"text_align": "across", "text_baseline": "up", "x_offset": "shift", "y_offset": "lift"}
        self.labels = plot.text(
            "x", "y", "rate", text_color="colour", source=self.rates.source, **anchors
        ).glyph
        tips = [("curve", "@label"), (across, "@x{%.6g}"), ("error" if log_y else "value", "@text")]
        plot.add_tools(HoverTool(renderers=[points], tooltips=tips, formatters={"@x": "printf"}))
        plot.axis.formatter = short_ticks()
        self.x_ticker = use_log_ticks(plot.xaxis[0], plot.xgrid[0]) if log_x else None
        self.y_ticker = use_log_ticks(plot.yaxis[0], plot.ygrid[0]) if log_y else None
        if abscissa == "p":
            plot.xaxis.ticker = FixedTicker(ticks=list(range(2, 9)))
        self.panel = framed(plot, name)

    def show(
        self, own: list[charts.Curve], every: list[charts.Curve], slopes: bool, label: str, large: bool
    ) -> None:
        """Draw this panel's curves. `every` holds those of all panels, which share their ranges."""
        lines = [(c.x, c.y, c.colour, _PATTERNS[charts.dash_of(c, every)], 2.5) for c in own]
        if slopes:
            lines += [(*line, LINE, _PATTERNS["dotted"], 1.5) for line in charts.theory_slopes(own).values()]
        self.lines.show(lines)
        self.bands.show([(*outline, curve.colour) for curve in own for outline in _band_outlines(curve)])
        self.points.show(
            [
                (x, y, curve.colour, CLEAR if hollow else curve.colour, curve.marker, curve.label, text)
                for curve in own
                for x, y, hollow, text in zip(curve.x, curve.y, curve.hollow, curve.texts, strict=True)
            ]
        )
        self.labels.text_font_size = "18px" if large else "15px"
        self.plot.yaxis.axis_label = label
        rates = []
        if every:
            left, right, bottom, top = window = charts.curve_window(every, self.log_x)
            self.plot.x_range.update(start=left, end=right)
            self.plot.y_range.update(start=bottom, end=top)
            if self.y_ticker:
                self.y_ticker.ticks = log_ticks(bottom, top)
            if self.x_ticker and self.abscissa == "h":
                self.x_ticker.ticks = charts.size_ticks(h for curve in every for h in curve.x.tolist())
                self.plot.xaxis.major_label_overrides = {h: size_label(h) for h in self.x_ticker.ticks}
            elif self.x_ticker:
                self.x_ticker.ticks = log_ticks(left, right)
            rates = curve_labels(own, self.log_x, window)
        self.show_labels(rates)

    def show_labels(self, labels: list[CurveLabel]) -> None:
        gaps = {"left": 5, "right": -5, "top": 3, "bottom": -3}  # pixels
        self.rates.show([(*label, gaps[label.across], gaps[label.up]) for label in labels])


class StudyCurve(CurvePlot):
    """A study of one field. A line marks the present value, and a click calls `on_pick` with the nearest."""

    def __init__(self, axis: Axis, log_y: bool, on_pick: Callable[[dict[str, float]], object]) -> None:
        values = np.array(axis.values, dtype=float)
        super().__init__(axis.name, "", charts.is_logarithmic(axis.name, values), log_y, "curve")
        self.current = Span(dimension="height", line_color=LINE, line_width=2, line_dash="dashed")
        self.plot.add_layout(self.current)
        scaled: Callable[[Any], Any] = np.log if self.log_x else np.asarray

        def pick(event: Any) -> None:
            on_pick({axis.name: float(values[np.abs(scaled(values) - scaled(event.x)).argmin()])})

        self.plot.on_event(Tap, pick)
