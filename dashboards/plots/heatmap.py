"""One space's errors or measures over two fields."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from bokeh.events import Tap
from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    HoverTool,
    LinearColorMapper,
    LogColorMapper,
    LogTicker,
    Range1d,
)
from scipy.ndimage import distance_transform_edt

from dashboards.plots.base import add_colour_bar, framed, new_figure
from dashboards.plots.domain import Lines
from dashboards.plots.ticks import power_ticks, short_ticks, use_log_ticks
from tricomi_core.arrays import Floats
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.fields import number_field
from tricomi_core.exports.charts import Scale, best_cell, cell_edges, is_logarithmic, log_ticks
from tricomi_core.exports.columns import cell_texts, spoken
from tricomi_core.exports.style import ACCENT, FAILURE, NO_VALUE, palette
from tricomi_core.meshes.outlines import joined
from tricomi_core.studies.table import PENDING

THRESHOLD_FIELDS = ("gamma23", "gamma2", "gamma3")  # those that γ* bounds


def _coarse_picture(values: Floats, pending: Floats) -> Floats:
    """The values (rows, columns), with each pending cell given that of the nearest solved one."""
    if pending.all():
        return values
    nearest = distance_transform_edt(pending, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


class Heatmap:
    """A map's figure. A click calls `on_pick` with its cell's two values."""

    def __init__(
        self, across: Axis, up: Axis, title: str, log: bool, on_pick: Callable[[dict[str, float]], object]
    ) -> None:
        self.names = (across.name, up.name)
        self.values = [np.sort(np.array(axis.values, dtype=float)) for axis in (across, up)]
        self.edges = [cell_edges(name, values) for name, values in zip(self.names, self.values, strict=True)]
        x_type, y_type = (
            "log" if is_logarithmic(*axis) else "linear" for axis in zip(self.names, self.values, strict=True)
        )
        x_range, y_range = (Range1d(edges[0], edges[-1]) for edges in self.edges)
        labels = {
            "x_axis_label": number_field(across.name).label,
            "y_axis_label": number_field(up.name).label,
        }
        plot = new_figure(
            x_axis_type=x_type,
            y_axis_type=y_type,
            x_range=x_range,
            y_range=y_range,
            title=title,
            min_border_right=20,
            **labels,
        )
        plot.grid.visible = False
        for axis, kind, edges in zip((plot.xaxis, plot.yaxis), (x_type, y_type), self.edges, strict=True):
            if kind == "log":
                use_log_ticks(axis[0]).ticks = log_ticks(edges[0], edges[-1], 7)

        (left, bottom), (right, top) = (
            np.meshgrid(*(edges[part] for edges in self.edges)) for part in (slice(-1), slice(1, None))
        )
        x, y = np.meshgrid(*self.values)
        fixed = {"left": left, "right": right, "bottom": bottom, "top": top, "x": x, "y": y}
        changing = {
            "colour": x * np.nan,
            "error": x * np.nan,
            "text": np.full(x.shape, "", dtype=object),
            "alpha": 0 * x,
            "status": np.full(x.shape, PENDING, dtype=object),
        }
        self.cells = ColumnDataSource(
            {name: grid.ravel() for name, grid in (fixed | changing).items()}, name="cells"
        )
        self.mapper = (LogColorMapper if log else LinearColorMapper)(
            palette=palette("study"), low=0.1, high=1, nan_color=NO_VALUE
        )
        fill = {"field": "colour", "transform": self.mapper}
        cells = plot.quad(
            "left",
            "right",
            "top",
            "bottom",
            source=self.cells,
            color=fill,
            fill_alpha="alpha",
            line_alpha="alpha",
            line_width=0.5,
        )
        self.marks = {name: Lines() for name in ("threshold", "unsound", "exact", "best", "current")}
        self.marks["threshold"].draw(plot, color=ACCENT, line_width=3, line_dash="dashed")
        plot.scatter(source=self.marks["unsound"].source, marker="x", size=8, color=FAILURE, line_width=2)
        plot.scatter(source=self.marks["exact"].source, size=4, fill_color="white", line_color="#10151c99")
        plot.scatter(
            source=self.marks["best"].source, marker="star", size=20, fill_color="white", line_color="black"
        )
        for colour, width in (("black", 6), ("white", 3)):
            plot.scatter(
                source=self.marks["current"].source,
                size=18,
                fill_color=None,
                line_color=colour,
                line_width=width,
            )
        # Not fixed ticks: changing a colour bar's before its first layout breaks BokehJS.
        ticker, formatter = (LogTicker, power_ticks) if log else (BasicTicker, short_ticks)
        self.bar = add_colour_bar(
            plot, self.mapper, ticker=ticker(desired_num_ticks=6), formatter=formatter()
        )
        tips = [
            (labels["x_axis_label"], "@x{%.4g}"),
            (labels["y_axis_label"], "@y{%.4g}"),
            ("error", "@error{%.2e}") if log else ("value", "@text"),
            ("status", "@status"),
        ]
        plot.add_tools(
            HoverTool(
                renderers=[cells], tooltips=tips, formatters=dict.fromkeys(("@x", "@y", "@error"), "printf")
            )
        )
        plot.on_event(Tap, lambda event: self._pick(event.x, event.y, on_pick))
        self.panel = framed(plot, "heatmap")

    def _pick(self, x: float, y: float, on_pick: Callable[[dict[str, float]], object]) -> None:
        places = [int(np.searchsorted(edges, at)) - 1 for edges, at in zip(self.edges, (x, y), strict=True)]
        if all(0 <= place < len(values) for place, values in zip(places, self.values, strict=True)):
            on_pick(
                {
                    name: float(values[place])
                    for name, values, place in zip(self.names, self.values, places, strict=True)
                }
            )

    def show(self, cells: pd.DataFrame, norm: str, scale: Scale | None) -> None:
        cells = cells.sort_values(list(self.names[::-1]))
        errors, status = cells[norm].to_numpy(float), cells["status"].to_numpy(object)
        pending, shape = status == PENDING, (len(self.values[1]), len(self.values[0]))
        colours = _coarse_picture(errors.reshape(shape), pending.reshape(shape)).ravel()
        self.bar.visible = scale is not None
        if scale:
            self.mapper.update(low=scale.low, high=scale.high, palette=palette(scale.colours))
        if scale and not scale.log:
            self.cells.data["text"] = cell_texts(cells, norm)
        else:
            colours = np.where(colours > 0, colours, np.nan)
        self.cells.data.update(
            colour=colours.clip(self.mapper.low, self.mapper.high),
            error=errors,
            alpha=np.where(pending, 0.6, 1).astype("f4"),
            status=[*map(spoken, np.where(cells["only_rounding"], "exact, to round-off", status))],
        )
        points = cells[list(self.names)]
        self.marks["unsound"].show(points[~pending & (status != "ok")].to_numpy(float))
        self.marks["exact"].show(points[cells["only_rounding"]].to_numpy(float))
        self.marks["best"].show(best_cell(cells, norm)[points.columns].to_numpy(float))

    def mark(self, current: tuple[float, ...] | None, gamma_star: float | None) -> None:
        self.marks["current"].show(None if current is None else np.array([current]))
        self.marks["threshold"].show(self.threshold(gamma_star))

    def threshold(self, gamma_star: float | None) -> Floats | None:
        """The polyline of γ* on each axis that it bounds."""
        line = None
        for axis, name in enumerate(self.names):
            if gamma_star and name in THRESHOLD_FIELDS:
                ends = np.c_[[gamma_star] * 2, self.edges[1 - axis][[0, -1]]][:, :: -1 if axis else 1]
                line = ends if line is None else joined([line, ends])
        return line
