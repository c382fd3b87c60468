"""The bridge to what lies outside the widgets: the address bar, the keyboard, and the template's parts."""

from collections.abc import Callable, Mapping
from typing import Any

import param

from dashboards.state.model import State
from dashboards.widgets.basic import Component, batched, stack
from dashboards.widgets.controls import RARER_FIELDS
from dashboards.widgets.markup import asset
from tricomi_core.cases.problem import preset_of, preset_problem
from tricomi_core.geometry.roof import SCALED_ROOFS


class Shell(Component):
    """An invisible widget, through which shell.js and the state tell each other what has changed."""

    query = param.String()
    present = param.Boolean()
    busy = param.Boolean()
    stale = param.Boolean()
    unfolded = param.List()
    pictures = param.Integer(0, doc="How many have been sent. The browser answers with this number.")
    answered = param.Integer(0, doc="The last turn of the browser's history that the state has followed.")
    live = param.Boolean(doc="Whether the server's answers reach the page. Until then it takes no input.")

    _esm = asset("js/shell.js")

    def __init__(self, state: State, folded: Mapping[str, Callable[[State], list[Any]]]) -> None:
        """`folded` makes the widgets of each folded section, which is filled when it is first opened."""
        super().__init__()
        self._state, self._unbuilt = state, dict(folded)
        self.sections = {name: stack() for name in folded}
        state.visit.later(self._go_live)
        state.on_change(self._show)
        state.visit.param.watch(lambda *_: self._show_visit(), ["busy", "failures", "pictures"])

    def _go_live(self) -> None:
        self.live = True
        self._state.visit.saw(self._state.visit.pictures)

    def _fill(self, section: str) -> None:
        if build := self._unbuilt.pop(section, None):
            self.sections[section].objects = build(self._state)

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            if getattr(self, name) != value:  # even setting the same value is slow
                setattr(self, name, value)

    def _show_visit(self) -> None:
        visit = self._state.visit
        self._set(busy=visit.busy, stale="solve" in visit.failures, pictures=visit.pictures)

    def _show(self) -> None:
        state, case = self._state, self._state.case
        usual = preset_problem(case.problem.preset)
        in_use = {
            "own": preset_of(case.problem) is None
            or (case.problem.d != usual.d and case.problem.roof in SCALED_ROOFS)
            or bool(case.problem.tables),
            "tables": bool(case.problem.tables),
            "rarer": any(case.problem.general(name) != usual.general(name) for name in RARER_FIELDS),
            "multiplier": case.method.b0 is not None or state.options.view == "theory",
        }
        unfolded = [section for section, used in in_use.items() if used and not state.lesson]
        for section in unfolded:
            self._fill(section)
        self._set(unfolded=unfolded, query=state.query, present=state.options.present)
        self._show_visit()

    def _handle_msg(self, data: Any) -> None:
        state = self._state
        actions: dict[str, Callable[[], object]] = {
            "begin": lambda: state.go_to(next(iter(state.lessons))),
            "next": lambda: state.go_to(state.lesson, state.step + 1),
            "back": lambda: state.go_to(state.lesson, state.step - 1),
            "present": lambda: state.options.param.update(present=not state.options.present),
            "leave": state.visit.leave,
        }
        with batched():
            match data:
                case {"pictures": int(count)}:
                    state.visit.saw(count)
                case {"section": str(section)}:
                    self._fill(section)
                case {"query": str(query), "turn": int(turn)}:  # the browser's Back or Forward
                    state.open(query)
                    self.answered = turn
                case str(name) if name in actions:
                    actions[name]()
