"""A study's rows as a tidy table, and as CSV."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import FIELDS, LET, members
from tricomi_core.results.errors import ERROR_NAMES
from tricomi_core.studies.outcomes import FAULTS, Row
from tricomi_core.studies.study import Study

SETTINGS = "settings"  # among a table's attrs: the fields that are neither varied nor the defaults
PENDING = "pending"
RATED_NORMS = ["energy", "l2", "l2_elliptic", "l2_hyperbolic"]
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
    # Last, so that the other columns have the same places with any measures.
    measured = [column for name in study.case.problem.measure.active for column in (name, error_column(name))]
    table = table.join(
        pd.DataFrame({name: np.array([row.get(name) for row in ordered], float) for name in measured})
    )
    unvaried = (
        pair
        for pair in study.case.unmeasured.differences().items()
        if members(pair[0])[0] not in study.varied
    )
    table.attrs[SETTINGS] = dict(unvaried)
    table.attrs[FAULTS] = _summarised([fault for row in ordered for fault in row.get(FAULTS, {}).items()])
    return table


def _summarised(faults: list[tuple[str, str]]) -> list[str]:
    """The first of each measure's faults, with their number."""
    by_measure: dict[str, list[str]] = {}
    for name, fault in faults:
        by_measure.setdefault(name, []).append(fault)
    return [
        f"{own[0]} It is left empty in {len(own):,} case{'s' * (len(own) > 1)}."
        for own in by_measure.values()
    ]


def faults_of(table: pd.DataFrame) -> list[str]:
    """A sentence for each measure that has no meaning in some of a study's cases."""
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
    return table.drop(columns=[name for name in EXTRA_COLUMNS if name not in kept])


def with_rates(table: pd.DataFrame, norms: list[str]) -> pd.DataFrame:
    """Add NORM_rate: the slope of log error against log h, from the next coarser mesh of the same series.

    Round-off has no rate.
    """
    series = [name for name in field_columns(table) if name != "h"]
    ordered = table.sort_values("h", ascending=False, kind="stable")
    with np.errstate(divide="ignore"):
        logs = ordered[["h", *norms]].apply(np.log)
    logs.loc[ordered["only_rounding"] | (ordered["status"] != "ok"), norms] = np.nan
    steps = logs.groupby([ordered[name] for name in series]).diff() if series else logs.diff()
    return table.assign(**{f"{norm}_rate": steps[norm] / steps["h"] for norm in norms})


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
