"""A study's table for print: its cells with sound digits only, and those as Markdown and as LaTeX."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from tricomi_core.cases.constants import error_column
from tricomi_core.cases.files import parse_study
from tricomi_core.exports.captions import measure_caption, study_captions
from tricomi_core.exports.columns import cell_texts, column_label, left_out, sound
from tricomi_core.phrases import formula, in_latex, joined
from tricomi_core.studies.table import CASE, RATE, field_columns, refined_field

_NO_VALUE = "–"
_SYMBOLS = {"h": formula("h", "h"), "p": formula("p", "p")}  # headings that are narrower than their labels
_NUMBERS = re.compile(r"[−\d.e+/ ±]+")
_RATES = {
    "h": "A rate is the power of h, from the next coarser mesh, by the meshes' real sizes.",
    "p": "A rate is r in exp(−r p), from the next lower degree.",
}


def table_caption(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """What the cases share, and the formulas of the measures among some columns."""
    if CASE not in table.attrs:  # it was read from a file, or joined from several
        return []
    case, axes = parse_study(table.attrs[CASE].encode(), "table")
    measures = (name for name in case.problem.measure.active if {name, error_column(name)} & {*columns})
    return [
        *study_captions(case, axes),
        joined("; ", (measure_caption(case.problem, name) for name in measures)),
    ]


class Printed(NamedTuple):
    """A table as text, with sentences on what it lacks."""

    header: list[str]
    rows: list[tuple[str, ...]]
    notes: list[str]


def printed(table: pd.DataFrame, columns: Sequence[str]) -> Printed:
    """The varied fields and some columns, each with its rate if the table has one."""
    fields = field_columns(table)
    names = dict.fromkeys([*fields, *(name + suffix for name in columns for suffix in ("", RATE))])
    cells = {}
    for name in (name for name in names if name in table):
        is_shown = table[name].notna() & (sound(table, name) | (name in {*fields, "status"}))
        cells[name] = pd.Series(cell_texts(table, name), table.index).where(is_shown, _NO_VALUE)
    header = [_SYMBOLS.get(name) or column_label(table, name) for name in cells]
    numbers = (name for name in columns if name not in {*fields, "status"} and not name.endswith(RATE))
    notes = [sentence for name in numbers for sentence in left_out(table, name, is_drawn=False)]
    if any(name.endswith(RATE) for name in cells):
        notes.insert(0, _RATES.get(refined_field(table) or "", ""))
    if short := (table["status"] == "unreached").sum():
        notes.append(f"The tolerance was not reached in {short:,} of the cases.")
    if "only_rounding" in table and (exact := table["only_rounding"].sum()):
        notes.append(f"The errors are only round-off in {exact:,} of the cases.")
    return Printed(header, [*zip(*cells.values(), strict=True)], [*dict.fromkeys(notes)])


def markdown_text(table: Printed, caption: Sequence[str]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)

    lines = [table.header, ["---:"] * len(table.header), *table.rows]
    grid = "".join(f"| {' | '.join(map(escaped, line))} |\n" for line in lines)
    return grid + "".join(f"\n{escaped(line)}\n" for line in (*caption, *table.notes) if line)


def _latex_cell(text: str) -> str:
    if not _NUMBERS.fullmatch(text):
        return in_latex(text)
    powers = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text.replace("−", "-"))
    return "$" + powers.replace("±", r"\pm") + "$"


def latex_text(table: Printed, caption: Sequence[str]) -> str:
    r"""A table to \input, which needs only booktabs. With no caption it is a bare tabular."""
    header, *rows = (" & ".join(map(_latex_cell, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [rf"\begin{{tabular}}{{{'r' * len(table.header)}}}", r"\toprule", header, r"\midrule", *rows]
    lines += [r"\bottomrule", r"\end{tabular}"]
    notes = in_latex(" ".join(table.notes))
    if caption:
        words = rf"\caption{{{in_latex(joined('. ', caption))}. {notes}}}"
        lines = [r"\begin{table}", r"\centering", words, *lines, r"\end{table}"]
    elif notes:
        lines.append(f"% {notes}")
    return "\n".join([r"% It needs \usepackage{booktabs}.", *lines, ""])
