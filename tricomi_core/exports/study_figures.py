"""Publication figures of studies."""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from tricomi_core.arrays import Floats
from tricomi_core.exports import charts
from tricomi_core.exports.columns import (
    column_label,
    field_label,
    is_value,
    left_out,
    setting_label,
    size_label,
)
from tricomi_core.exports.curve_labels import curve_labels
from tricomi_core.exports.layout import add_legend, finished
from tricomi_core.exports.study_tables import table_caption
from tricomi_core.exports.style import ACCENT, COLOUR_MAPS, DASHES, FAILURE, LINE, MARKERS, NO_VALUE
from tricomi_core.failures import InputError
from tricomi_core.studies.table import field_columns, groups

MOST_PANELS = 24
_MOST_CURVES = 60


class Marks(NamedTuple):
    """What the page adds to a map: a point to ring, and the polyline of γ*."""

    current: tuple[float, ...] | None = None
    threshold: Floats | None = None


def _use_log_ticks(axis: Axis) -> None:
    """Round numbers, written in full near 1. Matplotlib's own run together on a short scale."""
    ticks = charts.log_ticks(*axis.get_view_interval())

    def text(tick: float, _: object) -> str:
        digits, power = f"{tick:e}".split("e")
        raised = rf"${float(digits):g}\times10^{{{int(power)}}}$".replace(r"$1\times", "$")
        return f"{tick:g}" if all(0.009 < each < 1001 for each in ticks) else raised

    axis.set_ticks(ticks)
    axis.set(major_formatter=FuncFormatter(text), minor_locator=NullLocator())


def _draw_curves(axes: Axes, found: list[charts.Curve], every: list[charts.Curve], log_x: bool) -> None:
    """Draw curves on their axes. `every` holds those of the whole row, which shares its ranges."""
    of_errors = all(curve.error is None for curve in every)
    for curve in found:
        marker, dashes = MARKERS[curve.marker], DASHES[charts.dash_of(curve, every)]
        label = ": ".join(filter(None, [curve.label, curve.decay]))
        axes.plot(curve.x, curve.y, marker + dashes, color=curve.colour, markersize=5, label=label)
        hollow = curve.hollow
        axes.plot(curve.x[hollow], curve.y[hollow], marker, color=curve.colour, mfc="white", markersize=6)
        if not of_errors:
            axes.fill_between(curve.x, *curve.band, color=curve.colour, alpha=0.25, linewidth=0)
    if of_errors and any(curve.hollow.any() for curve in found):
        axes.plot([], [], "o", color=LINE, mfc="white", label="only round-off")
    window = charts.curve_window(every, log_x)
    axes.set(xscale="log" if log_x else "linear", yscale="log" if of_errors else "linear")
    axes.set(xlim=window[:2], ylim=window[2:])
    for x, y, text, colour, across, up in curve_labels(found, log_x, window):
        axes.text(x, y, text, color=colour, ha=across, va=up, fontsize=9)
    for axis in (axis for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"):
        _use_log_ticks(axis)
    axes.grid(alpha=0.25)


def _draw_panel(axes: Axes, rows: pd.DataFrame, table: pd.DataFrame, abscissa: str, column: str) -> list[str]:
    """Draw some of a table's rows, and return what a caption must explain."""
    found, every = (charts.curves(part, abscissa, column) for part in (rows, table))
    axes.set_xlabel(column_label(table, abscissa))
    if not found:
        axes.text(0.5, 0.5, "no case has a value to draw", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return []
    _draw_curves(axes, found, every, charts.is_log_abscissa(table, abscissa))
    if charts.has_theory(table, abscissa, column):
        for h, line in charts.theory_slopes(found).values():
            axes.plot(h, line, ":", color=LINE, label="slope p − 1")
    if abscissa == "h":
        axes.set_xticks(charts.size_ticks(h for curve in every for h in curve.x))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda h, _: size_label(h)))
    elif abscissa == "p":
        axes.set_xticks(sorted({p for curve in every for p in curve.x}))
    band = charts.band_key(every, "estimated" in table)
    return [charts.rate_key(every, abscissa), band and f"{column}: {band}"]


def _curves(table: pd.DataFrame, abscissa: str, columns: Sequence[str]) -> tuple[Figure, list[str]]:
    """A row for each column. Where the curves have degrees, each space has a panel."""
    is_apart = {"p", "space"} <= {*table} - {charts.running_field(table, abscissa)}
    panels = groups(table, ["space"] * is_apart)
    across = len(panels) if len(panels) > 1 else min(2, len(columns))
    down = math.ceil(len(panels) * len(columns) / across)
    figure = Figure((max(6.0, 4.2 * across), 3.8 * down), layout="constrained")
    entries, keys = dict[str, Artist](), list[str]()
    for place, (column, (fixed, rows)) in enumerate(product(columns, panels)):
        axes = figure.add_subplot(down, across, place + 1)
        keys += _draw_panel(axes, rows, table, abscissa, column)
        axes.set_title(", ".join(setting_label(*pair) for pair in fixed.items()))
        axes.set_ylabel(column_label(table, column) if place % len(panels) == 0 else "")
        for line, label in zip(*axes.get_legend_handles_labels(), strict=True):
            # Each column has its own fitted decay.
            entries.setdefault(
                f"{column_label(table, column)}, {label}" if "exp(" in label and columns[1:] else label, line
            )
    add_legend(figure, entries)
    return figure, keys


def _draw_map(axes: Axes, cells: pd.DataFrame, x: str, y: str, column: str, scale: charts.Scale) -> Any:
    grid = charts.map_grid(cells, x, y, column)
    xs, ys = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    edges = charts.cell_edges(x, xs), charts.cell_edges(y, ys)
    colours = COLOUR_MAPS[scale.colours].with_extremes(bad=NO_VALUE)
    limits = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    mesh = axes.pcolormesh(*edges, grid, norm=limits, cmap=colours, rasterized=True)
    best, exact = charts.best_cell(cells, column), cells[cells["only_rounding"]]
    unsound = cells[~cells["status"].isin(["ok", "pending"])]
    axes.plot(best[x], best[y], "*", color="white", markeredgecolor="black", markersize=12)
    axes.plot(unsound[x], unsound[y], "x", color=FAILURE, markersize=4)
    axes.plot(exact[x], exact[y], "o", color="white", mec="black", mew=0.4, markersize=2.5)
    logs = charts.is_logarithmic(x, np.asarray(xs)), charts.is_logarithmic(y, np.asarray(ys))
    axes.set(xscale="log" if logs[0] else "linear", yscale="log" if logs[1] else "linear")
    axes.set(xlabel=field_label(x), ylabel=field_label(y), xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    for axis, name, values in ((axes.xaxis, x, xs), (axes.yaxis, y, ys)):
        if axis.get_scale() == "log":
            _use_log_ticks(axis)
        elif name == "p":
            axis.set_ticks(values)
    return mesh


def map_key(table: pd.DataFrame, column: str = "l2") -> str:
    """What the marks on a map mean."""
    marks = {
        "★ least": not table["only_rounding"].any() and not is_value(table, column),
        "✕ failed, lost to round-off, not settled or short of tol": not table["status"]
        .isin(["ok", "pending"])
        .all(),
        "• exact: the error is zero or only round-off": table["only_rounding"].any(),
    }
    return ", ".join(mark for mark, drawn in marks.items() if drawn)


def _maps(
    table: pd.DataFrame, x: str, y: str, columns: Sequence[str], marks: Marks
) -> tuple[Figure, list[str]]:
    """A map for each space side by side. Each column, and each setting of further fields, has a row."""
    others = [name for name in field_columns(table) if name not in {x, y}]
    beside = ["space"] if "space" in others else others[:1]
    bands = [*product(columns, groups(table, [name for name in others if name not in beside]))]
    across = len(groups(table, beside))
    figure = Figure((1.4 + 3.7 * across, 3.8 * len(bands)), layout="constrained")
    for row, (column, (shared, band)) in zip(
        figure.subplots(len(bands), across, squeeze=False), bands, strict=True
    ):
        scale = charts.map_scale(band, column)
        for axes, (own, cells) in zip(row, groups(band, beside), strict=False):
            mesh = _draw_map(axes, cells, x, y, column, scale or charts.Scale("study", 1, 10))
            axes.set_title(", ".join(setting_label(*pair) for pair in (own | shared).items()))
            for colour, width in (("black", 3), ("white", 1.5)) if marks.current else ():
                axes.plot(*marks.current or (), "o", mfc="none", mec=colour, mew=width, markersize=10)
            if marks.threshold is not None:
                axes.plot(*marks.threshold.T, "--", color=ACCENT, linewidth=2)
        if scale:
            bar = figure.colorbar(
                mesh, ax=row, label=column_label(table, column), extend="max" if scale.log else "both"
            )
            if scale.log:
                _use_log_ticks(bar.ax.yaxis)
    ring = "◯ current settings" if marks.current else ""
    return figure, [", ".join(filter(None, [ring, map_key(table, column)])) for column in columns]


def require_legible(table: pd.DataFrame, axes: Sequence[str], columns: Sequence[str]) -> None:
    """Refuse a figure with more curves or maps than anyone could tell apart."""
    drawn = axes if axes[1:] else [charts.running_field(table, axes[0])]
    count = len(groups(table, [name for name in field_columns(table) if name not in drawn]))
    count, most, kind = (
        (count * len(columns), MOST_PANELS, "maps") if axes[1:] else (count, _MOST_CURVES, "curves")
    )
    if count > most:
        raise InputError(f"out: that figure would have {count} {kind}; vary less, to leave {most}.")


def study_figure(
    table: pd.DataFrame,
    axes: Sequence[str],
    columns: Sequence[str],
    marks: Marks | None = None,
    caption: bool = True,
) -> Figure:
    """Some columns as curves against one of `axes`, or as maps over two. It always says what is left out."""
    figure, keys = (
        _maps(table, axes[0], axes[1], columns, marks or Marks())
        if axes[1:]
        else _curves(table, axes[0], columns)
    )
    placed: Iterable[str] = (
        *columns,
        *(name for name in axes if name in table and name not in field_columns(table)),
    )
    missing = [sentence for column in placed for sentence in left_out(table, column)]
    lines = [*table_caption(table, columns), *keys, *missing] if caption else missing
    return finished(figure, dict.fromkeys(lines))
