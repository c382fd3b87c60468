"""The parameter study: a norm or a measure over one field or two. It opens on the paper's penalty map."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from dashboards.plots.curves import StudyCurve, legend
from dashboards.plots.heatmap import THRESHOLD_FIELDS, Heatmap
from dashboards.state.model import State
from dashboards.state.study_run import StudyRun
from dashboards.state.wording import in_page_words
from dashboards.views.study import StudyView
from dashboards.widgets.axes import AxisPair
from dashboards.widgets.basic import batched, button
from dashboards.widgets.option_widgets import option_widget
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import PENALTIES, SPACES
from tricomi_core.exports.charts import band_key, curves, map_scale
from tricomi_core.exports.columns import column_label, is_value
from tricomi_core.exports.study_figures import Marks, map_key, study_figure
from tricomi_core.failures import InputError
from tricomi_core.markup.tags import keys, live, note, scientific
from tricomi_core.studies.study import Study


class HeatmapView(StudyView):
    """A study of one field, drawn as curves, or of two, drawn as a map for one space or for each."""

    file_name = "heatmap"

    def __init__(self, state: State) -> None:
        option = partial(option_widget, state)
        self.axes = AxisPair(state, "map")
        self.best = button("Load the best cell", self._load_best)
        settings = [*self.axes.widgets, option("map_all_spaces"), self.best]
        super().__init__(state, settings, [option("map_norm")])
        self.maps: dict[str, Heatmap] = {}
        self.curve: StudyCurve | None = None
        self._layout: object = None

    @property
    def column(self) -> str:
        return str(self.options.map_norm)

    def plan(self) -> tuple[Case, dict[str, Any]]:
        case, vary = self.axes.plan()
        return case, {"space": list(SPACES) if self.options.map_all_spaces else [case.method.space], **vary}

    def _load(self, space: str, cell: dict[str, float]) -> None:
        if not self.output.is_current:
            return
        with batched():
            try:
                self.state.change({"space": space, **cell})
            except InputError as error:
                self.state.notices = [in_page_words(error)]

    def _load_best(self) -> None:
        if self.run is None or self.column not in self.run.table:
            return
        rows, norm = self.run.table, self.options.map_norm
        for best in rows[rows["status"] == "ok"].dropna(subset=norm).nsmallest(1, norm).to_dict("records"):
            self._load(best["space"], {name: best[name] for name in self.run.study.names[1:]})

    def _threshold(self, study: Study) -> tuple[float | None, str]:
        """γ*, where the map has one value of it, and what to say about it."""
        bounded = [axis for axis in study.axes if axis.name in THRESHOLD_FIELDS]
        constants = self.state.constants
        if (
            not bounded
            or not constants
            or self._stale
            or not {*study.names} <= {"space", "p", "gamma23", *PENALTIES}
        ):
            return None, ""
        if (gamma_star := constants.gamma_star) is None:
            cause = (
                "the penalties are weighted" if is_graded(*study.case) else "the multiplier is not admissible"
            )
            return None, f"There is no γ*, as {cause}."
        beyond = all(gamma_star > float(max(axis.values)) for axis in bounded)
        place = "lies beyond this map" if beyond else "is the dashed line"
        return None if beyond else gamma_star, f"The proof's threshold γ* = {scientific(gamma_star)} {place}."

    def _lay_out(self, study: Study, log: bool) -> None:
        """Make the figures anew, unless their axes are the same."""
        if self._layout == (study.axes, log):
            return
        self._layout, (spaces, across, *up) = (study.axes, log), study.axes
        self.curve, self.maps = None, {}
        if up:
            self.maps = {
                str(space): Heatmap(across, up[0], SPACES[str(space)], log, partial(self._load, str(space)))
                for space in spaces.values
            }
        else:
            self.curve = StudyCurve(across, log, lambda cell: self._load(self.state.case.method.space, cell))
        self.plots.objects = [self.curve.panel] if self.curve else [each.panel for each in self.maps.values()]

    def draw(self, run: StudyRun) -> None:
        values = is_value(run.table, self.column)
        self._lay_out(run.study, log=not values)
        self.best.visible = not values
        if self.curve:
            self._draw_curve(run, self.curve)
        else:
            self._draw_maps(run)

    def _draw_curve(self, run: StudyRun, curve: StudyCurve) -> None:
        current = self._current(run.study)
        curve.current.location = current and current[0]
        line = "The dashed line is the current setting." if current else "There is no line, as γ₂ ≠ γ₃."
        self.remarks.object = note(line, live(" Click the curve to load a value."))
        if not self.changed("curve", run, run.done, run.running, self.column, self.options.present):
            return
        found = curves(run.table, curve.abscissa, self.column)
        curve.show(found, found, False, column_label(run.table, self.column), self.options.present)
        colours, remark = legend(found)
        words = f"{self.caption(run)} {remark}" if found or run.running else "No case has a value to draw."
        self.key.object = note(*keys(colours if found[1:] else {}), words)

    def _draw_maps(self, run: StudyRun) -> None:
        study, norm = run.study, self.column
        if self.changed("cells", run, run.done, norm):
            scale = map_scale(run.table, norm)
            for space, cells in run.table.groupby("space"):
                self.maps[str(space)].show(cells, norm, scale)
        gamma_star, about_threshold = self._threshold(study)
        for space, heatmap in self.maps.items():
            heatmap.mark(self._current(study) if space == self.state.case.method.space else None, gamma_star)
        self.key.object = note(f"Colour: {column_label(run.table, norm)}. {self.caption(run)}")
        self.remarks.object = note(live("Click a cell to load it into the sliders. "), about_threshold)

    def _current(self, study: Study) -> tuple[float, ...] | None:
        """Where the present settings lie in a study, if they do."""
        method = self.state.case.method
        if "gamma23" in study.names and method.gamma2 != method.gamma3:
            return None
        return tuple(float(self.state.value(name) or 0) for name in study.names[1:])

    def caption(self, run: StudyRun) -> str:
        study, (_, across, *up) = run.study, run.study.names
        if up:
            ring = "◯ current settings" if self._current(study) else "no ring, as γ₂ ≠ γ₃"
            marks = ", ".join(filter(None, [ring, map_key(run.table, self.column)])) + "."
        else:
            marks = band_key(curves(run.table, across, self.column), study.estimated)
        measures = study.case.problem.measure.active.items()
        formulas = [
            f"{name} = {text}." for name, text in measures if self.column in {name, error_column(name)}
        ]
        return " ".join([*formulas, marks])

    def _figure(self) -> Callable[..., Figure]:
        assert self.run is not None
        study, marks = self.run.study, None
        if self.maps:
            threshold = next(iter(self.maps.values())).threshold(self._threshold(study)[0])
            marks = Marks(self._current(study), threshold)
        return partial(study_figure, self.run.table, study.names[1:], [self.column], marks)
