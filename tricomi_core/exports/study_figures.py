"""Publication figures of studies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import SPACES, number_field
from tricomi_core.exports import charts
from tricomi_core.exports.curve_labels import curve_labels
from tricomi_core.exports.style import ACCENT, COLOUR_MAPS, DASHES, FAILURE, LINE, MARKERS, NO_VALUE
from tricomi_core.studies.table import groups


def _thin_ticks(axes: Axes) -> None:
    """Drop the minor ticks of a log axis that spans decades. They only clutter it, and are slow to draw."""
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high > 1e3 * low:
            axis.set_minor_locator(NullLocator())


def _draw_curves(
    axes: Axes, found: list[charts.Curve], every: list[charts.Curve], abscissa: str, with_theory: bool
) -> None:
    """Draw curves on their axes. `every` holds those of the whole row, which shares its ranges."""
    log_x = bool(every) and charts.is_log_abscissa(abscissa, np.concatenate([curve.x for curve in every]))
    of_errors = all(curve.error is None for curve in found)
    for curve in found:
        marker, dashes = MARKERS[curve.marker], DASHES[charts.dash_of(curve, every)]
        axes.plot(curve.x, curve.y, marker + dashes, color=curve.colour, markersize=5, label=curve.label)
        hollow = curve.hollow
        axes.plot(curve.x[hollow], curve.y[hollow], marker, color=curve.colour, mfc="white", markersize=6)
        if not of_errors:
            axes.fill_between(curve.x, *curve.band, color=curve.colour, alpha=0.25, linewidth=0)
    if of_errors and any(curve.hollow.any() for curve in found):
        axes.plot([], [], "o", color=LINE, mfc="white", label="only round-off")
    if found:
        window = charts.curve_window(every, abscissa, log_x)
        axes.set(xlim=window[:2], ylim=window[2:])
        for x, y, text, colour, across, up in curve_labels(found, abscissa, window):
            axes.text(x, y, text, color=colour, ha=across, va=up, fontsize=9)
    if with_theory:
        for index, (h, line) in enumerate(charts.theory_slopes(found).values()):
            axes.plot(h, line, ":", color=LINE, label=None if index else "slope p − 1")
    axes.set(xscale="log" if log_x else "linear", xlabel=charts.abscissa_label(abscissa))
    if found:
        axes.set_yscale("log" if of_errors else "linear")
        axes.legend(fontsize=8)
    else:
        axes.text(0.5, 0.5, "zero or undefined", ha="center", transform=axes.transAxes)
    if abscissa == "h":
        sizes = sorted({h for curve in found for h in curve.x})
        axes.set_xticks(sizes, list(map(charts.size_label, sizes)))
        axes.xaxis.set_minor_locator(NullLocator())
    _thin_ticks(axes)
    axes.grid(alpha=0.25)


def convergence_figure(table: pd.DataFrame, abscissa: str, norms: Sequence[str]) -> Figure:
    """Curves, with a row for each norm or measure. Where they have degrees, each space has a column."""
    panels = groups(table, ["space"] * (abscissa == "h" and "p" in table and "space" in table))
    figure = Figure((max(6.0, 4.2 * len(panels)), 4.0 * len(norms)), layout="constrained")
    for row, norm in zip(
        figure.subplots(len(norms), len(panels), squeeze=False, sharey="row"), norms, strict=True
    ):
        row[0].set_ylabel(charts.norm_label(norm, table))
        for axes, (fixed, rows) in zip(row, panels, strict=True):
            own, every = (charts.curves(part, abscissa, norm) for part in (rows, table))
            _draw_curves(axes, own, every, abscissa, charts.has_theory(table, abscissa, norm))
            axes.set_title(SPACES.get(fixed.get("space", ""), ""))
    return figure


def _draw_map(axes: Axes, cells: pd.DataFrame, x: str, y: str, norm: str, scale: charts.Scale) -> Any:
    grid = charts.map_grid(cells, x, y, norm)
    xs, ys = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    edges = charts.cell_edges(x, xs), charts.cell_edges(y, ys)
    colours = COLOUR_MAPS[scale.colours].with_extremes(bad=NO_VALUE)
    limits = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    mesh = axes.pcolormesh(*edges, grid, norm=limits, cmap=colours, rasterized=True)
    best, exact = charts.best_cell(cells, norm), cells[cells["only_rounding"]]
    unsound = cells[~cells["status"].isin(["ok", "pending"])]
    axes.plot(best[x], best[y], "*", color="white", markeredgecolor="black", markersize=12)
    axes.plot(unsound[x], unsound[y], "x", color=FAILURE, markersize=4)
    axes.plot(exact[x], exact[y], "o", color="white", mec="black", mew=0.4, markersize=2.5)
    for name, values, set_scale in ((x, xs, axes.set_xscale), (y, ys, axes.set_yscale)):
        set_scale("log" if charts.is_logarithmic(name, np.asarray(values)) else "linear")
    axes.set(
        xlabel=number_field(x).label,
        ylabel=number_field(y).label,
        xlim=edges[0][[0, -1]],
        ylim=edges[1][[0, -1]],
    )
    _thin_ticks(axes)
    return mesh


def map_key(table: pd.DataFrame, norm: str = "l2") -> str:
    """What the marks on a map mean."""
    marks = {
        "★ least error": not table["only_rounding"].any() and not charts.is_value(table, norm),
        "✕ failed, lost to round-off, not settled or short of tol": not table["status"]
        .isin(["ok", "pending"])
        .all(),
        "• exact: the error is zero or only round-off": table["only_rounding"].any(),
    }
    return ", ".join(mark for mark, drawn in marks.items() if drawn)


def heatmap_figure(
    table: pd.DataFrame,
    x: str,
    y: str,
    norm: str,
    row_field: str | None = None,
    current: tuple[float, float] | None = None,
    threshold: Floats | None = None,
) -> Figure:
    """Maps of a norm or measure: a column for each space, and a row on one colour scale for each `row_field`.

    `current` is a point to ring, and `threshold` the polyline of γ*.
    """
    bands = list(table.groupby(row_field)) if row_field else [(None, table)]
    columns = table["space"].nunique()
    figure = Figure((1.4 + 3.7 * columns, 3.8 * len(bands)), layout="constrained")
    for row, (value, band) in zip(figure.subplots(len(bands), columns, squeeze=False), bands, strict=True):
        scale = charts.map_scale(band, norm)
        for axes, (space, cells) in zip(row, band.groupby("space", sort=False), strict=True):
            mesh = _draw_map(axes, cells, x, y, norm, scale or charts.Scale("study", 1, 10))
            axes.set_title(SPACES[str(space)] + (f", {row_field} = {value!s}" if row_field else ""))
            if current:
                for colour, width in (("black", 3), ("white", 1.5)):
                    axes.plot(*current, "o", mfc="none", mec=colour, mew=width, markersize=10)
            if threshold is not None:
                axes.plot(*threshold.T, "--", color=ACCENT, linewidth=2)
        if scale:
            figure.colorbar(
                mesh, ax=row, label=charts.norm_label(norm, table), extend="max" if scale.log else "both"
            )
    return figure
