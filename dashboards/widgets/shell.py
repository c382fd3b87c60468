"""The bridge to what lies outside the widgets: the address bar, the keyboard, and the template's parts."""

from collections.abc import Callable, Mapping
from typing import Any

from bokeh.core import properties
from bokeh.model import DataModel

from dashboards.state.model import State
from dashboards.state.solving import OWN
from dashboards.widgets.basic import batched, put, stack
from dashboards.widgets.controls import BEYOND_FIELDS, RARER_FIELDS
from tricomi_core.cases.problem import preset_of, preset_problem


class Signals(DataModel):  # type: ignore[misc]
    """What shell.js and the state tell each other.

    It is Bokeh's own kind of model, as every move passes here and a widget of Panel's costs far more.
    """

    query = properties.String()
    before_lesson = properties.Nullable(
        properties.String, help="The query that closing the lesson gives back."
    )
    leaps = properties.Int(0, help="Rises with a query that Back must undo.")
    present = properties.Bool(False)
    busy = properties.Bool(False)
    failed = properties.Bool(False, help="Whether the case has no solution. A playing slider then stops.")
    unfolded = properties.List(properties.String)
    pictures = properties.Int(0, help="How many have been sent.")
    awaited = properties.Int(0, help="The picture whose painting is to be reported.")
    answered = properties.Int(0, help="The last turn of the browser's history that the state has followed.")
    live = properties.Bool(
        False, help="Whether the server's answers reach the page. Until then it takes no input."
    )
    seen = properties.Int(0, help="The browser's word on how many pictures it has painted.")
    request = properties.List(
        properties.Any, help="The browser's: a serial number, a name and its arguments."
    )


class Shell:
    """The server's side of shell.js."""

    def __init__(self, state: State, folded: Mapping[str, Callable[[State], list[Any]]]) -> None:
        """`folded` makes the widgets of each folded section, which is filled when it is first opened."""
        self._state, self._unbuilt, visit = state, dict(folded), state.visit
        self.sections = {name: stack() for name in folded}
        self.signals, self._leaps = Signals(name="shell"), state.leaps
        self.signals.on_change("seen", self._on_seen)
        self.signals.on_change("request", self._on_request)
        visit.later(self._go_live)
        state.on_change(lambda: visit.soon(self._show))
        visit.param.watch(lambda *_: visit.soon(self._show), ["busy", "failures", "pictures", "awaited"])

    def _go_live(self) -> None:
        self._state.visit.saw(self._state.visit.pictures)
        self._show()
        self.signals.live = True

    def _fill(self, section: str) -> None:
        if build := self._unbuilt.pop(section, None):
            self.sections[section].objects = build(self._state)

    def _sections_in_use(self) -> list[str]:
        state, problem = self._state, self._state.case.problem
        usual, method = preset_problem(problem.preset), state.case.method
        in_use = {
            "own": preset_of(problem) is None or bool(problem.tables),
            "refining": (method.tol, method.corners, method.cells) != (None, "auto", "triangles"),
            "beyond": any(getattr(problem, name) for name in BEYOND_FIELDS),
            "tables": bool(problem.tables),
            "rarer": any(problem.general(name) != usual.general(name) for name in RARER_FIELDS),
        }
        return [section for section, used in in_use.items() if used and not state.lesson]

    def _show(self) -> None:
        state, visit, unfolded = self._state, self._state.visit, self._sections_in_use()
        for section in unfolded:
            self._fill(section)
        query, has_leapt, self._leaps = state.query, state.leaps != self._leaps, state.leaps
        if has_leapt and query != self.signals.query:
            self.signals.leaps += 1
        values = {"unfolded": unfolded, "query": query, "present": state.options.present}
        values |= {"busy": visit.busy, "failed": OWN in visit.failures}
        values |= {"before_lesson": state.before_lesson}
        values |= {"pictures": visit.pictures, "awaited": visit.awaited}
        put(self.signals, **values)

    def _on_seen(self, attr: str, old: int, new: int) -> None:
        with batched():
            self._state.visit.saw(new)

    def _on_request(self, attr: str, old: list[Any], new: list[Any]) -> None:
        state = self._state
        actions: dict[str, Callable[[], object]] = {
            "begin": lambda: state.go_to(next(iter(state.lessons))),
            "present": lambda: state.options.param.update(present=not state.options.present),
            "scrolled": lambda: state.visit.param.update(has_scrolled=True),
            "leave": state.visit.leave,
        }
        with batched():
            match new[1:]:
                case ["section", str(section)]:
                    self._fill(section)
                case ["turn", 1 | -1 as by]:
                    state.turn(by)
                case ["recall", str(earlier)] if state.lesson:
                    state.before_lesson = earlier
                    self._show()
                case ["open", str(query), int(turn), *recalled]:  # the browser's Back or Forward
                    state.open(query)
                    if state.lesson and recalled and isinstance(recalled[0], str):
                        state.before_lesson = recalled[0]
                        self._show()
                    state.visit.hurry()
                    self.signals.answered = turn
                case [str(name)] if name in actions:
                    actions[name]()
