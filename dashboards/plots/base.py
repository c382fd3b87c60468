"""What the page's figures share. Text and grid colours come from CSS, so they follow the theme."""

from typing import Any

import panel as pn
from bokeh.models import ColorBar, ColorMapper, Column, ColumnDataSource, CustomJS, NoOverlap, Pane
from bokeh.plotting import figure

from dashboards.widgets.basic import flow
from tricomi_core.exports.style import LINE
from tricomi_core.resources import asset

CLEAR = "#00000000"
# For a label that lies on a picture's colours.
ON_GROUND: dict[str, Any] = {
    "styles": {"--bk-background-fill-color": "var(--surface)"},
    "background_fill_color": "white",
    "background_fill_alpha": 0.85,
    "border_radius": 4,
    "padding": (3, 0),
}


class Rows:
    """A data source that is filled from rows."""

    def __init__(self, *columns: str) -> None:
        self.columns, self.source = columns, ColumnDataSource({name: [] for name in columns})

    def show(self, rows: list[tuple[Any, ...]]) -> None:
        self.source.data = {name: [row[at] for row in rows] for at, name in enumerate(self.columns)}


def style(plot: Any) -> None:
    """Make a figure transparent and plain, so that the page's theme shows."""
    plot.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
    plot.toolbar.logo = None
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None
    plot.xaxis.major_label_policy = NoOverlap(min_distance=8)


def new_figure(**options: Any) -> Any:
    """A styled figure with no tools, which fills its container."""
    plot = figure(**{"tools": [], "toolbar_location": None, "sizing_mode": "stretch_both", **options})
    style(plot)
    return plot


def add_colour_bar(plot: Any, mapper: ColorMapper, **options: Any) -> ColorBar:
    """Put a thin colour bar below a figure."""
    bar = ColorBar(
        color_mapper=mapper,
        major_label_text_font_size="13px",
        major_label_text_color=LINE,
        major_label_policy=NoOverlap(min_distance=8),
        height=10,
        padding=4,
        margin=0,
        background_fill_color=None,
        **options,
    )
    plot.add_layout(bar, "below")
    plot.js_on_change("inner_height", CustomJS(args={"bar": bar}, code=asset("js/bar.js")))
    return bar


def chart_pane(chart: Any = None) -> Any:
    return pn.pane.HoloViews(chart, backend="bokeh", sizing_mode="stretch_both", margin=0, linked_axes=False)


def name_figure(plot: Any, label: str) -> None:
    """Give a figure the name that screen readers and tests know it by."""
    plot.update(name=label, html_attributes={"role": "group", "aria-label": f"Figure: {label}"})


def framed(plot: Any, label: str) -> Any:
    """A named figure, which takes the room that is left in its card."""
    name_figure(plot, label)
    # In a Pane it is laid out alone. Otherwise any text that changes size lays out every view's figures.
    alone = Pane(
        elements=[plot], stylesheets=[":host { flex: 1; min-height: 0; position: relative; width: 100%; }"]
    )
    plot.styles = {"position": "absolute", "width": "100%", "height": "100%"}
    return flow(
        pn.pane.Bokeh(
            Column(children=[alone], sizing_mode="stretch_both"), sizing_mode="stretch_both", margin=0
        ),
        kind="figure",
    )
