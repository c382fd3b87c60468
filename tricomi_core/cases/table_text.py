"""The cells of a table in text, as people and programs save it, and the numbers that they hold."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.failures import quoted

MOST_ROWS = 10_000
_MOST_LINES = 3 * MOST_ROWS
# A spreadsheet's error, such as #N/A, #NV, #WERT! or ####, looks like a comment. So does C's 1.#INF.
_ERROR_CELL = (
    r"""\# (?: \#{3,} | NV | [^\sa-z,;|"]{1,20} (?: /[A-Z\u0410-\u042f] | [!?] | (?<!\d) (?="?[,;|\t]) ) )"""
)
_COMMENT = re.compile(
    rf"""(?P<error> ^[\s"]* {_ERROR_CELL} (?= "? [\s,;|]+ "? (?: [-+.,]{{0,2}}\d | \#\S )) | \d\.\#[A-Z] )
    | ^[\s"]* (?: [%!] | // | ``` ) .* | \s// .* | (?:^")? \# (?! [A-Z/]{{3,}}\d?[!?] | N/A ) .*""",
    re.VERBOSE,
)
_NUMPY = re.compile(r"\b(?:np|numpy)\.(?:float|int)\d+\(([^()]{1,40})\)")
_TOUCHING = re.compile(r"(\.\d+(?:[EeDd][-+]\d\d)?)(?=-\d*\.\d)")  # columns of a fixed width: -1.00-120.00
_NUMERIC = re.compile(r"""[\s"'\[({|,;]*[-+]?[.,]?\d""")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_DECIMALS = re.compile(r"[-+]?\d*\.\d*(?:[-+.][\d.+-]*|#\w+)?")  # a number, however damaged
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")
_FORTRAN = re.compile(r"([-+]?\d?\.\d+)([-+]\d{3})")  # three digits leave no room for the E
_MISSING = re.compile(r"|[-+]?(?:nan|inf(?:inity)?)|#?n/?a|null|none|[-?.]", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(
    r"[-+]?\d{1,3}([ '\u2019.,])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+|[-+]?\d{1,3}([ '\u2019])\d{3}(?:\2\d{3})*"
)
_BRACKETED = re.compile(r"(?:\s*[\[({]+)?([^\[\](){}]*)(?:[\])}]+[,;]?\s*)?")  # a row, and not (5) for −5
_NOT_A_NAME = re.compile(r"^[\s#%!/]*(?:(?:variables|columns)\s*[=:])?|\[[^][]*\]|\([^()]*\)", re.IGNORECASE)
_FULL_WIDTH = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_SIGNS = str.maketrans(_FULL_WIDTH | dict.fromkeys("−–", "-") | {"\u2009": " "})


class TableError(Exception):
    """What is wrong with a table, and the remedy."""


def too_many(count: int) -> TableError:
    return TableError(f"it has {count:,} rows or more; thin it to at most {MOST_ROWS:,}")


class Row(NamedTuple):
    """The cells of one line."""

    number: int  # as an editor counts
    cells: list[str]


class Sheet(NamedTuple):
    """The rows of numbers in a text, all equally long, and what stood about them."""

    names: list[str]  # of the columns, if there is one for each
    rows: list[Row]
    separator: str
    zones: list[int]  # the numbers of the headings that stand between its rows
    notes: list[str]


def _separator(lines: Sequence[str]) -> str:
    """What most rows of numbers have between their cells."""

    def own(line: str) -> str:
        bare = re.sub(r'"[^"]*"', "0", line).strip()
        spaced = re.search(r"[^,\s] +[^,\s]", bare)
        return next((sign for sign in ";|\t" if sign in bare.rstrip(";")), " " if spaced else ",")

    votes = Counter(own(line) for line in lines[:200] if _NUMERIC.match(line))
    return max(votes or Counter(map(own, filter(None, lines[:200]))), key=votes.__getitem__, default=",")


def _cells(line: str, separator: str, number: int) -> list[str]:
    line = found[1] if (found := _BRACKETED.fullmatch(line)) else line
    line = line.strip() if separator == " " else line.rstrip()
    line = re.sub(r"\t+", "\t", line if separator == ";" else line.rstrip(";"))
    try:
        [cells] = csv.reader([line], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        raise TableError(f"row {number} is not text with two numbers; is it the right file?") from None
    return [cell.strip().strip("'") for cell in cells]


def _content(line: str) -> str:
    """A line without its comment. One that only rules the table off has none."""
    line = _COMMENT.sub(lambda found: found["error"] or "", line)
    is_rule = re.fullmatch(r"[-=_\u2500|+: \t]*", line) and re.search(r"[-=_\u2500]{3}", line)
    return "" if is_rule else _TOUCHING.sub(r"\1 ", _NUMPY.sub(r"\1", line))


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace(",", ".").lower()))


def _is_heading(row: Row) -> bool:
    """Whether a row is a title or names the columns."""
    first, *others = [cell for cell in row.cells if cell]
    if _DECIMALS.fullmatch(first) and not _DATE.fullmatch(first):
        return False
    if not _NUMERIC.match(first) or re.search(r"[^\W\d]{2}|\d[-/:]\d", first):
        return True
    return len(others) > 1 and all(re.match(r"[^\W\d]", cell) for cell in others)  # 2026 wall data


def _is_damaged(cell: str) -> bool:
    return bool(cell and (_MISSING.fullmatch(cell) or cell[0] in "#*"))


def _is_mistyped(heading: Row, following: Row) -> bool:
    """Whether what stands just above the numbers is more likely their first row, and must not be dropped."""
    first, *others = cells = [cell for cell in heading.cells if cell]
    if len(cells) != max(2, sum(map(bool, following.cells))) or not all(map(_is_number, others)):
        return False
    return _is_damaged(first) or bool(re.search(r"[\d#]", first))


def _is_all_words(row: Row) -> bool:
    """Whether a row below the first numbers is a heading, and not a row of them that is damaged."""
    has_number = any(_NUMERIC.match(cell) or _is_damaged(cell) for cell in row.cells)
    return row.cells[0].lower().startswith("zone") or not has_number


def _turned(rows: list[Row]) -> list[Row] | None:
    """The rows of a table that lies on its side, with its points in one line and its values in the next."""
    if len(rows) < 2 or not 2 < len(rows[-2].cells) == len(rows[-1].cells):
        return None
    *above, points, values = rows
    labelled = int(_is_heading(points) and _is_heading(values))
    for row in above:
        if row.cells[1:] == [*map(str, range(len(points.cells) - 1))] and not row.cells[0]:
            labelled = 1  # by a data frame's index
        elif not _is_heading(row) and row.cells != [*map(str, range(len(points.cells)))]:
            return None
        elif _is_heading(row) and len(row.cells) == len(points.cells):
            return None  # a name for each column
    pairs = [*map(list, zip(points.cells, values.cells, strict=True))][labelled:]
    if not all(_is_number(cell) for pair in pairs for cell in pair):
        return None
    steps = np.diff([float(point.replace(",", ".")) for point, _ in pairs])
    is_ordered = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
    return [Row(at, pair) for at, pair in enumerate(pairs, 1)] if is_ordered or len(pairs) > 4 else None


def _is_frames_header(first: Row, others: list[Row]) -> bool:
    """Whether a row reads 0,1 as pandas names its columns, above numbers that all have decimals."""
    has_decimals = all(re.search(r"[.,e]", cell) for row in others for cell in row.cells)
    return len(others) > 1 and first.cells == [*map(str, range(len(others[0].cells)))] and has_decimals


def _first_row(rows: list[Row], is_stored: bool, notes: list[str]) -> int:
    """The place of the first row of numbers."""
    start = next((at for at, row in enumerate(rows) if not _is_heading(row)), None)
    if start is None:
        raise TableError("it has no row of numbers; give two columns, the points and then their values")
    first, *others = rows[start:]
    if first.cells in (["", *map(str, range(max(2, len(first.cells) - 1)))], [str(len(others))]):
        return start + 1  # the names that pandas gives beside its index, or the number of rows
    if not start and not is_stored and _is_frames_header(first, others):
        # A program that writes 1.0 would not write the point as 0,1.
        writes_zeros = any(re.search(r"[.,]\d*0$", cell) for row in others for cell in row.cells)
        signs = {row.cells[0].startswith("-") for row in others}
        is_header = writes_zeros or len(signs) > 1
        taken = "for a data frame's header" if is_header else "for a point, and not for a data frame's header"
        notes.append(f"row {first.number}, {quoted(','.join(first.cells))}, was taken {taken}")
        return int(is_header)
    return start - (start > 0 and _is_mistyped(rows[start - 1], first))


def _names(above: Sequence[str], separator: str, counts: Sequence[int]) -> list[str]:
    """The names in the nearest line above the numbers, a comment too, that has one of some counts of them."""
    for line in reversed(above[-20:]):
        bare = _NOT_A_NAME.sub(" ", line[:2000])
        for pattern in (rf"[^{separator}]+", r'"[^"]*"|[^\s,;|]+'):
            names = [name for part in re.findall(pattern, bare) if (name := part.strip(" \t\"',"))]
            if len(names) in counts and (re.search(r"[^\W\d]", bare) or line.startswith(separator)):
                return names
    return []


def read_sheet(text: str, is_stored: bool) -> Sheet:
    """The table in a text, less its empty columns and a data frame's index. Raises `TableError`.

    What `is_stored` in a link or a case file has no header, but for one in plain words.
    """
    whole = text.translate(_SIGNS).split("\n", _MOST_LINES)
    if len(whole) > _MOST_LINES and whole[-1].strip():
        raise too_many(text.count("\n"))
    lines = [*map(_content, whole)]
    if sum(map(bool, lines)) == 1:  # a link, or a list of pairs
        whole = lines = re.split(r";|(?<=[\])}]),", "".join(lines), maxsplit=_MOST_LINES)
        if len(lines) > _MOST_LINES:
            raise too_many(len(lines))
    separator, notes = _separator(lines), list[str]()
    rows = [Row(at, cells) for at, line in enumerate(lines, 1) if any(cells := _cells(line, separator, at))]
    if turned := _turned(rows):
        return Sheet([], turned, separator, [], notes)
    rows = rows[_first_row(rows, is_stored, notes) :]
    headings = {row.number for row in rows[1:] if _is_all_words(row)}
    if not (rows := [row for row in rows if row.number not in headings]):
        raise TableError("it has no row of numbers; give two columns, the points and then their values")
    zones = sorted(number for number in headings if number < rows[-1].number)
    if closing := headings - {*zones}:
        notes.append(f"the text from row {min(closing)} on was passed over")
    used = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell})
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for row in (row for row in rows if len(used) > 2 and len(row.cells) != usual):
        raise TableError(
            f"row {row.number} has {len(row.cells)} columns, and others have {usual}; give each row all its "
            "cells, and with decimal commas separate them by semicolons"
        )
    may_be_indexed = len(used) > 2 and all(row.cells[0].isdigit() for row in rows)
    above = (lines if is_stored else whole)[: rows[0].number - 1]
    names = _names(above, separator, [max(2, len(used)), *[len(used) - 1] * may_be_indexed])
    used = used[-len(names) :] if len(used) > 1 else [*used, used[0] + 1]
    rows = [Row(row.number, [row.cells[at] if at < len(row.cells) else "" for at in used]) for row in rows]
    return Sheet(names, rows, separator, zones, notes)


def _ungrouped(cell: str) -> str:
    """A number without the marks between its thousands, where they cannot be decimal marks."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found[1] or found[2], "") if found else cell


def _require_one_decimal_mark(rows: list[Row]) -> None:
    commas, points = ([(row.number, c) for row in rows for c in row.cells if mark in c] for mark in ",.")
    if commas and points:
        (one, first), (other, second) = commas[0], points[0]
        raise TableError(
            f"row {one} has {quoted(first)} and row {other} has {quoted(second)}; "
            "use one decimal mark, and none between thousands"
        )
    if commas and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise TableError(
            f"in row {commas[0][0]}, the comma of {quoted(commas[0][1])} may mark decimals or thousands; "
            "write decimals with a point"
        )


def _require_no_thousands(rows: list[Row], separator: str) -> None:
    """Refuse a column such as 950, 1.200, 1.450. No program writes decimals in that way."""
    for column in zip(*(row.cells for row in rows), strict=True):
        pointed = [cell for cell in column if "." in cell]
        wholes = [abs(int(cell)) for cell in column if re.fullmatch(r"[-+]?\d{1,3}", cell)]
        if not (pointed and all(map(_THOUSANDS.fullmatch, pointed))):
            continue
        has_padding = bool(wholes) and any(cell.endswith("0") for cell in pointed)
        if sum([max(wholes, default=0) >= 100, has_padding, separator == ";"]) >= 2:
            raise TableError(
                f"in row {rows[column.index(pointed[0])].number}, the point of {quoted(pointed[0])} may mark "
                "decimals or thousands; save it with no mark between thousands, or give every number decimals"
            )


def _number(row: Row, cell: str) -> float:
    if _MISSING.fullmatch(cell):
        return np.nan
    plain = re.sub(r"[Dd]|\*\^", "e", cell.replace(",", ".")).lower()  # as Fortran and Mathematica write it
    plain = found.expand(r"\1e\2") if (found := _FORTRAN.fullmatch(plain)) else plain
    if not _NUMBER.fullmatch(plain):
        raise TableError(f"in row {row.number}, {quoted(cell)} is not a number; mend it, or remove the row")
    return float(plain)


def numbers_in(sheet: Sheet, columns: Sequence[int], is_stored: bool) -> Floats:
    """Some columns of a sheet as an array. What is missing is NaN. Raises `TableError`."""
    rows = [Row(row.number, [_ungrouped(row.cells[at]) for at in columns]) for row in sheet.rows]
    numbers = np.array([[_number(row, cell) for cell in row.cells] for row in rows])
    _require_one_decimal_mark(rows)
    if not is_stored:
        _require_no_thousands(rows, sheet.separator)
    return numbers
