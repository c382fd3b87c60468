"""Convergence and coercivity curves, as HoloViews objects."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without the page-wide effects of hv.extension
from bokeh.models import CustomJSTickFormatter, FixedTicker

from dashboards.plots.base import ACCENT, LINE, style
from tricomi_core.exports import charts

hv.renderer("bokeh").webgl = False  # for so few points it only costs start-up time
_MARKERS = ("circle", "square", "diamond", "triangle", "inverted_triangle", "plus", "star")
_DASHES = ("solid", "dashed", "dotdash", "dotted")


def _finished(layers: list[Any], name: str, hook: Any = None, **options: Any) -> Any:
    def finish(plot: Any, _: object) -> None:
        style(plot.state)
        plot.state.name = name
        for legend in plot.state.legend:
            legend.update(background_fill_color=None, border_line_color=None, spacing=0, padding=2)
        if hook:
            hook(plot.state)

    settings: dict[str, Any] = {
        "responsive": True,
        "show_grid": True,
        "toolbar": None,
        "active_tools": [],
        "shared_axes": False,
        "padding": 0.08,
    }
    return hv.Overlay(layers).opts(hooks=[finish], backend="bokeh", **settings, **options)


def _marked(points: Any, label: str, colour: str, marker: str = "circle", dash: str = "solid") -> list[Any]:
    tips = [("", label), ("at", "@x"), ("value", "@y")]
    return [
        hv.Curve(points, label=label).opts(color=colour, line_width=2.5, line_dash=dash, backend="bokeh"),
        hv.Scatter(points, label=label).opts(
            color=colour, size=9, marker=marker, hover_tooltips=tips, backend="bokeh"
        ),
    ]


def convergence(
    found: list[charts.Curve], abscissa: str, norm: str, title: str, label: str, limits: tuple[float, float]
) -> Any:
    variants = list(dict.fromkeys(curve.variant for curve in found))
    xs = [x for curve in found for x in curve.x]
    layers, rates = [], []
    for curve in found:
        variant = variants.index(curve.variant)
        layers += _marked(
            (curve.x, curve.y), curve.label, curve.colour, _MARKERS[(curve.p or 2) - 2], _DASHES[variant % 4]
        )
        rates += [(*rate, variant % 2) for rate in curve.rates()] if abscissa == "h" else []
    for side, anchor in enumerate(
        ({"text_align": "right", "text_baseline": "bottom"}, {"text_align": "left", "text_baseline": "top"})
    ):
        if own := [rate[:3] for rate in rates if rate[3] == side]:
            layers.append(
                hv.Labels(own, vdims="rate").opts(
                    text_font_size="15px", text_color=found[0].colour, backend="bokeh", **anchor
                )
            )
    if abscissa == "h" and norm == "energy":
        slopes = charts.theory_slopes(found).values()
        layers += [
            hv.Curve(line, label="slope p − 1").opts(color=LINE, line_dash="dotted", backend="bokeh")
            for line in slopes
        ]

    def fractions(plot: Any) -> None:
        plot.xaxis.ticker = plot.xgrid.ticker = FixedTicker(
            ticks=sorted({float(h) for curve in found for h in curve.x})
        )
        plot.xaxis.formatter = CustomJSTickFormatter(code="return `1/${Number((1 / tick).toPrecision(3))}`")

    return _finished(
        layers,
        "convergence",
        fractions if abscissa == "h" else None,
        logx=abscissa in charts.LOG_ABSCISSAE,
        logy=True,
        ylim=limits,
        xlim=(min(xs) / 1.2, max(xs) * 1.2) if abscissa in charts.LOG_ABSCISSAE else (None, None),
        title=title,
        xlabel=charts.ABSCISSAE[abscissa],
        ylabel=label,
        legend_position="bottom_right" if abscissa == "h" else "top_right",
    )


def coercivity_curve(measured: dict[float, float], gamma_star: float | None) -> Any:
    """Negative values can be huge, so the axis stops at −1."""
    points = sorted(measured.items())
    span = [points[0][0], max(points[-1][0], gamma_star or 0)]
    layers = [
        hv.Curve((span, [0, 0])).opts(color=LINE, line_width=1.5, backend="bokeh"),
        hv.Curve((span, [0.25, 0.25]), label="the proved 1/4").opts(
            color=LINE, line_dash="dashed", backend="bokeh"
        ),
        *_marked(points, "measured", "#2f8fd8"),
    ]
    if gamma_star:
        layers.append(
            hv.Curve(([gamma_star] * 2, [-1, 1]), label="γ*").opts(
                color=ACCENT, line_width=2.5, backend="bokeh"
            )
        )
    labels = {"xlabel": "γ₂ = γ₃", "ylabel": "coercivity constant"}
    return _finished(
        layers,
        "coercivity",
        logx=True,
        xlim=(span[0] / 2, span[1] * 2),
        ylim=(-1, 1.05),
        legend_position="top_left",
        **labels,
    )
