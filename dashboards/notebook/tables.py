"""A sweep's table as curves or as a map, according to what was varied."""

import textwrap
from typing import Any

import holoviews as hv
import pandas as pd

from dashboards.notebook.curves import curves_overlay
from dashboards.notebook.maps import quad_map
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import CHOICES
from tricomi_core.exports import charts
from tricomi_core.exports.columns import SPLIT, setting_label, sound
from tricomi_core.exports.study_figures import MOST_PANELS
from tricomi_core.failures import InputError
from tricomi_core.studies.table import SETTINGS, field_columns, groups, measure_columns


def _settings(table: pd.DataFrame) -> str:
    """What may tell this sweep from another: the settings that it holds fixed, less the defaults."""
    constant = {name: table[name].iloc[0] for name in field_columns(table) if table[name].nunique() == 1}
    words = (
        f"{name} = {value}" if isinstance(value, str) and name not in CHOICES else setting_label(name, value)
        for name, value in (table.attrs.get(SETTINGS, {}) | constant).items()
    )
    return textwrap.shorten(", ".join(words), 50, placeholder=" …")


def table_chart(table: pd.DataFrame, norm: str, label: str | None = None, against: str | None = None) -> Any:
    """An `Overlay` of curves or a `QuadMesh`, or a `Layout` of them for the fields that are left."""
    table, settings = charts.drawable(table), _settings(table)
    axes, varied = charts.chart_axes(table, against), field_columns(table)
    can_split = len(axes) == 1 and {"l2_elliptic", "l2_hyperbolic"} <= set(table)
    measures = [column for name in measure_columns(table) for column in (name, error_column(name))]
    norm = charts.named_column(table.drop(columns=varied), norm, "norm", *[SPLIT] * can_split)
    scale = charts.map_scale(table[sound(table, norm)], "l2_hyperbolic" if norm == SPLIT else norm)
    if scale is None and norm in measures:
        raise InputError(f"norm: {norm} is empty in every case; solve one of them, whose warnings say why.")
    if scale is None:
        raise InputError(
            f"norm: {norm} is zero or undefined in every case; see the status column, or try another."
        )

    if len(axes) == 2:
        apart = [name for name in varied if name not in axes]
    else:
        apart = ["space"] if {"space", "p"} <= {*varied} - {charts.running_field(table, axes[0])} else []
    panels = groups(table, apart)
    if len(panels) > MOST_PANELS:
        raise InputError(
            f"result: that would be {len(panels)} maps; select some rows, to leave {MOST_PANELS}."
        )
    pictures = []
    for fixed, rows in panels:
        title = ", ".join(setting_label(*setting) for setting in fixed.items())
        pictures.append(
            quad_map(rows, axes[0], axes[1], norm, scale, title)
            if axes[1:]
            else curves_overlay(rows, axes[0], norm, title, label, settings)
        )
    return hv.Layout(pictures).cols(3) if apart else pictures[0]
