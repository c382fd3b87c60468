"""The card that finds the values which give what is wanted. The sliders and the picture follow its search."""

import math
from contextlib import suppress

from markupsafe import Markup

from dashboards.state.find_run import FindRun, pairs_in, question_of
from dashboards.state.wording import in_page_words
from dashboards.views.base import View
from dashboards.widgets.basic import Choice, button, flow, follow, put, set_waiting, stack
from dashboards.widgets.field_widgets import constant_range
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases.fields import LET, NUMBERS
from tricomi_core.cases.readers import problem_frame
from tricomi_core.failures import InputError
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.goals.answers import Answer
from tricomi_core.markup.tags import alert, figure, note, tag, warning

# For each kind of question, the name of the box that takes it, and an example with some measure.
_BOXES = {
    "goal": ("Measures and their values", "{} = 0.5"),
    "minimise": ("Measure", "{}"),
    "maximise": ("Measure", "{}"),
    "data": ("Table of readings", "the name of a table of x, y and u"),
}


def _rounded(value: float, error: float | None) -> float:
    """A value for a slider's box, with two digits more than its error supports."""
    return round(value, 2 - math.floor(math.log10(error))) if error else float(f"{value:.6g}")


def _words(answer: Answer) -> Markup:
    values = (
        tag(
            "span",
            f"{name.removeprefix(LET)} = ",
            tag("b", figure(name, answer.found[name].value, text)),
            kind="verdict",
        )
        for name, text in answer.texts.items()
    )
    doubts = Markup().join(warning(in_page_words(finding)) for finding in answer.findings)
    return tag("p", *values, kind="measures") + doubts + note(f"After {answer.solves} solves.")


class FindCard:
    """What is free, what is wanted, and the answer."""

    def __init__(self, view: View) -> None:
        self._state, self._options = view.state, view.options
        self._run: FindRun | None = None
        self._belongs_to: object = None  # the settings as the search has left them
        self._free = Choice(label="Free", look="chips", value=[])
        self._show_free = follow(self._free, self._chosen, self._choose)
        self._wanted = view.option("find_wanted")
        self._start, self._stop = button("Find", self._begin, primary=True), button("Stop", self._end)
        self._status, self._result = text_pane(css_classes=["grow"]), text_pane()
        close = button("Close", lambda: self._options.param.update(focus="none"))
        controls = self._free, view.option("find_free"), view.option("find_kind", "segments"), self._wanted
        actions = flow(self._start, self._stop, close, self._status)
        self.panel = flow(
            stack(text_pane(tag("h2", "Which value?")), *controls, actions, self._result),
            kind="card focal find",
        )
        self._output = Output(view.state, self._result, wanted=self._settings)
        view.state.on_change(self._refresh)
        view.visit.on_leaving.append(self._abandon)

    @property
    def running(self) -> bool:
        return self._run is not None and self._run.running

    def _settings(self) -> object:
        return (
            self._state.case.key,
            self._options.find_free,
            self._options.find_kind,
            self._options.find_wanted,
        )

    def _bounds(self) -> dict[str, str]:
        with suppress(InputError):
            return {
                name.removeprefix(LET): text for name, text in pairs_in(self._options.find_free, "").items()
            }
        return {}

    def _usual_bounds(self) -> dict[str, tuple[float, ...]]:
        """Those of the fields that are offered. Others can be typed."""
        problem = self._state.case.problem
        usual: dict[str, tuple[float, ...]] = {
            name: constant_range(problem, name) for name in problem.constants if name.lower() not in NUMBERS
        }
        if problem.roof in SCALED_ROOFS:
            usual["d"] = tuple(map(problem_frame(problem).y, NUMBERS["d"].slider or ()))
        return usual

    def _chosen(self) -> list[str]:
        return [name for name in self._usual_bounds() if name in self._bounds()]

    def _choose(self, names: list[str]) -> None:
        usual = {name: ":".join(f"{end:.3g}" for end in ends) for name, ends in self._usual_bounds().items()}
        kept = {
            name: text
            for name, text in (usual | self._bounds()).items()
            if name in names or name not in usual
        }
        self._options.find_free = ", ".join(f"{name} = {text}" for name, text in kept.items())

    def _begin(self) -> None:
        self._belongs_to = self._settings()
        self._run = FindRun(self._state.visit, question_of(self._state.case, self._options), self._follow)
        self._result.object = ""
        self._refresh()

    def _end(self) -> None:
        if self._run:
            self._run.stop()

    def _abandon(self) -> None:
        if self._run:
            self._run.stop(abandon=True)
        self._run = None

    def _follow(self, run: FindRun) -> None:
        """Move the sliders to the best values so far."""
        if run is not self._run:
            return
        errors = {name: found.error for name, found in run.answer.found.items()} if run.answer else {}
        self._belongs_to = None
        with suppress(InputError):
            self._state.change({name: _rounded(value, errors.get(name)) for name, value in run.best.items()})
        self._belongs_to = self._settings()
        if not run.running:
            self._result.object = (
                _words(run.answer) if run.answer else alert(in_page_words(run.failure), "error")
            )
            self._output.shows(self._belongs_to)
        self._refresh()

    def _refresh(self) -> None:
        is_hidden = self._options.focus != "find"
        if self._belongs_to and (is_hidden or self._belongs_to != self._settings()):
            self._abandon()  # the visitor has taken over
        if is_hidden:
            return
        put(self._free, choices=[[name, name] for name in self._usual_bounds()])
        self._show_free()
        measure = next(iter(self._state.case.problem.measure.active), "u(0, 0)")
        label, example = _BOXES[self._options.find_kind]
        put(self._wanted, label=label, placeholder=example.format(measure))
        run, status = self._run if self.running else None, Markup()
        if run:
            status = tag(
                "p", tag("progress", aria_label="Progress"), run.summary, kind="progress", role="status"
            )
        elif not (self._options.find_free and self._options.find_wanted):
            status = note("Choose what is free, and type what is wanted.")
        else:
            try:
                question_of(self._state.case, self._options)
            except InputError as error:
                status = alert(in_page_words(error), "error")
        put(self._status, object=status)
        set_waiting([self._start], bool(status))
        put(self._stop, visible=run is not None)
