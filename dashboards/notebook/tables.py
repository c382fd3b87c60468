"""A sweep's table as curves or as a map, according to what was varied."""

import textwrap
from typing import Any

import holoviews as hv
import pandas as pd

from dashboards.notebook.curves import curves_overlay
from dashboards.notebook.maps import quad_map
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import one_of
from tricomi_core.exports import charts
from tricomi_core.exports.style import DASHES
from tricomi_core.failures import InputError
from tricomi_core.results.errors import ERROR_NAMES
from tricomi_core.studies.table import SETTINGS, field_columns, groups, measure_columns

_MOST_PANELS = 24


def _drawable(table: pd.DataFrame) -> pd.DataFrame:
    """The table, checked, with no column for a field that has one value."""
    if "status" not in table:
        raise InputError("result: this table has no status column; give one from sweep, with its columns.")
    fields = field_columns(table)
    if fields and (table.duplicated(fields).any() or table[fields].isna().any(axis=None)):
        raise InputError(
            "result: a case is in this table twice, or lacks a field; plot each sweep, and join them with *."
        )
    constant = [name for name in fields if table[name].nunique() < 2]
    return table.drop(columns=constant).assign(only_rounding=table.get("only_rounding", False))


def _axes(table: pd.DataFrame) -> list[str]:
    """One field, for curves, or two, for a map.

    Convergence runs along h, or else p, while kinds of line can tell one more field's values apart.
    Otherwise the other fields come first, and among them those with the most values.
    """
    counts = {
        name: table[name].nunique() for name in field_columns(table) if name not in {"space", "corners"}
    }
    refined: list[str] = [name for name in ("h", "p") if name in counts]
    others = sorted((name for name in counts if name not in refined), key=lambda name: -counts[name])
    if not counts:
        raise InputError("result: no number varies in this table; sweep over one, such as h or p.")
    if refined and len(others) <= 1 and all(counts[name] <= len(DASHES) for name in others):
        return refined[:1]
    return [name for name in counts if name in [*others, *refined][:2]]


def _settings(table: pd.DataFrame) -> str:
    """What may tell this sweep from another: the settings that it holds fixed, less the defaults."""
    constant = {name: table[name].iloc[0] for name in field_columns(table) if table[name].nunique() == 1}
    words = (
        f"{name} = {value}"
        if isinstance(value, str) and name not in {"space", "corners"}
        else charts.setting_label(name, value)
        for name, value in (table.attrs.get(SETTINGS, {}) | constant).items()
    )
    return textwrap.shorten(", ".join(words), 50, placeholder=" …")


def table_chart(table: pd.DataFrame, norm: str, label: str | None = None) -> Any:
    """An `Overlay` of curves or a `QuadMesh`, or a `Layout` of them for the fields that are left."""
    table, settings = _drawable(table), _settings(table)
    axes, varied = _axes(table), field_columns(table)
    can_split = len(axes) == 1 and {"l2_elliptic", "l2_hyperbolic"} <= set(table)
    measures = [column for name in measure_columns(table) for column in (name, error_column(name))]
    columns = [*(name for name in ERROR_NAMES if name in table), *[charts.SPLIT] * can_split, *measures]
    norm = norm if norm in columns else one_of("norm", norm, columns)
    scale = charts.map_scale(
        table[charts.sound(table, norm)], "l2_hyperbolic" if norm == charts.SPLIT else norm
    )
    if scale is None and norm in measures:
        raise InputError(f"norm: {norm} is empty in every case; solve one of them, whose warnings say why.")
    if scale is None:
        raise InputError(
            f"norm: {norm} is zero or undefined in every case; see the status column, or try another."
        )

    if len(axes) == 2:
        apart = [name for name in varied if name not in axes]
    else:
        apart = ["space"] if {"space", "p"} <= {*varied} - {*axes} else []
    panels = groups(table, apart)
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"result: that would be {len(panels)} maps; select some rows, to leave {_MOST_PANELS}."
        )
    pictures = []
    for fixed, rows in panels:
        title = ", ".join(charts.setting_label(*setting) for setting in fixed.items())
        pictures.append(
            quad_map(rows, axes[0], axes[1], norm, scale, title)
            if axes[1:]
            else curves_overlay(rows, axes[0], norm, title, label, settings)
        )
    return hv.Layout(pictures).cols(3) if apart else pictures[0]
