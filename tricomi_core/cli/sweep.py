"""`tricomi sweep`."""

import os
import re
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, closing
from itertools import count

import pandas as pd
from tqdm import tqdm

from tricomi_core.cases import Case
from tricomi_core.cases.fields import at_point
from tricomi_core.cli.arguments import case_from, points_from, require_not_input, varied_from
from tricomi_core.cli.printing import tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.failures import InputError, PoolError
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.output import require_writable, write_file
from tricomi_core.studies.outcomes import Row
from tricomi_core.studies.running import Runner, own_runner, worker_count
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import csv_bytes, csv_text, faults_of, main_columns, tabulate

# Any other suffix, such as .txt or .dat, may well name a CSV file.
_OTHER_FORMATS = re.compile(
    r"\.(png|svg|pdf|eps|gif|jpe?g|npz|npy|vtu|mat|h5|parquet|pkl|toml|py|json|html?|md|tex|xlsx?|ods|gz|zip)",
    re.I,
)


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


def _write(table: pd.DataFrame, arguments: Namespace) -> None:
    shown = table if arguments.all_columns else main_columns(table)
    if arguments.out:
        write_file(arguments.out, csv_bytes(shown))
    else:
        sys.stdout.write(csv_text(shown))


def run(arguments: Namespace) -> None:
    study = Study(_with_points(case_from(arguments), points_from(arguments)), varied_from(arguments))
    if arguments.out:
        require_writable(arguments.out)
        require_not_input(arguments.out, arguments)
        if _OTHER_FORMATS.fullmatch(arguments.out.suffix):
            raise InputError(
                f"out: a sweep writes CSV, and not {arguments.out.suffix}; end the name in .csv."
            )
    tell(study.findings())
    if study.estimated:
        tell(["No exact solution is known: the errors are estimates, from a finer solve."], "")
    rows: dict[int, Row] = {}
    try:
        with runner_for(arguments, study) as runner:
            table = collect(runner, study, "sweep", rows)
    except (KeyboardInterrupt, PoolError):
        # A part never replaces a file: that may be a whole table, or a larger part, from an earlier run.
        if arguments.out and arguments.out.is_file():
            names = (arguments.out.with_suffix(f".partial{'' if n == 1 else n}.csv") for n in count(1))
            arguments.out = next(name for name in names if not os.path.lexists(name))
        if rows:
            _write(tabulate(study, rows).iloc[sorted(rows)], arguments)
            resume = "" if arguments.no_cache else "; run the same command to resume"
            tell([f"{len(rows):,} finished cases are in {arguments.out or 'the output'}{resume}."], "")
        raise
    _write(table, arguments)
    tell(faults_of(table))
    if unsound := int((table["status"] != "ok").sum()):
        tell([f"{unsound:,} of {study.count:,} cases are not ok; see the status column."])
