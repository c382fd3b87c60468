"""What the views of studies share: cost, progress, staleness, table, downloads and command."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from dashboards.state.model import State
from dashboards.state.study_run import StudyRun
from dashboards.state.wording import in_page_words
from dashboards.views.base import View
from dashboards.widgets.basic import Downloader, button, checkbox, flow, set_class, set_waiting, stack
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases import Case
from tricomi_core.cases.constants import error_column
from tricomi_core.exports.columns import spoken
from tricomi_core.exports.study_files import StudyFiles
from tricomi_core.exports.study_tables import printed
from tricomi_core.failures import InputError
from tricomi_core.markup.tags import alert, duration, note, progress, table, tag, warning
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import PENDING, RATE, faults_of, main_columns, measure_columns

_UNASKED_SECONDS = 30  # a study that is cheaper than this starts when its view opens
_FOLLOWING_SECONDS = 10  # and one cheaper than this follows the controls
_TABLE_ROWS = 900
_TABLES = {"csv": "CSV", "json": "JSON", "md": "Markdown", "tex": "LaTeX", "toml": "Study file"}


class StudyView(View):
    """A view that plans a study from the settings, runs it, and draws its table as that fills."""

    file_name: str

    def __init__(self, state: State, settings: list[Any], display: list[Any]) -> None:
        """`settings` decide what is solved; `display` only how it is shown."""
        super().__init__(state)
        self.run: StudyRun | None = None
        self._drawn: StudyRun | None = None
        self.planned: Study | None = None
        self._plan = Markup()
        self._seconds = 0.0  # that the planned study is expected to take
        self._opened_at: int | None = None
        self.visit.on_leaving.append(self._cancel)
        self.start, self.cancel = button("Run", self._start, primary=True), button("Cancel", self._cancel)
        self.status, self.remarks, self.rows, self.command = (
            text_pane(css_classes=["grow"]),
            text_pane(),
            text_pane(),
            text_pane(),
        )
        self.plots, self.key = flow(kind="charts"), text_pane()
        self.show_table = checkbox("Show the table")
        self.show_table.param.watch(lambda _: self._show(), "value")
        downloader = Downloader()
        self.figures = self.figure_buttons(downloader, self.file_name, self._figure)
        tables = (
            self.download_button(label, downloader, f"{self.file_name}.{kind}", partial(self._table, kind))
            for kind, label in _TABLES.items()
        )
        files = flow(*tables, *self.figures, downloader), flow(self.option("study_columns"), self.show_table)
        self.outputs = flow(*files, self.command, self.rows, kind="card")
        self.chart = flow(self.key, self.plots, kind="card staged")
        self.trouble = text_pane()
        self.head = flow(*display, self.start, self.cancel, self.status, kind="toolbar head")
        self.panel = stack(self.chart, flow(*settings), self.remarks, self.trouble, self.outputs)
        results = self.chart, self.remarks, self.trouble, self.outputs
        self.output = Output(state, *results, wanted=lambda: self.planned and self.planned.key)

    @abstractmethod
    def plan(self) -> tuple[Case, dict[str, Any]]:
        """The case and what to vary, from the present settings. May raise `InputError`."""

    @property
    @abstractmethod
    def column(self) -> str:
        """The column of the table that is drawn."""

    @abstractmethod
    def draw(self, run: StudyRun) -> None: ...

    @abstractmethod
    def _figure(self) -> Callable[..., Figure]:
        """What makes the publication figure of the present run, off the page's thread."""

    @property
    def extras(self) -> list[str]:
        return list(self.options.study_columns)

    def published(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The columns of the table and of its files."""
        return main_columns(rows)

    def _table(self, kind: str) -> Callable[[], bytes]:
        assert self.run is not None
        rows, shown = self.published(self.run.table), [self.column]
        rows = rows if kind in {"md", "tex"} else rows[rows["status"] != PENDING]
        return partial(StudyFiles(rows, shown, caption=self.options.captions).content, kind)

    def refresh(self) -> None:
        self._seconds = seconds = self._replan()
        # Once when the view opens, and again for each step of a lesson or a reset.
        if self._opened_at != self.state.restores:
            self._opened_at = self.state.restores
            if self.planned and (self.run is None or self._stale) and seconds < _UNASKED_SECONDS:
                self._start()
        self._show()

    def finish(self) -> bool:
        if self.run is None or self._stale:
            self._start()
        return self.run is None or not self.run.running

    def _replan(self) -> float:
        service = self.visit.service
        try:
            case, vary = self.plan()
            study = Study(case, vary, int(service.limits.max_cases), self.extras)
        except InputError as error:
            self.planned, self._plan = None, alert(in_page_words(error), "error")
            return 0
        if self.planned is None or self.planned.key != study.key:
            self.planned = study
        seconds = self.planned.seconds / service.background.workers
        self._plan = note(
            f"{study.count:,} cases: about {duration(max(1, seconds))}, less for any that are cached."
        )
        return seconds

    @property
    def _stale(self) -> bool:
        return self.run is not None and (self.planned is None or self.planned.key != self.run.study.key)

    @property
    def _following(self) -> bool:
        return self._stale and self.planned is not None and self._seconds < _FOLLOWING_SECONDS

    def _start(self) -> None:
        if self.planned:
            self._cancel()
            self.run = StudyRun(self.visit, self.planned, self._show)
            self._show()

    def _cancel(self) -> None:
        if self.run:
            self.run.cancel()

    def _progress(self, run: StudyRun) -> Markup:
        count, done = run.study.count, run.done
        word = "Running" if run.running else "Done" if done == count else "Stopped"
        unsound = run.table["status"][~run.table["status"].isin(["ok", PENDING])]
        words = f"{word}: {done:,} of {count:,} cases" + (
            f", {len(unsound):,} unsound" if len(unsound) else ""
        )
        status = progress(words, done, count, run.running)
        troubles = [*map(in_page_words, faults_of(run.table))]
        if not unsound.empty:
            troubles.append(
                f"{len(unsound):,} failed, are dominated by round-off, have not settled or fell short. "
                f"The first says: {in_page_words(spoken(unsound.iloc[0]))}"
            )
        self.trouble.object = Markup().join(map(warning, troubles))
        return status + (alert(in_page_words(run.failure), "error") if run.failure else "")

    def _show(self) -> None:
        # A run shows its first cells before the next replaces it, so a drag gives pictures all the way.
        if self.run and self._following and self.panel.visible and (self.run.done or not self.run.running):
            self._start()
            return
        run, stale = self.run, self._stale and not self._following
        running = run is not None and run.running
        complete = run is not None and run.done == run.study.count and bool(run.table["ndof"].notna().all())
        self.start.param.update(
            label="Run again" if stale else "Run",
            disabled=self.planned is None,
            visible=stale or not (running or complete),
        )
        self.cancel.visible = running
        self.chart.visible = run is not None
        self.outputs.visible = run is not None and (run.done > 0 or (running and self.outputs.visible))
        moved = alert("The settings have moved since this study was computed.") if stale else ""
        status = self._progress(run) if run and (running or not stale) else Markup()
        self.status.object = status + moved + (self._plan if stale or not run else "")
        if run is None:
            return
        # Until a run has something to show the last picture stays, but faded.
        drawable = self.column in run.table and {*self.extras} & {"time"} <= {*run.study.extras}
        if drawable and (run.done or not running or not len(self.plots)):
            self._drawn = run
            self.draw(run)
            set_class(self.plots, "several", len(self.plots) > 1)
        self.output.shows(self._drawn and self._drawn.study.key)
        set_waiting(self.figures, not drawable or self._drawn is not run)
        self.command.object = note("The command that repeats it:") + tag(
            "pre", run.study.command(), tabindex=0
        )
        if self.changed(
            "table", run, run.running, self.show_table.value, self.show_table.value and run.done // 100
        ):
            rows = self.published(run.table).head(_TABLE_ROWS if self.show_table.value else 0)
            more = (
                note(f"The first {_TABLE_ROWS} rows; the CSV has all.")
                if run.study.count > _TABLE_ROWS
                else ""
            )
            errors = (
                error_column(name) for name in measure_columns(rows) if error_column(name) != self.column
            )
            hidden = {"estimated", "weighted", *errors}
            shown = printed(rows, [name for name in rows.columns if name.removesuffix(RATE) not in hidden])
            self.rows.object = table(shown.header, shown.rows, "long") + more if len(rows) else ""
