"""A norm or a measure along one varied field."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from dashboards.notebook.backends import READING, hover, styled
from tricomi_core.exports import charts
from tricomi_core.exports.style import DASHES, MARKERS

_LEGEND_ROWS = 4  # a longer legend stands beside the axes


def _no_minor_ticks(plot: Any, _: object) -> None:
    plot.handles["axis"].xaxis.minorticks_off()


def _layers(curve: charts.Curve, dash: str, axes: list[Any]) -> list[Any]:
    """Its line and its points, over the band of its error if it is a measure."""
    line = hv.Curve((curve.x, curve.y), *axes, label=curve.label)
    layers = [styled(line, {"line_dash": dash}, {"linestyle": DASHES[dash]}, color=curve.colour)]
    if curve.error is not None:
        band = hv.Area((curve.x, *curve.band), axes[0], [axes[1], "upper"])
        layers.insert(0, styled(band, {"line_alpha": 0}, {"linewidth": 0}, color=curve.colour, alpha=0.25))
    for chosen, fill in ((~curve.hollow, curve.colour), (curve.hollow, "white")):
        if chosen.any():
            columns = curve.x[chosen], curve.y[chosen], np.array(curve.texts)[chosen]
            points = hv.Scatter(columns, axes[0], [axes[1], READING])
            bokeh = {
                "marker": curve.marker,
                "line_color": curve.colour,
                "size": 8,
                **hover(axes[:1], axes[1]),
            }
            matplotlib = {"marker": MARKERS[curve.marker], "edgecolors": curve.colour, "s": 30}
            layers.append(styled(points, bokeh, matplotlib, color=fill))
    return layers


def _rate(rate: charts.Rate, axes: list[Any]) -> Any:
    across, up = rate.anchors
    text = hv.Text(rate.x, rate.y, rate.text, 9, across, up, kdims=axes)
    return styled(text, {"text_align": across, "text_baseline": up}, {}, color=rate.colour)


def curves_overlay(table: pd.DataFrame, abscissa: str, norm: str, title: str) -> Any:
    """An `Overlay` with a curve for each combination of the other fields. Against h it has their rates."""
    found, values = charts.curves(table, abscissa, norm), np.unique(table[abscissa].to_numpy(float))
    axes = [
        hv.Dimension(abscissa, label=charts.abscissa_label(abscissa)),
        hv.Dimension(norm, label=charts.norm_label(norm, table)),
    ]
    layers = [layer for curve in found for layer in _layers(curve, charts.dash_of(curve, found), axes)]
    ticks = {"xticks": values.astype(int).tolist()} if abscissa == "p" else {}
    if abscissa == "h" and found:
        layers += [
            _rate(rate, axes) for rate in charts.rate_labels(found, charts.curve_window(found, "h", True))
        ]
        ticks = {"xticks": [(h, charts.size_label(h)) for h in values.tolist()]}
    fits, corner = len(found) <= _LEGEND_ROWS, "bottom_left" if abscissa == "p" else "bottom_right"
    return styled(
        hv.Overlay(layers or [hv.Curve([], *axes)]),
        {"width": 420 if fits else 680, "height": 360, "legend_position": corner if fits else "right"},
        {"legend_position": "best" if fits else "right", "hooks": [_no_minor_ticks] if ticks else []},
        title=title,
        logx=charts.is_logarithmic(abscissa, values),
        logy=not charts.is_value(table, norm),
        padding=0.08,
        show_grid=True,
        **ticks,
    )
