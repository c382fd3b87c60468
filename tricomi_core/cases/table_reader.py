"""A table from a file, from text or from arrays. No row is changed or dropped without a note."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.table_parts import Choice, Columns, chosen_columns, chosen_rows
from tricomi_core.cases.table_text import MOST_ROWS, Row, Sheet, TableError, numbers_in, read_sheet, too_many
from tricomi_core.cases.text_files import read_bytes, text_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.formulas.surfaces import Surface
from tricomi_core.formulas.tables import Table

HOW_TO_SAMPLE = (
    "sample it as a table, as in "
    'x = numpy.linspace(-1, 1, 201); Problem(tables={"g": (x, g(x))}, dirichlet0="g(x)")'
)
_ROLES = ("point", "value", "number", "sigma", "point's y")  # of the columns of the rows below
_ROUGHER = 1.2  # if sorting makes the values rise and fall so much more, the rows are not of one curve


def _some_rows(numbers: Floats) -> str:
    return f"row {numbers[0]:.0f}" + (f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else "")


def _require_finite(rows: Floats) -> None:
    for row, column in np.argwhere(~(np.abs(rows) < 1e100))[:1]:
        fault = "is missing" if np.isnan(rows[row, column]) else "is too large"
        raise TableError(
            f"in row {rows[row, 2]:.0f} the {_ROLES[column]} {fault}; give it, or remove the row"
        )
    for number in rows[rows[:, 3] < 0, 2][:1]:
        raise TableError(f"in row {number:.0f} sigma is negative; give the value's standard deviation")


def _sigma_of(rows: Floats) -> Floats | None:
    return rows[:, 3] + 0.0 if rows[:, 3].any() else None


def _surface(rows: Floats, notes: list[str]) -> Table:
    if len(rows) > MOST_ROWS:
        raise too_many(len(rows))
    return Surface(rows[:, [0, 4]], rows[:, 1], notes=tuple(notes), sigma=_sigma_of(rows))


def _table(rows: Floats, notes: list[str]) -> Table:
    """The table of some rows, which have the first four of the `_ROLES`."""
    firsts = np.sort(np.unique(rows[:, :2] + 0.0, axis=0, return_index=True)[1])
    if len(firsts) < len(rows):
        notes.append(f"exact repeats were left out: {_some_rows(np.delete(rows[:, 2], firsts))}")
    points, values, numbers, _ = rows[firsts].T
    if len(points) > MOST_ROWS:
        raise too_many(len(points))
    if len(points) < 2:
        raise TableError("it has fewer than two rows; give the points and their values in two columns")
    order = points.argsort(kind="stable")
    for place in np.flatnonzero(np.diff(points[order]) <= 1e-12 * np.ptp(points) + 1e-100)[:1]:
        first, second = sorted(order[place : place + 2])
        raise TableError(
            f"row {numbers[second]:.0f} repeats the point {points[first]:.6g} of row {numbers[first]:.0f}; "
            "keep one of them, and for a jump move one a little"
        )
    directions = np.sign(np.diff(points))
    if (astray := 1 + np.flatnonzero(directions != (np.sign(directions.sum()) or directions[0]))).size:
        if np.abs(np.diff(values[order])).sum() > _ROUGHER * np.abs(np.diff(values)).sum():
            raise TableError(
                f"row {numbers[astray[0]]:.0f} is out of order, at {points[astray[0]]:.6g}; "
                "put the points in the first column, and sort the rows by it"
            )
        notes.append(f"rows that were out of order were sorted: {_some_rows(numbers[astray])}")
    return Table(points[order], values[order], notes=tuple(notes), sigma=_sigma_of(rows[firsts][order]))


def _points_first(pairs: Floats, names: Sequence[str]) -> Floats:
    """Pairs (n, 2), swapped if the names put x or y second and the first column cannot be the points."""
    first, second = (re.match(r"([xy](?![a-z]))?", name.lower()) for name in [*names, "", ""][:2])
    if not (second and second[0]) or (first and first[0] == "x"):
        return pairs
    if abs(np.sign(np.diff(pairs[:, 0])).sum()) < len(pairs) - 1:
        return pairs[:, ::-1]
    raise TableError(
        f"its header has {quoted(names[1])} second, and either column could be the points; "
        "put the points first, and remove the header"
    )


def _from_text(text: str, chosen: str, is_stored: bool) -> Table:
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise TableError("it is not a text file; save it as CSV")
    return _from_sheet(read_sheet(text, is_stored), chosen, is_stored)


def _from_sheet(sheet: Sheet, chosen: str, is_stored: bool) -> Table:
    choice, count = Choice.read(chosen, sheet.names), len(sheet.rows[0].cells)
    is_plain = count == 2 and not choice.columns
    (x, *y), values, sigma = Columns([0], 1, None) if is_plain else chosen_columns(sheet, choice)
    cells = numbers_in(sheet, [x, values, *y, *([] if sigma is None else [sigma])], is_stored)
    pairs = _points_first(cells, sheet.names) if is_plain else cells[:, :2]
    numbers, sigmas = (
        [row.number for row in sheet.rows],
        np.zeros(len(cells)) if sigma is None else cells[:, -1],
    )
    rows = np.column_stack([pairs, numbers, sigmas, cells[:, 2 : 2 + len(y)]])
    _require_finite(rows)
    if y and (choice.zone or choice.side or sheet.zones):
        raise TableError("a table of x, y and a value has no zones or sides; save the rows that you want")
    return _surface(rows, sheet.notes) if y else _table(chosen_rows(rows, sheet.zones, choice), sheet.notes)


def _from_columns(given: Any, choice: str) -> Table:
    """The table in a dictionary or a data frame, whose columns have names as in a file."""
    try:
        columns = {str(name): [*map(str, np.ravel(column))] for name, column in given.items()}
        rows = [Row(at, [*cells]) for at, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    except ValueError:
        raise TableError("its columns differ in length; give each as many numbers") from None
    if not rows or len(columns) < 2:
        raise TableError('it has no two columns of numbers; give them as {"x": points, "value": values}')
    return _from_sheet(Sheet([*columns], rows, ";", [], []), choice, is_stored=True)


def _from_arrays(given: Any) -> Table:
    if callable(given):
        raise TableError(f"it is a Python function; {HOW_TO_SAMPLE}")
    mistake = TableError(
        "it is not (points, values); give two lists of real numbers, equally long, "
        'or name more in a dictionary with the keys "x", "value", and "y" or "sigma"'
    )
    try:
        if np.iscomplexobj(given):
            raise mistake
        columns: Floats = np.asarray(np.ma.array(given, dtype=float).filled(np.nan))
    except (TypeError, ValueError, OverflowError):
        raise mistake from None
    if columns.ndim != 2 or 2 not in columns.shape:
        raise mistake
    if max(columns.shape) > 10 * MOST_ROWS:
        raise too_many(max(columns.shape))
    is_upright = len(columns) != 2 or (columns.shape == (2, 2) and hasattr(given, "columns"))
    names = getattr(given, "columns" if is_upright else "index", ()) if hasattr(given, "columns") else ()
    pairs = _points_first(columns if is_upright else columns.T, [*map(str, names)])
    rows = np.column_stack([pairs, np.arange(1, len(pairs) + 1), np.zeros(len(pairs))])
    _require_finite(rows)
    return _table(rows, [])


def read_table(given: object, origin: str, choice: str = "", is_stored: bool = False) -> Table:
    """The table in a file's content, in text, or in (points, values). `origin` names it in messages.

    `choice` is what follows the # of FILE#CHOICE. Text that `is_stored` in a link, a case file or a lesson is
    taken at its word. Raises `InputError`, whose cause is a `PartsError` if a choice is needed.
    """
    if isinstance(given, Table):
        return given
    try:
        if isinstance(given, bytes | str):
            return _from_text(text_of(given, origin), choice, is_stored)
        names = getattr(given, "columns", ())
        if isinstance(given, Mapping) or (len(names) > 2 and all(isinstance(name, str) for name in names)):
            return _from_columns(given, choice)
        return _from_arrays(given)
    except TableError as mistake:
        raise InputError(f"{origin}: {mistake}.") from mistake


def is_file_name(text: str) -> bool:
    """Whether text that stands for a table is not its rows: it is too plain, or ends in a suffix."""
    has_rows = re.search(r";|^\s*[\[({].*[\])}]\s*$", text)
    return not re.search(r"[\n\r]", text) and (
        not has_rows or bool(re.search(r"\.[A-Za-z]{2}\w*(#|$)", text))
    )


def file_and_choice(name: str | os.PathLike[str]) -> tuple[Path, str]:
    """The parts of FILE#CHOICE. A file's own name may have a # too."""
    text = os.fspath(name)
    ends = [len(text), *reversed([found.start() for found in re.finditer("#", text)])]
    end = next((end for end in ends if os.path.isfile(text[:end])), len(text))  # noqa: PTH113 - it never raises
    return Path(text[:end]), text[end + 1 :]


def load_table(given: object, origin: str, usual: str = "") -> Table:
    """`read_table`, for a caller who may name a file too. The `usual` choice holds if none is given."""
    if isinstance(given, str | os.PathLike):
        path, choice = file_and_choice(given)
        if not isinstance(given, str) or is_file_name(given) or os.path.isfile(path):  # noqa: PTH113
            return read_table(read_bytes(path), f"{origin}: {path}", choice or usual)
    return read_table(given, origin, usual)
