"""A norm or a measure along one varied field."""

from typing import Any

import holoviews as hv
import pandas as pd

from dashboards.notebook.backends import READING, hover, styled
from tricomi_core.exports import charts
from tricomi_core.exports.columns import column_label, is_value, size_label
from tricomi_core.exports.curve_labels import CurveLabel, curve_labels
from tricomi_core.exports.style import CURVE_COLOURS, DASHES, MARKERS

_RATE_COLOUR = "#4a5563"  # not its curve's, which `*` may change
_LEGEND_ROWS = 4  # a longer legend stands beside the axes
_LEGEND_LETTERS = 30  # and a wider one beneath them


def _no_minor_ticks(plot: Any, _: object) -> None:
    plot.handles["axis"].tick_params("x", which="minor", bottom=False, labelbottom=False)


def _cycle(curve: charts.Curve, place: int) -> Any:
    """The colours of the curve at a place in its overlay: its own there, and others once `*` has moved it."""
    count = len(CURVE_COLOURS)
    return hv.Cycle([CURVE_COLOURS[(curve.rank + at - place) % count] for at in range(count)])


def _layers(curve: charts.Curve, colours: Any, dash: str, label: str, axes: list[Any]) -> list[Any]:
    """Its line and its points, over the band of its error if it is a measure."""
    line = hv.Curve((curve.x, curve.y), *axes, label=label)
    layers = [styled(line, {"line_dash": dash}, {"linestyle": DASHES[dash]}, color=colours)]
    if curve.error is not None:
        band = hv.Area((curve.x, *curve.band), axes[0], [axes[1], "upper"])
        layers.insert(0, styled(band, {"line_alpha": 0}, {"linewidth": 0}, color=colours, alpha=0.25))
    points = hv.Scatter((curve.x, curve.y, curve.texts), axes[0], [axes[1], READING])
    bokeh = {"marker": curve.marker, "size": 9, **hover(axes[:1], axes[1])}
    layers.append(styled(points, bokeh, {"marker": MARKERS[curve.marker], "s": 36}, color=colours))
    if curve.hollow.any():  # in a group of their own, so that they take no turn in the cycle
        holes = hv.Scatter((curve.x[curve.hollow], curve.y[curve.hollow]), *axes, group="Hollow")
        bokeh, matplotlib = {"marker": curve.marker, "size": 5}, {"marker": MARKERS[curve.marker], "s": 10}
        layers.append(styled(holes, bokeh, matplotlib, color="white"))
    return layers


def _rate(rate: CurveLabel, axes: list[Any]) -> Any:
    across, up = rate.across, rate.up
    text = hv.Text(rate.x, rate.y, rate.text, 9, across, up, kdims=axes)
    return styled(text, {"text_align": across, "text_baseline": up}, {}, color=_RATE_COLOUR)


def curves_overlay(
    table: pd.DataFrame, abscissa: str, norm: str, title: str, label: str | None, settings: str
) -> Any:
    """An `Overlay` with a curve for each combination of the other fields, and their rates along h or p."""
    found, log_x = charts.curves(table, abscissa, norm), charts.is_log_abscissa(table, abscissa)
    axes = [
        hv.Dimension(abscissa, label=column_label(table, abscissa)),
        hv.Dimension(norm, label=column_label(table, norm)),
    ]
    layers, longest = [], 0
    for place, curve in enumerate(found):
        # A lone curve needs a name too, for the legend of an overlay.
        parts = (curve.label, label) if curve.label else (label,) if label else (axes[1].label, settings)
        name = ", ".join(filter(None, parts))
        longest = max(longest, len(name))
        layers += _layers(curve, _cycle(curve, place), charts.dash_of(curve, found), name, axes)
    if found:
        layers += [
            _rate(rate, axes) for rate in curve_labels(found, log_x, charts.curve_window(found, log_x))
        ]
    ticks: dict[str, list[Any]] = {"xticks": sorted({*table["p"]})} if abscissa == "p" else {}
    if abscissa == "h":
        ticks = {"xticks": [(h, size_label(h)) for h in charts.size_ticks(table["h"])]}
    fits = len(found) <= _LEGEND_ROWS
    outside = "right" if not fits else "bottom" if longest > _LEGEND_LETTERS else None
    size, hooks = (
        {"width": 420 if fits else 680, "height": 360},
        {"hooks": [_no_minor_ticks] if ticks else []},
    )
    frame = {
        "logx": log_x,
        "logy": not is_value(table, norm),
        **ticks,
    }
    frame |= {"title": title, "padding": 0.08, "show_grid": True}
    # On each layer too: `*` makes a new overlay, which takes its axes from them.
    layers = [styled(layer, size, hooks, **frame) for layer in layers or [hv.Curve([], *axes)]]
    return styled(
        hv.Overlay(layers),
        size | {"legend_position": outside or ("bottom_left" if abscissa == "p" else "bottom_right")},
        hooks | {"legend_position": outside or "best"},
        **frame,
    )
