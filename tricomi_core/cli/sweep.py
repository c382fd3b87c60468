"""`tricomi sweep`."""

import os
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, closing
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from tqdm import tqdm

from tricomi_core.cases import Case
from tricomi_core.cases.fields import at_point
from tricomi_core.cli.arguments import points_from, require_not_input, study_from
from tricomi_core.cli.printing import tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.failures import InputError, PoolError
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.output import require_writable, write_file
from tricomi_core.studies.extras import EXTRAS
from tricomi_core.studies.outcomes import Row
from tricomi_core.studies.running import Runner, own_runner, worker_count
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import csv_bytes, csv_text, faults_of, published, tabulate

if TYPE_CHECKING:
    from tricomi_core.exports.study_files import StudyFiles


def runner_for(arguments: Namespace, study: Study | None = None) -> AbstractContextManager[Runner]:
    memory_gb = arguments.memory_gb or DEFAULT_MEMORY_GB
    return own_runner(
        worker_count(arguments.workers, study), arguments.scheduler, not arguments.no_cache, memory_gb
    )


def collect(runner: Runner, study: Study, name: str, rows: dict[int, Row]) -> pd.DataFrame:
    """Run with a progress bar, filling `rows` as they come, so that an interruption keeps them."""
    with closing(runner.run(study)) as batches:
        rows.update(next(batches))
        if len(rows) < study.count:
            left = study.seconds * (1 - len(rows) / study.count)
            tell(
                [f"{name}: {study.count:,} cases, {len(rows):,} cached; roughly {left:.0f} s on one core."],
                "",
            )
        interval = 0.1 if sys.stderr.isatty() else 2
        with tqdm(
            total=study.count,
            initial=len(rows),
            unit="case",
            mininterval=interval,
            disable=len(rows) == study.count,
        ) as bar:
            for batch in batches:
                rows.update(batch)
                bar.update(len(batch))
    return tabulate(study, rows)


def _with_points(case: Case, points: list[tuple[float, float]]) -> Case:
    """The case with the measures at1, at2, … of u at some points; for a gas flow at1_X and at1_Y too."""
    functions = {"": "u"} | ({} if why_no_flow(case.problem) else {"_X": "place_x", "_Y": "place_y"})
    measures = {
        f"at{number}{suffix}": at_point(function, *point)
        for number, point in enumerate(points, 1)
        for suffix, function in functions.items()
    }
    if taken := sorted(measures.keys() & case.problem.measure.active):
        raise InputError(f"at: its column {taken[0]} is a measure's already; rename that measure.")
    return case.changed({"measure": measures}) if measures else case


def _files(table: pd.DataFrame, arguments: Namespace) -> "StudyFiles":
    from tricomi_core.exports.study_files import StudyFiles  # Matplotlib is slow to load

    show = arguments.show.split(",") if arguments.show else ()
    rated = published(table, all_columns=True, rates=arguments.rates)
    return StudyFiles(rated, show, arguments.against, not arguments.no_caption, arguments.all_columns)


def _formats(study: Study, arguments: Namespace) -> dict[Path, str]:
    """Each file with its format. All that can be refused is, before any case is solved."""
    published(empty := tabulate(study, {}), rates=arguments.rates)
    if not arguments.out:
        return {}
    from tricomi_core.exports.study_files import TABLE_FORMATS, study_format

    formats, files = {path: study_format(path) for path in arguments.out}, _files(empty, arguments)
    files.printed_columns()
    for path, kind in formats.items():
        require_writable(path)
        require_not_input(path, arguments, is_case=kind == "toml")
        if kind not in TABLE_FORMATS:
            files.figure_plan()
    return formats


def _keep_part(part: pd.DataFrame, formats: dict[Path, str], arguments: Namespace) -> None:
    """Write the finished rows as CSV. They never replace a file, which may hold more from an earlier run."""
    part = published(part, arguments.all_columns)
    path = min(formats, key=lambda path: formats[path] != "csv", default=None)
    if path and (path.is_file() or formats[path] != "csv"):
        names = (path.with_suffix(f".partial{'' if n == 1 else n}.csv") for n in count(1))
        path = next(name for name in names if not os.path.lexists(name))
    if path:
        write_file(path, csv_bytes(part))
    else:
        sys.stdout.write(csv_text(part))
    resume = "" if arguments.no_cache else "; run the same command to resume"
    tell([f"{len(part):,} finished cases are in {path or 'the output'}{resume}."], "")


def run(arguments: Namespace) -> None:
    case, vary = study_from(arguments)
    case = _with_points(case, points_from(arguments))
    named = {arguments.against, *(arguments.show or "").split(",")} - case.problem.measure.keys()
    extras = [name for name, extra in EXTRAS.items() if getattr(arguments, name) or named & {*extra.columns}]
    study = Study(case, vary, extras=extras)
    formats = _formats(study, arguments)
    tell(study.findings())
    if (arguments.show or arguments.against) and {*formats.values()} <= {"csv", "json", "toml"}:
        tell(["show and against have no effect, as no figure and no md or tex table is written."])
    if study.estimated:
        tell(["No exact solution is known: the errors are estimates, from a finer solve."], "")
    rows: dict[int, Row] = {}
    try:
        with runner_for(arguments, study) as runner:
            table = collect(runner, study, "sweep", rows)
    except (KeyboardInterrupt, PoolError):
        if rows:
            _keep_part(tabulate(study, rows).iloc[sorted(rows)], formats, arguments)
        raise
    for path, kind in formats.items():
        write_file(path, _files(table, arguments).content(kind))
    if not formats:
        sys.stdout.write(csv_text(published(table, arguments.all_columns, arguments.rates)))
    tell(faults_of(table))
    if unsound := int((table["status"] != "ok").sum()):
        tell([f"{unsound:,} of {study.count:,} cases are not ok; see the status column."])
