"""What the page's figures share. Text and grid colours come from CSS, so they follow the theme."""

from functools import cache
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColorBar, ColorMapper, CustomJSTickFormatter
from bokeh.plotting import figure
from matplotlib.colors import to_hex

from dashboards.widgets.basic import flow
from tricomi_core.exports.style import COLOUR_MAPS

LINE = "#8391a2"  # readable on both light and dark ground
ACCENT = "#f0882e"
FAILURE = "#f03e3e"
CLEAR = "#00000000"


@cache
def palette(name: str) -> list[str]:
    return [to_hex(colour) for colour in COLOUR_MAPS[name](np.linspace(0, 1, 256)).tolist()]


def short_ticks() -> CustomJSTickFormatter:
    return CustomJSTickFormatter(
        code="""const size = Math.max(...ticks.map(Math.abs))
        if (Math.abs(tick) < 1e-9 * size) return "0"
        const rounded = Number(tick.toPrecision(8))
        const text = size < 0.01 || size >= 1e4 ? rounded.toExponential() : String(rounded)
        return text.replaceAll("-", "−").replace("+", "")"""
    )


def style(plot: Any) -> None:
    plot.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
    plot.toolbar.logo = None
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None


def new_figure(**options: Any) -> Any:
    plot = figure(**{"tools": [], "toolbar_location": None, "sizing_mode": "stretch_both", **options})
    style(plot)
    return plot


def colour_bar(mapper: ColorMapper, **options: Any) -> ColorBar:
    return ColorBar(
        color_mapper=mapper,
        major_label_text_font_size="13px",
        major_label_text_color=LINE,
        height=10,
        padding=4,
        margin=0,
        background_fill_color=None,
        **options,
    )


def chart_pane(chart: Any = None) -> Any:
    return pn.pane.HoloViews(chart, backend="bokeh", sizing_mode="stretch_both", margin=0, linked_axes=False)


def framed(plot: Any, label: str, kind: str = "figure") -> Any:
    """A figure in a box that layout.css sizes. `label` names it, for screen readers and tests."""
    plot.update(name=label, html_attributes={"role": "group", "aria-label": f"Figure: {label}"})
    return flow(pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0), kind=kind)
