"""Every file that a solution can become, by its suffix."""

import json
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from tricomi_core.cases.files import case_text
from tricomi_core.exports.field_figure import solution_figure
from tricomi_core.exports.report import html_report, python_snippet
from tricomi_core.exports.samples import grid_csv_bytes, npz_bytes, vtu_bytes
from tricomi_core.exports.study_files import StudyFiles, study_format
from tricomi_core.exports.style import FIGURE_FORMATS, figure_bytes
from tricomi_core.failures import InputError, quoted
from tricomi_core.output import write_file
from tricomi_core.results.solution import Solution, summary

_WRITERS: dict[str, Callable[[Solution], bytes]] = {
    "csv": grid_csv_bytes,
    "npz": npz_bytes,
    "vtu": vtu_bytes,
    "toml": lambda solution: case_text(solution.case).encode(),
    "py": lambda solution: python_snippet(solution.case).encode(),
    "html": lambda solution: html_report(solution).encode(),
    "json": lambda solution: json.dumps(summary(solution), indent=2).encode(),
}
FORMATS = (*FIGURE_FORMATS, *_WRITERS)


def format_of(path: Path) -> str:
    """The one of `FORMATS` that a path's suffix names. Raises `InputError`."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(
            f"out: {quoted(path.name)} has no known suffix; end it in one of .{', .'.join(FORMATS)}."
        )
    return kind


def exported(solution: Solution, kind: str, caption: bool = True) -> bytes:
    """The content of a solution's file in one of `FORMATS`."""
    if kind in FIGURE_FORMATS:
        return figure_bytes(lambda: solution_figure(solution, caption), kind)
    return _WRITERS[kind](solution)


def export(
    solution: Solution | pd.DataFrame,
    path: str | PathLike[str],
    *,
    show: str | Sequence[str] = (),
    against: str | None = None,
    caption: bool = True,
) -> None:
    """Write a solution or a sweep's table to a file, in the format that its suffix names.

    solution: what `solve` or `sweep` returned.
    path: a figure (.png, .svg, .pdf) or the case (.toml). For a solution also values on a grid (.csv, .npz),
        a file for ParaView (.vtu), a script that repeats it (.py), its figures (.json), or a report (.html).
        For a table also all of it (.csv, .json), or a table to print (.md, .tex).
    show: the columns of a table that are drawn or printed, such as ["l2", "energy"].
    against: the column along the horizontal axis of a table's figure, such as "ndof".
    caption: whether a figure or a printed table says what was solved.
    """
    if isinstance(solution, pd.DataFrame) and "status" in solution:
        files = StudyFiles(solution, show.split(",") if isinstance(show, str) else show, against, caption)
        write_file(Path(path), files.content(study_format(Path(path))))
    elif isinstance(solution, Solution):
        write_file(Path(path), exported(solution, format_of(Path(path)), caption))
    else:
        raise InputError("solution: it is not what solve or sweep returns; give one of those.")
