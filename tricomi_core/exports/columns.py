"""A study's columns as people read them: their names, their digits, and which cases count."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tricomi_core.arrays import Flags, Floats
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import FIELDS, ChoiceField, field_named
from tricomi_core.digits import significant, to_place, with_error
from tricomi_core.results import errors
from tricomi_core.studies.table import RATE, field_columns, measure_columns

SPLIT = "split"  # in place of a norm: the two regional L² errors together
LABELS = {
    "h": "Mesh size h",
    "p": "Degree p",
    "ndof": "Unknowns",
    "root": "√unknowns",
    "seconds": "Time of the linear solve (s)",
    "total_seconds": "Whole time (s)",
    "condition": "Condition number",
    "delta": "δ",
    "gamma_star": "γ*",
}
_STATUSES = {
    "roundoff": "dominated by round-off",
    "singular": "the system is singular",
    "unresolved": "the mesh misses part of the data",
    "unreached": "the tolerance was not reached",
    "unsettled": "the estimate has not settled",
    "pending": "not solved yet",
}
_CHOICES = {
    word: label
    for field in FIELDS.values()
    if isinstance(field, ChoiceField)
    for word, label in field.options.items()
}
_MOST_NAMED = 3  # of the cases that are left out for one cause, and of the causes


def spoken(word: object) -> str:
    """A status or a choice as a reader knows it: "Embedded Trefftz" for embedded-trefftz."""
    return (_STATUSES | _CHOICES).get(str(word), str(word))


def error_label(measure: str, estimated: bool = False) -> str:
    return f"Error of {measure}" + " (estimate)" * estimated


def field_label(name: str) -> str:
    """The name of a field, or of one of `LABELS`."""
    return LABELS.get(name) or field_named(name).label


def column_label(table: pd.DataFrame, column: str) -> str:
    """The name of any column, as it applies to this table."""
    for measure in measure_columns(table):
        if column in {measure, error_column(measure)}:
            return measure if column == measure else error_label(measure, "estimated" in table)
    if column in {*errors.ERROR_NAMES, SPLIT}:
        label = errors.norm_label(column.replace(SPLIT, "l2"), "estimated" in table, "weighted" in table)
        return label.replace("error", "error by region") if column == SPLIT else label
    if column in {*LABELS, *field_columns(table)}:
        return field_label(column)
    return "Rate" if column.endswith(RATE) else column.replace("_", " ").capitalize()


def size_label(h: float) -> str:
    """A mesh size as 1/8, or failing that as 0.45."""
    return f"1/{1 / h:.0f}" if abs(1 / h - round(1 / h)) < 1e-6 else f"{h:.3g}"


def setting_label(name: str, value: object) -> str:
    """A varied field's value in words, for a legend or a title."""
    if isinstance(value, str):
        return f"{value} corners" if name == "corners" else spoken(value)
    return f"{name if name in {'p', 'h', 'd'} else field_label(name)} = {value:.4g}"


def is_value(table: pd.DataFrame, column: str) -> bool:
    """Whether a column may have any sign, as a measure's value may. The others have logarithmic scales."""
    return error_column(column) in table or column in {"coercivity", "delta"} or column.endswith(RATE)


def errors_of(table: pd.DataFrame, column: str) -> Floats:
    """The errors of a column that `is_value`. Only a measure's are known."""
    return (
        table[error_column(column)].to_numpy(float) if error_column(column) in table else np.zeros(len(table))
    )


def sound(table: pd.DataFrame, column: str) -> Flags:
    """The rows in which a column can be trusted. A measure carries its own word on having settled."""
    if column in {*LABELS, "coercivity", "admissible"} and error_column(column) not in table:
        return np.ones(len(table), bool)  # they do not depend on u_h
    statuses = ["ok", "unreached", *["unsettled"] * is_value(table, column)]
    return table["status"].isin(statuses).to_numpy(bool)


def cell_texts(table: pd.DataFrame, column: str) -> list[str]:
    """A column with only the digits that are sound. An estimate has fewer than a true error."""
    cells, is_rough = (
        table[column],
        "estimated" in table and column not in {"jump", "residual", "delta", "gamma_star"},
    )
    if error_column(column) in table:
        return [*map(with_error, cells.to_numpy(float).tolist(), errors_of(table, column).tolist())]

    def text(cell: object) -> str:
        if isinstance(cell, bool | str):
            return spoken(cell) if isinstance(cell, str) else "yes" if cell else "no"
        if not isinstance(cell, int | float) or not math.isfinite(cell):
            return "undefined"
        if isinstance(cell, int) or column in fields:
            return size_label(cell) if column == "h" else f"{cell:.10g}".replace("-", "−")
        if column.endswith(RATE) or column == "coercivity":
            return to_place(cell, -1 if is_rough and column != "coercivity" else -2).replace("-", "−")
        if column in {"seconds", "total_seconds", "delta"}:
            return significant(cell, 3 if column == "delta" else 2)
        digits, power = f"{cell:.{1 if is_rough or column == 'condition' else 2}e}".split("e")
        return f"{digits}e{int(power)}".replace("-", "−") if cell else "0"

    fields = field_columns(table)
    return [*map(text, cells.tolist())]


def left_out(table: pd.DataFrame, column: str, is_drawn: bool = True) -> Iterator[str]:
    """A sentence for each cause for which some cases have no value of a column, or no place in a figure."""
    column = "l2" if column == SPLIT else column
    values, label = table[column].to_numpy(float), column_label(table, column)
    causes = table["status"].map(spoken).where(~sound(table, column) | table["ndof"].isna(), "")
    causes[(causes == "") & np.isnan(values)] = f"{label} is undefined or has not settled"
    causes[(causes == "") & (values <= 0) & (is_drawn and not is_value(table, column))] = f"{label} is zero"
    varied = [name for name in field_columns(table) if table[name].nunique() > 1]
    groups = [*table[causes != ""].groupby(causes, sort=False)]
    for cause, rows in groups[: 2 * _MOST_NAMED]:
        cases = [
            ", ".join(setting_label(name, row[name]) for name in varied)
            for _, row in rows[:_MOST_NAMED].iterrows()
        ]
        which = "; ".join(cases) + "; …" * (len(rows) > _MOST_NAMED)
        yield f"Left out, {len(rows):,} of {len(table):,} cases ({which}): {str(cause).removesuffix('.')}."
    if others := sum(len(rows) for _, rows in groups[2 * _MOST_NAMED :]):
        yield f"So are {others:,} more, for the causes in the table's status column."
