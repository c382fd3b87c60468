"""Every file that a study's table can become, by its suffix."""

import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tricomi_core.exports import charts
from tricomi_core.exports.columns import SPLIT
from tricomi_core.exports.study_figures import require_legible, study_figure
from tricomi_core.exports.study_tables import latex_text, markdown_text, printed, table_caption
from tricomi_core.exports.style import FIGURE_FORMATS, figure_bytes
from tricomi_core.failures import InputError
from tricomi_core.studies.extras import EXTRAS
from tricomi_core.studies.table import CASE, csv_bytes, main_columns, measure_columns
from tricomi_core.version import __version__

TABLE_FORMATS = ("csv", "json", "md", "tex", "toml")
# Any other suffix, such as .txt or .dat, may well name a CSV file.
_NOT_WRITTEN = re.compile(r"eps|gif|jpe?g|npz|npy|vtu|mat|h5|parquet|pkl|py|html?|xlsx?|ods|gz|zip")


def study_format(path: Path) -> str:
    """The format that a path's suffix names. Raises `InputError`."""
    kind, known = path.suffix.lower().removeprefix("."), (*TABLE_FORMATS, *FIGURE_FORMATS)
    if _NOT_WRITTEN.fullmatch(kind):
        raise InputError(f"out: a sweep does not write .{kind}; end the name in one of .{', .'.join(known)}.")
    return kind if kind in known else "csv"


class StudyFiles(NamedTuple):
    """A table, with the choices of how it is saved."""

    table: pd.DataFrame
    show: Sequence[str] = ()  # the columns of a figure or a printed table
    against: str | None = None
    caption: bool = True
    all_columns: bool = True  # in CSV and JSON

    def _shown(self) -> list[str]:
        return [*dict.fromkeys(charts.named_column(self.table, name, "show", SPLIT) for name in self.show)]

    def figure_plan(self) -> tuple[pd.DataFrame, list[str], list[str]]:
        """The first arguments of `study_figure`. Raises `InputError`, even before any case is solved."""
        table = charts.drawable(self.table)
        axes = charts.chart_axes(table, self.against)
        norms = [name for name in ("l2", "energy") if name in table]
        is_refined = not axes[1:] and charts.running_field(table, axes[0]) in {"h", "p"}
        columns = self._shown() or (norms if is_refined else measure_columns(table)[:4] or norms[:1])
        if axes[1:] and SPLIT in columns:
            raise InputError("show: a map has one error; give l2_elliptic,l2_hyperbolic for two maps.")
        require_legible(table, axes, columns)
        return table, axes, columns

    def printed_columns(self) -> list[str]:
        """The unknowns, the two norms of the paper or those to `show`, and what was asked for."""
        parts = {SPLIT: ["l2_elliptic", "l2_hyperbolic"]}
        shown = [part for name in self._shown() for part in parts.get(name, [name])]
        extras = [column for extra in EXTRAS.values() for column in extra.columns]
        columns = ["ndof", *(shown or ["l2", "energy", *measure_columns(self.table)]), *extras]
        return [name for name in dict.fromkeys(columns) if name in self.table]

    def content(self, kind: str) -> bytes:
        """The file in one of the formats."""
        if kind in FIGURE_FORMATS:
            return figure_bytes(partial(study_figure, *self.figure_plan(), caption=self.caption), kind)
        if kind in {"md", "tex"}:
            columns, write = self.printed_columns(), markdown_text if kind == "md" else latex_text
            caption = table_caption(self.table, columns) if self.caption else []
            return write(printed(self.table, columns), caption).encode()
        table = self.table if self.all_columns else main_columns(self.table)
        if kind == "json":
            rows = table.astype(object).where(table.notna(), None).to_dict("records")
            record = {"rows": rows, "study": table.attrs.get(CASE), "version": __version__}
            return json.dumps(record, indent=2).encode()
        if kind == "toml" and CASE not in table.attrs:
            raise InputError("out: this table has lost its study; save the one that sweep returned.")
        return table.attrs[CASE].encode() if kind == "toml" else csv_bytes(table)
