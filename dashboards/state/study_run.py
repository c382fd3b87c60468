"""A study running for a page, in a thread that waits on the workers."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

import pandas as pd

from dashboards.state.visit import Visit, explained
from tricomi_core.studies.outcomes import Row
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import PENDING, tabulate

_INTERVAL = 0.4


class StudyRun:
    """One run of a study. Its `table` fills as results come."""

    def __init__(self, visit: Visit, study: Study, on_progress: Callable[[], object]) -> None:
        """`on_progress` runs on the page's thread: at the first result, then a few times a second."""
        self.study, self.table = study, tabulate(study, {})
        self.running, self.failure = True, ""
        self._visit, self._on_progress = visit, on_progress
        self._cancelled = threading.Event()
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def done(self) -> int:
        return int((self.table["status"] != PENDING).sum())

    def cancel(self) -> None:
        self._cancelled.set()

    def _publish(self, table: pd.DataFrame, running: bool) -> None:
        def send() -> None:
            self.table, self.running = table, running
            self._on_progress()

        self._visit.progress(f"study {id(self)}", send)

    def _work(self) -> None:
        rows: dict[int, Row] = {}
        due = 0.0
        try:
            with closing(
                self._visit.service.runner.run(self.study, self._cancelled, self._visit.owner)
            ) as batches:
                for batch in batches:
                    rows.update(batch)
                    if 0 < len(rows) < self.study.count and time.monotonic() > due:
                        due = time.monotonic() + _INTERVAL * (5 if self._visit.crowded else 1)
                        self._visit.later(partial(self._publish, tabulate(self.study, rows), True))
        except Exception as error:  # the page must learn that the run has ended, whatever ended it
            self.failure = str(explained(error))
        self._visit.later(partial(self._publish, tabulate(self.study, rows), False))
