"""The error as the mesh is refined, and as the degree rises."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from dashboards.plots.curves import CurvePlot, legend
from dashboards.state.model import State
from dashboards.state.study_files import ALL_DEGREES
from dashboards.state.study_run import StudyRun
from dashboards.views.study import StudyView
from dashboards.widgets.option_widgets import option_widget
from tricomi_core.cases import Case
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports import charts
from tricomi_core.exports.columns import SPLIT, column_label
from tricomi_core.exports.study_figures import study_figure
from tricomi_core.exports.style import LINE
from tricomi_core.markup.tags import keys, note
from tricomi_core.studies.table import published, refined_field


class ConvergenceView(StudyView):
    """A study that is drawn as error curves."""

    remark = ""

    def __init__(self, state: State, settings: list[Any], display: list[Any]) -> None:
        super().__init__(state, settings, display)
        self.panels: dict[tuple[str, str], CurvePlot] = {}  # by abscissa and space

    @abstractmethod
    def axes(self) -> tuple[str, str]:
        """The abscissa and the norm."""

    @property
    def case(self) -> Case:
        """The present one, without its tolerance: that would overrule the p and h under study."""
        return self.state.case.changed({"tol": None}) if self.state.case.method.tol else self.state.case

    @property
    def column(self) -> str:
        norm = self.axes()[1]
        return "l2" if norm == SPLIT else norm

    def draw(self, run: StudyRun) -> None:
        abscissa, norm = self.axes()
        if not self.changed("curves", run, run.done, run.running, abscissa, norm, self.options.present):
            return
        wanted = [
            (abscissa, str(space)) for space in (run.study.axes[0].values if "h" in run.table else [""])
        ]
        if wanted != list(self.panels):
            log_x = charts.is_log_abscissa(run.table, abscissa)
            self.panels = {key: CurvePlot(abscissa, SPACES.get(key[1], ""), log_x) for key in wanted}
            self.plots.objects = [plot.panel for plot in self.panels.values()]
        found, slopes = charts.curves(run.table, abscissa, norm), charts.has_theory(run.table, abscissa, norm)
        for (_, space), plot in self.panels.items():
            own = [curve for curve in found if space in {"", curve.space}]
            plot.show(own, found, slopes, column_label(run.table, norm), self.options.present)
        colours, dashes = legend(found)
        if found:
            theory = {"theory's slope p − 1": LINE} if slopes else {}
            self.key.object = note(*keys(colours | theory), dashes)
        elif run.table["only_rounding"].any():
            self.key.object = note("The error is zero: the solution is exact, and there is no curve to draw.")
        else:
            nothing = "There is nothing to draw: this norm is undefined here, or no case has been solved."
            self.key.object = note("" if run.running else nothing)
        self.remarks.object = note(self.remark, charts.rate_key(found, abscissa))

    def _figure(self) -> Callable[..., Figure]:
        assert self.run is not None
        abscissa, norm = self.axes()
        return partial(study_figure, self.run.table, [abscissa], [norm])

    @property
    def extras(self) -> list[str]:
        return [*super().extras, *["time"] * (self.axes()[0] == "total_seconds")]

    def published(self, rows: pd.DataFrame) -> pd.DataFrame:
        return published(rows, rates=bool(refined_field(rows))).assign(seconds=rows["seconds"])


class MeshSizeView(ConvergenceView):
    """The error against h, with a panel for each space and a curve for each degree."""

    file_name = "h-convergence"

    def __init__(self, state: State) -> None:
        option = partial(option_widget, state)
        settings = [
            option("h_spaces"),
            option("h_degrees"),
            option("h_values", sizing_mode=None, styles={"width": "11.5em"}),
            option("h_least_squares"),
            option("h_against"),
        ]
        super().__init__(state, settings, [option("h_norm")])

    def plan(self) -> tuple[Case, dict[str, Any]]:
        options, case = self.options, self.case
        least_squares = {"gamma4": [0, case.method.gamma4 or 1]} if options.h_least_squares else {}
        return case, {
            "space": options.h_spaces,
            "p": options.h_degrees,
            **least_squares,
            "h": options.h_values,
        }

    def axes(self) -> tuple[str, str]:
        return self.options.h_against, self.options.h_norm


class DegreeView(ConvergenceView):
    """The error as p rises, with a curve for each space."""

    file_name = "p-convergence"
    remark = "From p = 2 to 8 on the current mesh. A straight line is exponential decay. "

    def __init__(self, state: State) -> None:
        option = partial(option_widget, state)
        super().__init__(state, [], [option("p_norm"), option("p_against")])

    def plan(self) -> tuple[Case, dict[str, Any]]:
        return self.case, {"space": list(SPACES), "p": ALL_DEGREES}

    def axes(self) -> tuple[str, str]:
        return self.options.p_against, self.options.p_norm
