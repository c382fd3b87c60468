"""A study's rows as a tidy table, and as CSV."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tricomi_core.arrays import Floats
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import FIELDS, LET, members
from tricomi_core.failures import InputError
from tricomi_core.measures.scatter import uncertain_tables
from tricomi_core.results.errors import ERROR_NAMES, NORM_LABELS
from tricomi_core.studies.outcomes import FAULTS, OF_DATA, Row
from tricomi_core.studies.study import Study

SETTINGS = "settings"  # among a table's attrs: the fields that are neither varied nor the defaults
PENDING = "pending"
CASE = "case"  # there too: its study as a case file, for a caption
RATE = "_rate"
_EXTRA_TYPES = {"admissible": "boolean"}
MAIN_COLUMNS = ("ndof", "l2", "l2_elliptic", "l2_hyperbolic", "h1", "jump", "energy", "residual", "status")
EXTRA_COLUMNS = (
    *(name for name in ERROR_NAMES if name not in MAIN_COLUMNS),
    "elements",
    "seconds",
    "only_rounding",
)


def tabulate(study: Study, rows: Mapping[int, Row]) -> pd.DataFrame:
    """A row for every case, with all columns. A case not in `rows` has the status "pending"."""
    varied = pd.DataFrame(list(product(*(axis.values for axis in study.axes))), columns=study.names)
    ordered = [rows.get(number, {"status": PENDING}) for number in range(study.count)]
    columns = {
        name: [row[name] for row in ordered]
        if name == "status"
        else np.array([row.get(name) for row in ordered], float)
        for name in (*MAIN_COLUMNS, *EXTRA_COLUMNS)
    }
    table = varied.assign(**columns).astype({"ndof": "Int64", "elements": "Int64"})
    table["only_rounding"] = table["only_rounding"] == 1
    if study.searches:
        for name in ("degree", "rounds"):
            table[name] = pd.array([row.get(name) for row in ordered], dtype="Int64")
    if study.estimated:
        table["estimated"] = True
    if any(weighted := [row.get("weighted", False) for row in ordered]):
        table["weighted"] = weighted
    for name in study.extra_columns:
        table[name] = pd.Series([row.get(name) for row in ordered], dtype=_EXTRA_TYPES.get(name, "float64"))
    # Last, so that the other columns have the same places with any measures.
    problem = study.case.problem
    ends = "", error_column(""), *[OF_DATA] * bool(uncertain_tables(problem))
    measured = [name + end for name in problem.measure.active for end in ends]
    table = table.join(
        pd.DataFrame({name: np.array([row.get(name) for row in ordered], float) for name in measured})
    )
    unvaried = (
        pair
        for pair in study.case.unmeasured.differences().items()
        if members(pair[0])[0] not in study.varied
    )
    table.attrs[SETTINGS] = dict(unvaried)
    table.attrs[CASE] = study.file
    table.attrs[FAULTS] = _summarised([fault for row in ordered for fault in row.get(FAULTS, {}).items()])
    return table


def _summarised(faults: list[tuple[str, str]]) -> list[str]:
    """The first of each column's faults, with their number."""
    by_measure: dict[str, list[str]] = {}
    for name, fault in faults:
        by_measure.setdefault(name, []).append(fault)
    return [
        f"{own[0]} It is left empty in {len(own):,} case{'s' * (len(own) > 1)}."
        for own in by_measure.values()
    ]


def faults_of(table: pd.DataFrame) -> list[str]:
    """A sentence for each column that has no value in some of a study's cases."""
    return list(table.attrs.get(FAULTS, ()))


def measure_columns(table: pd.DataFrame) -> list[str]:
    """The columns that hold a measure's value."""
    return [name for name in map(str, table.columns) if error_column(name) in table]


def field_columns(table: pd.DataFrame) -> list[str]:
    """The columns that hold a varied field."""
    names = (name for name in map(str, table.columns) if error_column(name) not in table)
    return [name for name in names if name in FIELDS or name.startswith(LET)]


def groups(table: pd.DataFrame, names: list[str]) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows for each combination of some columns' values, in their order. No names give one group."""
    if not names:
        return [({}, table)]
    return [(dict(zip(names, key, strict=True)), rows) for key, rows in table.groupby(names, sort=False)]


def main_columns(table: pd.DataFrame) -> pd.DataFrame:
    """The table without those columns that only `all_columns` asks for."""
    kept = {"l2_relative"} if "rounds" in table else set()  # it is what `tol` bounds
    dropped = (name + suffix for name in EXTRA_COLUMNS if name not in kept for suffix in ("", RATE))
    return table.drop(columns=[name for name in dropped if name in table])


def refined_field(table: pd.DataFrame) -> str | None:
    """The field that rates are taken along: h, or else p. A search chooses both itself."""
    varied = (name for name in ("h", "p") if name in table and table[name].nunique() > 1)
    return None if "rounds" in table else next(varied, None)


def rates_along(rows: pd.DataFrame, field: str, column: str) -> Floats:
    """The rate of an error from each row to the next, along h or p. Round-off has none.

    It is r in hʳ, or in exp(−r p). Netgen meets h only roughly, so the mesh's real size is taken, which goes
    as one over the root of the number of elements, or of unknowns.
    """
    is_sound = (rows["status"] == "ok") & ~rows["only_rounding"] & (rows[column] > 0)
    logs = np.log(rows[column].where(is_sound).to_numpy(float))
    steps = np.diff(np.log(rows["ndof"].to_numpy(float)) / 2 if field == "h" else rows["p"].to_numpy(float))
    return np.asarray(-np.diff(logs) / np.where(steps == 0, np.nan, steps))


def with_rates(table: pd.DataFrame) -> pd.DataFrame:
    """The table with NAME_rate beside each norm and each measure's error, from the next coarser case."""
    if (field := refined_field(table)) is None:
        raise InputError(
            "rates: they are taken along h or p; give one of them two values or more, without tol."
        )
    ordered, rated = table.sort_values(field, ascending=field == "p", kind="stable"), table.copy()
    series = groups(ordered, [name for name in field_columns(table) if name != field])
    for column in (*NORM_LABELS, *map(error_column, measure_columns(table))):
        parts = (pd.Series(rates_along(rows, field, column), rows.index[1:]) for _, rows in series)
        rated.insert([*rated].index(column) + 1, column + RATE, pd.concat(parts))
    return rated


def published(table: pd.DataFrame, all_columns: bool = False, rates: bool = False) -> pd.DataFrame:
    """A study's table as its user gets it."""
    table = with_rates(table) if rates else table
    return table if all_columns else main_columns(table)


def _inert(cell: object) -> object:
    """A cell, with a quote before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as a file. Beyond ASCII it has a byte-order mark, without which Excel misreads UTF-8."""
    text = csv_text(table)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, in which no text can become a spreadsheet's formula."""
    texts = {str(name): table[name].map(_inert) for name in table.select_dtypes(exclude=["number", "bool"])}
    return table.assign(**texts).to_csv(index=False, lineterminator="\n")
