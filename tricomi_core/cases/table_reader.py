"""A table from two columns of text, as people and programs save them, or from arrays."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.reading import text_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.formulas.tables import Table

MOST_ROWS = 10_000
HOW_TO_SAMPLE = (
    "sample it as a table, as in "
    'x = numpy.linspace(-1, 1, 201); Problem(tables={"g": (x, g(x))}, dirichlet0="g(x)")'
)
_COMMENT = re.compile(r"""^[\s"]*(?:[%!]|//|```).*|\s//.*|(?:^")?#(?![A-Z/]{3,}\d?[!?]|N/A).*""")  # not #N/A
_NUMERIC = re.compile(r"""[\s"'\[({|,;]*[-+]?[.,]?\d""")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_MISSING = re.compile(r"|[-+]?(?:nan|inf(?:inity)?)|#?n/?a|null|none|[-?.]", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(
    r"[-+]?\d{1,3}([ '\u2019.,])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+|[-+]?\d{1,3}([ '\u2019])\d{3}(?:\2\d{3})*"
)
_BRACKETED = re.compile(r"(?:\s*[\[({]+)?([^\[\](){}]*)(?:[\])}]+[,;]?\s*)?")  # a row, and not (5) for −5
_FULL_WIDTH = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_SIGNS = str.maketrans(_FULL_WIDTH | dict.fromkeys("−–", "-") | {"\u2009": " "})


class _Row(NamedTuple):
    number: int  # as an editor counts
    cells: list[str]


class _MistakeError(Exception):
    """What is wrong with a table, and the remedy."""


def _separator(lines: Sequence[str]) -> str:
    """What most rows of numbers have between their cells."""

    def own(line: str) -> str:
        bare = re.sub(r'"[^"]*"', "0", line).strip()
        spaced = re.search(r"[^,\s] +[^,\s]", bare)
        return next((sign for sign in ";|\t" if sign in bare.rstrip(";")), " " if spaced else ",")

    votes = Counter(own(line) for line in lines[:200] if _NUMERIC.match(line))
    return max(votes, key=votes.__getitem__, default=",")


def _rows(text: str) -> list[_Row]:
    """The rows that hold anything but a comment."""
    lines = [_COMMENT.sub("", line) for line in text.translate(_SIGNS).split("\n", 3 * MOST_ROWS)]
    if len(lines) > 3 * MOST_ROWS and lines[-1].strip():
        raise _too_many(text.count("\n"))
    if sum(map(bool, lines)) == 1:  # a link, or a list of pairs
        lines = re.split(r";|(?<=[\])}]),", "".join(lines), maxsplit=MOST_ROWS + 1)
    separator, rows = _separator(lines), []
    for number, line in enumerate(lines, 1):
        line = found[1] if (found := _BRACKETED.fullmatch(line)) else line
        spaced = line.strip().rstrip(";") if separator == " " else line.rstrip().rstrip(";")
        spaced = re.sub(r"\t+", "\t", spaced)
        try:
            [cells] = csv.reader([spaced], delimiter=separator, skipinitialspace=True)
        except csv.Error:
            raise _MistakeError(f"row {number} is not text with two numbers; is it the right file?") from None
        if any(cells := [cell.strip().strip("'") for cell in cells]):
            rows.append(_Row(number, cells))
    return rows


def _is_heading(row: _Row) -> bool:
    """Whether a row is a title or names the columns."""
    first, *others = [cell for cell in row.cells if cell]
    if not _NUMERIC.match(first) or re.search(r"[^\W\d]{2}|\d[-/:]\d", first):
        return True
    return len(others) > 1 and all(re.match(r"[^\W\d]", cell) for cell in others)  # 2026 wall data


def _is_mistyped(heading: _Row) -> bool:
    """Whether what stands just above the numbers is more likely their first row, and must not be dropped."""
    cells = [cell for cell in heading.cells if cell]
    if len(cells) != 2 or not _NUMBER.fullmatch(cells[1].replace(",", ".").lower()):
        return False
    return bool(_MISSING.fullmatch(cells[0]) or re.search(r"[\d#]", cells[0]))


def _two_columns(rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The columns' names, and the rows of numbers less empty columns and a data frame's index."""
    start = next((at for at, row in enumerate(rows) if not _is_heading(row)), len(rows))
    if rows[start:] and rows[start].cells in (["", "0", "1"], [str(len(rows) - start - 1)]):
        start += 1  # the names that pandas gives, or the number of rows
    else:
        start -= 0 < start < len(rows) and _is_mistyped(rows[start - 1])
    names, rows = rows[start - 1].cells if start else [], rows[start:]
    if len(rows) > MOST_ROWS:
        raise _too_many(len(rows))
    if not rows:
        raise _MistakeError("it has no row of numbers; give two columns, the points and then their values")
    if len(rows) == 2 and 4 < len(rows[0].cells) == len(rows[1].cells):  # the points, and then the values
        return [], [
            _Row(at, [*pair]) for at, pair in enumerate(zip(rows[0].cells, rows[1].cells, strict=True), 1)
        ]
    used = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell})
    is_counted = all(row.cells[0].isdigit() for row in rows)
    if len(used) == 3 and is_counted and len([*filter(None, names)]) == 2 and names[-1]:
        used = used[1:]
    if len(used) > 2:
        row = max(rows, key=lambda row: sum(map(bool, row.cells)))
        raise _MistakeError(
            f"row {row.number} has {sum(map(bool, row.cells))} columns; keep two, the points and then their "
            "values, and with decimal commas separate them by semicolons"
        )
    return [*filter(None, names)], [
        _Row(row.number, [(row.cells[at:] or [""])[0] for at in [*used, 10**9][:2]]) for row in rows
    ]


def _ungrouped(cell: str) -> str:
    """A number without the marks between its thousands, where they cannot be decimal marks."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found[1] or found[2], "") if found else cell


def _require_one_decimal_mark(rows: list[_Row]) -> None:
    commas, points = ([(row.number, c) for row in rows for c in row.cells if mark in c] for mark in ",.")
    if commas and points:
        (one, first), (other, second) = commas[0], points[0]
        raise _MistakeError(
            f"row {one} has {quoted(first)} and row {other} has {quoted(second)}; "
            "use one decimal mark, and none between thousands"
        )
    if commas and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise _MistakeError(
            f"in row {commas[0][0]}, the comma of {quoted(commas[0][1])} may mark decimals or thousands; "
            "write decimals with a point"
        )


def _number(row: _Row, cell: str) -> float:
    if _MISSING.fullmatch(cell):
        return np.nan
    plain = re.sub(r"[Dd]|\*\^", "e", cell.replace(",", ".")).lower()  # as Fortran and Mathematica write it
    if not _NUMBER.fullmatch(plain):
        raise _MistakeError(
            f"in row {row.number}, {quoted(cell)} is not a number; mend it, or start it with #"
        )
    return float(plain)


def _too_many(count: int) -> _MistakeError:
    return _MistakeError(f"it has {count:,} rows or more; thin it to at most {MOST_ROWS:,}")


def _checked(pairs: Floats, numbers: Sequence[int]) -> Table:
    """The table of some pairs (n, 2), which stood in the rows with these numbers."""
    if len(pairs) > MOST_ROWS:
        raise _too_many(len(pairs))
    for row, column in np.argwhere(~(np.abs(pairs) < 1e100))[:1]:
        fault = "is missing" if np.isnan(pairs[row, column]) else "is too large"
        raise _MistakeError(
            f"in row {numbers[row]} the {('point', 'value')[column]} {fault}; give it, or remove the row"
        )
    if len(pairs) < 2:
        raise _MistakeError("it has fewer than two rows; give the points and their values in two columns")
    points, order = pairs[:, 0], pairs[:, 0].argsort(kind="stable")
    for place in np.flatnonzero(np.diff(points[order]) <= 1e-12 * np.ptp(points) + 1e-100)[:1]:
        first, second = sorted(order[place : place + 2])
        raise _MistakeError(
            f"row {numbers[second]} repeats the point {points[first]:.6g} of row {numbers[first]}; keep one "
            "of them, and for a jump move one a little"
        )
    for place in np.flatnonzero(np.sign(np.diff(points)) != np.sign(np.diff(points)[0]))[:1]:
        raise _MistakeError(
            f"row {numbers[place + 1]} is out of order, at {points[place + 1]:.6g}; "
            "put the points in the first column, and sort the rows by it"
        )
    return Table(*pairs[order].T)


def _points_first(pairs: Floats, names: Sequence[str]) -> Floats:
    """Pairs (n, 2), swapped if the names put x or y second and the first column cannot be the points."""
    first, second = (re.match(r"([xy](?![a-z]))?", name.lower()) for name in [*names, "", ""][:2])
    if not (second and second[0]) or (first and first[0] == "x"):
        return pairs
    if abs(np.sign(np.diff(pairs[:, 0])).sum()) < len(pairs) - 1:
        return pairs[:, ::-1]
    raise _MistakeError(
        f"its header has {quoted(names[1])} second, and either column could be the points; "
        "put the points first, and remove the header"
    )


def _from_text(text: str) -> Table:
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise _MistakeError("it is not a text file; save it as CSV")
    names, rows = _two_columns(_rows(text))
    rows = [_Row(row.number, [*map(_ungrouped, row.cells)]) for row in rows]
    pairs = np.array([[_number(row, cell) for cell in row.cells] for row in rows])
    _require_one_decimal_mark(rows)
    return _checked(_points_first(pairs, names), [row.number for row in rows])


def _from_arrays(given: Any) -> Table:
    if callable(given):
        raise _MistakeError(f"it is a Python function; {HOW_TO_SAMPLE}")
    mistake = _MistakeError("it is not (points, values); give two lists of real numbers, equally long")
    try:
        if np.iscomplexobj(given):
            raise mistake
        columns: Floats = np.ma.array(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError, OverflowError):
        raise mistake from None
    if columns.ndim != 2 or 2 not in columns.shape:
        raise mistake
    pairs = columns.T if len(columns) == 2 and not hasattr(given, "columns") else columns
    return _checked(
        _points_first(pairs, [*map(str, getattr(given, "columns", ()))]), range(1, len(pairs) + 1)
    )


def read_table(given: object, origin: str) -> Table:
    """The table in a file's content, in text, or in (points, values). `origin` names it in messages."""
    if isinstance(given, Table):
        return given
    try:
        return _from_text(text_of(given, origin)) if isinstance(given, bytes | str) else _from_arrays(given)
    except _MistakeError as mistake:
        raise InputError(f"{origin}: {mistake}.") from None
