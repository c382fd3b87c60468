"""Publication figures of studies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tricomi_core.cases.fields import NUMBERS, SPACES
from tricomi_core.exports import charts
from tricomi_core.exports.style import COLOUR_MAPS

_MARKERS = "osD^vPX"
_LINE_STYLES = ("-", "--", "-.", ":")


def _draw_curves(axes: Axes, found: list[charts.Curve], abscissa: str, with_theory: bool) -> None:
    variants = list(dict.fromkeys(curve.variant for curve in found))
    for curve in found:
        style = _MARKERS[(curve.p or 2) - 2] + _LINE_STYLES[variants.index(curve.variant) % 4]
        axes.plot(curve.x, curve.y, style, color=curve.colour, markersize=5, label=curve.label)
        for x, y, rate in curve.rates() if abscissa == "h" else []:
            offset = (-6, 5) if curve.variant == variants[0] else (6, -11)
            axes.annotate(rate, (x, y), offset, textcoords="offset points", ha="center", fontsize=8)
    if with_theory:
        for index, (h, line) in enumerate(charts.theory_slopes(found).values()):
            axes.plot(h, line, ":", color="grey", label=None if index else "slope p − 1")
    axes.set(
        xscale="log" if abscissa in charts.LOG_ABSCISSAE else "linear", xlabel=charts.ABSCISSAE[abscissa]
    )
    if found:
        axes.set_yscale("log")
        axes.legend(fontsize=8)
    if abscissa == "h":
        sizes = sorted({h for curve in found for h in curve.x})
        axes.set_xticks(sizes, [f"1/{1 / h:.3g}" for h in sizes])
        axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.25)


def convergence_figure(table: pd.DataFrame, abscissa: str, norms: Sequence[str]) -> Figure:
    """A row for each norm. Against h, a column for each space; otherwise the spaces share their axes."""
    panels = list(table.groupby("space", sort=False)) if abscissa == "h" else [("", table)]
    figure = Figure((max(6.0, 4.2 * len(panels)), 4.0 * len(norms)), layout="constrained")
    for row, norm in zip(
        figure.subplots(len(norms), len(panels), squeeze=False, sharey="row"), norms, strict=True
    ):
        row[0].set_ylabel(charts.norm_label(norm, table))
        for axes, (space, rows) in zip(row, panels, strict=True):
            _draw_curves(
                axes, charts.curves(rows, abscissa, norm), abscissa, charts.has_theory(table, abscissa, norm)
            )
            axes.set_title(SPACES.get(str(space), ""))
    return figure


def heatmap_figure(table: pd.DataFrame, x: str, y: str, norm: str, row_field: str | None = None) -> Figure:
    """A column for each space, and a row for each value of `row_field`. A row shares its colour scale."""
    bands = list(table.groupby(row_field)) if row_field else [(None, table)]
    columns = table["space"].nunique()
    figure = Figure((1.4 + 3.7 * columns, 0.3 + 3.7 * len(bands)), layout="constrained")
    for row, (value, band) in zip(figure.subplots(len(bands), columns, squeeze=False), bands, strict=True):
        scale = LogNorm(*charts.map_range(band[norm].to_numpy(float)))
        for axes, (space, cells) in zip(row, band.groupby("space", sort=False), strict=True):
            grid = cells.pivot(index=y, columns=x, values=norm)
            xs, ys = grid.columns.to_numpy(float), grid.index.to_numpy(float)
            edges = charts.cell_edges(x, xs), charts.cell_edges(y, ys)
            mesh = axes.pcolormesh(*edges, grid, norm=scale, cmap=COLOUR_MAPS["study"], rasterized=True)
            sound, marked = cells[cells["status"] == "ok"], cells[~cells["status"].isin(["ok", "pending"])]
            best = sound.nsmallest(1, norm)
            axes.plot(best[x], best[y], "*", color="white", markeredgecolor="black", markersize=12)
            axes.plot(marked[x], marked[y], "x", color="red", markersize=4)
            for name, values, set_scale in ((x, xs, axes.set_xscale), (y, ys, axes.set_yscale)):
                set_scale("log" if charts.is_logarithmic(name, np.asarray(values)) else "linear")
            title = SPACES[str(space)] + (f", {row_field} = {value!s}" if row_field else "")
            axes.set(xlabel=NUMBERS[x].label, ylabel=NUMBERS[y].label, title=title)
        figure.colorbar(mesh, ax=row, label=charts.norm_label(norm, table), extend="max")
    figure.supxlabel("★ least error     × round-off, not settled or failed", fontsize=9)
    return figure
