"""The error over two fields: by default the paper's map of the penalties."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from dashboards.plots.heatmap import THRESHOLD_FIELDS, Heatmap
from dashboards.state.model import State
from dashboards.state.study_run import StudyRun
from dashboards.state.wording import in_page_words
from dashboards.views.study import StudyView
from dashboards.widgets.basic import batched, button
from dashboards.widgets.field_widgets import constant_range
from dashboards.widgets.markup import note, scientific
from dashboards.widgets.option_widgets import axis_choices, option_widget
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.fields import LET, MULTIPLIER, NUMBERS, PENALTIES, SPACES
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.readers import domain
from tricomi_core.exports.charts import map_range, norm_label
from tricomi_core.exports.study_figures import heatmap_figure, map_key
from tricomi_core.failures import InputError
from tricomi_core.studies.study import Study

_DEFAULT_VALUES = {
    **dict.fromkeys(NUMBERS, "1e-5:1e5:30:log"),
    **dict.fromkeys(MULTIPLIER, "-4:4:21"),
    "p": "2:8:7",
    "h": "0.5:0.0625:7:log",
}


def _usual_values(problem: Problem, name: str) -> str:
    """An axis' values where none are typed."""
    frame = domain(problem).frame
    if name.startswith(LET):
        low, high = constant_range(problem.constants.get(name.removeprefix(LET), 1))
        return f"{low or high / 10:g}:{high or low / 10:g}:10"
    if name in {"x_left", "x_right"}:
        side = -1 if name == "x_left" else 1
        return f"{frame.x(side - 0.5):.6g}:{frame.x(side + 0.5):.6g}:9"
    return f"{frame.y(0.2):.3g}:{frame.y(2):.3g}:10" if name == "d" else _DEFAULT_VALUES[name]


class HeatmapView(StudyView):
    """A study of two fields, drawn as a map for one space or for each."""

    file_name = "heatmap"

    def __init__(self, state: State) -> None:
        option = partial(option_widget, state.options)
        self.values = {axis: option(f"map_{axis}_values", sizing_mode=None, width=240) for axis in "xy"}
        self.choosers = choosers = {axis: option(f"map_{axis}", clears=f"map_{axis}_values") for axis in "xy"}
        settings = [
            choosers["x"],
            self.values["x"],
            choosers["y"],
            self.values["y"],
            option("map_all_spaces"),
            button("Load the best cell", self._load_best),
        ]
        super().__init__(state, settings, [option("map_norm")])
        self.maps: dict[str, Heatmap] = {}
        self._drawn: Study | None = None

    def plan(self) -> tuple[Case, dict[str, Any]]:
        options, case = self.options, self.state.case
        vary: dict[str, Any] = {"space": list(SPACES) if options.map_all_spaces else [case.method.space]}
        for axis, entry in self.values.items():
            name = getattr(options, f"map_{axis}")
            constants = [LET + constant for constant in case.problem.constants]
            self.choosers[axis].options = axis_choices([*constants, name])
            entry.placeholder = _usual_values(case.problem, name)
            vary[name] = getattr(options, f"map_{axis}_values") or entry.placeholder
        if options.map_x == options.map_y:
            raise InputError("The two axes are the same field; choose two different ones.")
        # The constants that are not varied must stay those that the sliders show.
        return (case if vary.keys().isdisjoint(MULTIPLIER) else case.changed(self.state.multiplier)), vary

    def _load(self, space: str, cell: dict[str, float]) -> None:
        with batched():
            try:
                self.state.change({"space": space, **cell})
            except InputError as error:
                self.state.notices = [in_page_words(error)]

    def _load_best(self) -> None:
        if self.run is None:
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

    def draw(self, run: StudyRun) -> None:
        study, norm = run.study, self.options.map_norm
        spaces, across, up = study.axes
        if self._drawn is None or self._drawn.axes != study.axes:
            self.maps = {
                str(space): Heatmap(across, up, SPACES[str(space)], partial(self._load, str(space)))
                for space in spaces.values
            }
            self.plots.objects = [heatmap.panel for heatmap in self.maps.values()]
        self._drawn = study
        if self.changed("cells", run, run.done, norm):
            limits = map_range(run.table[norm].to_numpy(float))
            for space, cells in run.table.groupby("space"):
                self.maps[str(space)].show(cells, norm, limits)
        gamma_star, about_threshold = self._threshold(study)
        for heatmap in self.maps.values():
            heatmap.mark(self._current(study), gamma_star)
        self.key.object = note(f"Colour: {norm_label(norm, run.table)}. {self.caption(run)}")
        self.remarks.object = note(f"Click a cell to load it into the sliders. {about_threshold}")

    def _current(self, study: Study) -> tuple[float, float]:
        x, y = (float(self.state.value(name) or 0) for name in study.names[1:])
        return x, y

    def caption(self, run: StudyRun) -> str:
        return f"◯ current settings, {map_key(run.table)}."

    def figure(self, run: StudyRun) -> Callable[[], Figure]:
        _, across, up = run.study.names
        threshold = next(iter(self.maps.values())).threshold(self._threshold(run.study)[0])
        marks = (self._current(run.study), threshold)
        return partial(heatmap_figure, run.table, across, up, self.options.map_norm, None, *marks)
