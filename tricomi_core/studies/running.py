"""Running a study: from the cache where possible, otherwise on a pool."""

import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import cache as once
from os import PathLike
from typing import Any

import pandas as pd

from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.fields import LET
from tricomi_core.cases.files import load_study
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.dg.workspace import CACHE_VARIABLE
from tricomi_core.failures import InputError
from tricomi_core.results.search import OVERRUN
from tricomi_core.runtime.cluster import DaskPool
from tricomi_core.runtime.disk import DiskCache, source_version
from tricomi_core.runtime.pool import LocalPool, Pool, Task, available_cores, settled
from tricomi_core.runtime.turns import in_turns
from tricomi_core.studies.lines import Line, solve_line
from tricomi_core.studies.outcomes import Row
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import faults_of, published, tabulate

MOST_WORKERS = 256
_MOST_DEFAULT_WORKERS = 4  # each may take gigabytes on a fine mesh


def _is_lasting(row: Row) -> bool:
    """Whether a row would be the same under other limits."""
    return "ndof" in row and (row["status"] == "ok" or "rounds" not in row)


@dataclass(frozen=True)
class Runner:
    """Runs studies on a pool, through a cache."""

    pool: Callable[[], Pool]  # called only when something is not cached
    cache: DiskCache | None
    memory_gb: float = DEFAULT_MEMORY_GB
    seconds_per_case: float = float("inf")
    previews: bool = False  # for someone watching: solve a few cases of a map first, and again in their turn

    def _cached(self, line: Line) -> list[Row] | None:
        return self.cache.get(vars(line)) if self.cache else None

    def time_limit(self, study: Study) -> float:
        """The seconds after which one of a study's cases is stopped."""
        return self.seconds_per_case * (OVERRUN if study.searches else 1)

    def _task(self, study: Study, line: Line) -> Task:
        arguments = (line, self.memory_gb, source_version(), self.seconds_per_case)
        return Task(solve_line, arguments, study.affinity(line), len(line) * self.time_limit(study))

    def run(
        self, study: Study, cancelled: threading.Event | None = None, owner: Hashable = None
    ) -> Generator[dict[int, Row]]:
        """Rows by case number, as they come. Closing the generator withdraws the work in flight.

        A case that fails has the cause as its status. `PoolError` is raised if no case can be solved.
        """
        found: dict[int, Row] = {}
        waiting: deque[Line] = deque()
        for line, numbers in study.lines.items():
            if rows := self._cached(line):
                found.update(zip(numbers, rows, strict=True))
            else:
                waiting.append(line)
        yield found
        if waiting:
            preview = study.preview(list(waiting)) if self.previews else {}
            waiting.extendleft(reversed(preview))
            numbers_of = study.lines | preview
            with closing(self._compute(study, waiting, cancelled or threading.Event(), owner)) as results:
                for line, rows in results:
                    yield dict(zip(numbers_of[line], rows, strict=True))

    def _compute(
        self, study: Study, waiting: deque[Line], cancelled: threading.Event, owner: Hashable
    ) -> Generator[tuple[Line, list[Row]]]:
        pool = self.pool()
        done_meanwhile: set[Line] = set()  # by someone else

        def start(line: Line) -> Future[list[Row]]:
            if rows := self._cached(line):
                done_meanwhile.add(line)
                return settled((rows, None))
            return pool.submit(self._task(study, line), owner)

        with closing(in_turns(pool, waiting, start, cancelled)) as results:
            for line, future in results:
                if failure := future.exception():
                    # Not cached: the cause may be this machine or this moment.
                    yield line, [{"status": str(failure)}] * len(line)
                    continue
                if self.cache and line not in done_meanwhile and all(map(_is_lasting, future.result())):
                    self.cache.put(vars(line), future.result())
                yield line, future.result()

    def table(self, study: Study) -> pd.DataFrame:
        rows: dict[int, Row] = {}
        with closing(self.run(study)) as batches:
            for batch in batches:
                rows.update(batch)
        return tabulate(study, rows)


def worker_count(workers: int | None, study: Study | None = None) -> int:
    """The number of workers asked for, checked; or else the default, less any that a study leaves idle."""
    if workers is None:
        return min(available_cores(), _MOST_DEFAULT_WORKERS, len(study.lines) if study else MOST_WORKERS)
    if not isinstance(workers, int) or not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers: {workers} is out of range; give a whole number from 1 to {MOST_WORKERS}.")
    return workers


@contextmanager
def own_runner(workers: int | None, scheduler: str | None, cache: bool, memory_gb: float) -> Iterator[Runner]:
    """A runner whose workers start when first needed, and end with the block."""
    count = worker_count(workers)
    with ExitStack() as stack:

        @once
        def pool() -> Pool:
            # A study passes through its meshes once, so a small cache is enough.
            started: Pool = (
                DaskPool(scheduler) if scheduler else LocalPool(count, environment={CACHE_VARIABLE: "512"})
            )
            stack.callback(started.close)
            return started

        yield Runner(pool, DiskCache() if cache else None, memory_gb)


def varied_by_keywords(vary: dict[str, Any]) -> dict[str, Any]:
    """A public function's `**vary` by the fields' names: let={"k": …} is let.k."""
    if isinstance(vary.get("let"), Mapping):
        vary |= {LET + name: values for name, values in vary.pop("let").items()}
    return vary


def sweep(
    problem: Problem | str | PathLike[str],
    method: Method | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    all_columns: bool = False,
    rates: bool = False,
    condition: bool = False,
    coercivity: bool = False,
    multiplier: bool = False,
    time: bool = False,
    memory_gb: float = DEFAULT_MEMORY_GB,
    **vary: Any,
) -> pd.DataFrame:
    """Solve every combination of some fields' values, and return a table with a row for each case.

    problem: the equation, its domain and its data; or the path of a case file, which may hold axes too.
    method: the settings that are not varied; by default `Method()`.
    workers: how many processes to start; by default one for each core, up to four.
    scheduler: the address of a Dask scheduler, to use in their place.
    cache: whether results are read from, and kept in, the cache on disk.
    all_columns: also give the other errors, `elements`, `seconds` and `only_rounding`.
    rates: add NAME_rate beside each norm: its rate along h, or else its exponential rate along p.
    condition, coercivity: add the matrix's condition number; the measured coercivity constant.
    multiplier: add `admissible`, `delta` and `gamma_star`.
    time: add `total_seconds`, the time of each case when it is solved on its own.
    memory_gb: a case estimated to need more is refused.
    vary: each field's values, as a list or a range: p=[2, 3, 4], h="1/4:1/32:4:log". A named constant is
        varied as let={"k": [1, 2]}, and its column is "let.k".

    The columns are the varied fields, `ndof`, the errors and `status`, which is "ok", "roundoff",
    "unsettled", "unresolved", "unreached", or why the case failed. With `tol` there are `l2_relative`,
    `degree` and `rounds` too. Where the exact solution is unknown the errors are estimates, and a column
    `estimated` says so. Each of the problem's measures adds its value and NAME_error, which are empty, with a
    warning, where it has no meaning. `export` saves the table, or a figure of it.

    Raises `InputError` for bad values, and `SolveError` if no worker can work.
    """
    vary = varied_by_keywords(vary)
    if isinstance(problem, PathLike) or (isinstance(problem, str) and problem.lower().endswith(".toml")):
        (problem, stored), axes = load_study(problem)
        method, vary = method or stored, {axis.name: axis.text for axis in axes} | vary
    wanted = {"condition": condition, "coercivity": coercivity, "multiplier": multiplier, "time": time}
    study = Study(Case.from_arguments(problem, method), vary, extras=[*filter(wanted.get, wanted)])
    published(tabulate(study, {}), rates=rates)  # what it refuses must not wait for the solving
    with own_runner(worker_count(workers, study), scheduler, cache, memory_gb) as runner:
        table = runner.table(study)
    for text in (*map(str, study.findings()), *faults_of(table)):
        warnings.warn(text, stacklevel=2)
    return published(table, all_columns, rates)
