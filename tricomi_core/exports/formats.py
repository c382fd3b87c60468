"""Every file that a solution can become, by its suffix."""

import json
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from tricomi_core.cases.files import case_text
from tricomi_core.exports.field_figure import solution_figure
from tricomi_core.exports.report import html_report, python_snippet
from tricomi_core.exports.samples import grid_csv_bytes, npz_bytes, vtu_bytes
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


def exported(solution: Solution, kind: str) -> bytes:
    """The content of a solution's file in one of `FORMATS`."""
    if kind in FIGURE_FORMATS:
        return figure_bytes(lambda: solution_figure(solution), kind)
    return _WRITERS[kind](solution)


def export(solution: Solution, path: str | PathLike[str]) -> None:
    """Write a solution to a file, in the format that its suffix names.

    solution: what `solve` returned.
    path: a figure (.png, .svg, .pdf), values on a grid (.csv, .npz), a file for ParaView (.vtu), the case
        (.toml), a script that repeats it (.py), its figures (.json), or a report (.html).
    """
    if not isinstance(solution, Solution):
        raise InputError("solution: it is not what solve returns; save a table with its own to_csv.")
    write_file(Path(path), exported(solution, format_of(Path(path))))
