"""The measured coercivity constant against the penalty, as a HoloViews overlay."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without the page-wide effects of hv.extension

from dashboards.plots.base import name_figure, style
from dashboards.plots.ticks import use_log_ticks
from tricomi_core.exports.charts import log_ticks
from tricomi_core.exports.style import ACCENT, BLUE, LINE

MEASURED = BLUE
KEYS = {"measured": MEASURED, "proved: 1/4": LINE, "γ*": ACCENT}


def coercivity_curve(measured: dict[float, float], gamma_star: float | None) -> Any:
    """The constants measured at each penalty. Negative ones can be huge, so the axis stops at −1."""
    points = sorted(measured.items())
    span = [points[0][0] / 2, 2 * max(points[-1][0], gamma_star or 0)]
    layers = [
        hv.Curve((span, [0, 0])).opts(color=LINE, line_width=1.5, backend="bokeh"),
        hv.Curve((span, [0.25, 0.25])).opts(color=LINE, line_dash="dashed", backend="bokeh"),
        hv.Curve(points).opts(color=MEASURED, line_width=2.5, backend="bokeh"),
        hv.Scatter(points).opts(color=MEASURED, size=9, tools=["hover"], backend="bokeh"),
    ]
    if gamma_star:
        layers.append(
            hv.Curve(([gamma_star] * 2, [-1, 1.05])).opts(color=ACCENT, line_width=2.5, backend="bokeh")
        )

    def finish(plot: Any, _: object) -> None:
        style(plot.state)
        plot.state.output_backend = "canvas"  # for so few points WebGL only costs start-up time
        name_figure(plot.state, "coercivity")
        use_log_ticks(plot.state.xaxis[0], plot.state.xgrid[0]).ticks = log_ticks(span[0], span[1])

    return hv.Overlay(layers).opts(
        backend="bokeh",
        hooks=[finish],
        responsive=True,
        show_grid=True,
        toolbar=None,
        active_tools=[],
        logx=True,
        xlim=tuple(span),
        ylim=(-1, 1.05),
        xlabel="γ₂ = γ₃",
        ylabel="coercivity constant",
    )
