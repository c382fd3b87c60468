"""One visitor's state. Widgets write it, views read it, and the link mirrors it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import cast

import param

from dashboards.server.sketching import Drawing, Result, Sketch
from dashboards.state.lessons import Lesson, neighbour, short_name
from dashboards.state.links import Snapshot, left_out, query_of, read_settings, settings_in
from dashboards.state.options import DEFAULTS, Options, read_option, unknown_columns
from dashboards.state.visit import Visit
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.fields import (
    FORMULAS,
    LEFT_OUT,
    LET,
    MEASURE,
    MULTIPLIER,
    SIZES,
    TABLE,
    Scalar,
    members,
)
from tricomi_core.cases.problem import DATA, preset_problem
from tricomi_core.cases.readers import domain
from tricomi_core.failures import TricomiError, quoted
from tricomi_core.formulas.tables import Table
from tricomi_core.results.search import Search
from tricomi_core.results.solution import Solution
from tricomi_core.results.solving import Progress
from tricomi_core.theory.choice import chosen_multiplier, multiplier_of
from tricomi_core.theory.constants import PaperConstants, constants

_OF_U_H = ("solution", "surface", "flow")  # the views that have something to show before the estimate


def _lost_data(before: Problem, after: Problem) -> dict[str, str]:
    """The typed formulas that a change has put out of use: f and g by an exact solution, or it by them."""
    if before is after or bool(before.exact) == bool(after.exact):
        return {}
    usual = preset_problem(before.preset)
    typed = (
        name for name in DATA if before.general(name) not in {None, "0", usual.exact and usual.general(name)}
    )
    return {name: before.general(name) for name in typed}


class State(param.Parameterized):
    """The case, the options and the lesson, with the last solution. A new case is solved at once."""

    case: param.Parameter[Case] = param.Parameter()
    pinned: param.Parameter[Case | None] = param.Parameter(None)
    solution: param.Parameter[Solution | None] = param.Parameter(
        None, doc="The last good one, perhaps of an earlier case."
    )
    lesson: param.Parameter[str | None] = param.Parameter(None)
    step = param.Integer(1)
    notices = param.List([], doc="What was wrong with a link or a file.")
    restores = param.Integer(0, doc="Counts the times that everything was set at once.")
    leaps = param.Integer(0, doc="Counts the changes that lose something typed, which Back must undo.")

    def __init__(self, visit: Visit, lessons: Mapping[str, Lesson], query: str = "") -> None:
        param.Parameterized.__init__(self)
        self.visit, self.lessons, self.options = visit, lessons, Options()
        self.param.watch(lambda _: self._follow_case(), "case")
        self._before_lesson: Snapshot | None = None
        self._search: Search | None = None
        self._presets = 0  # chosen so far
        self._set_aside: dict[str, str] = {}  # the f and g that an exact solution has taken the place of
        self._awaiting: dict[str, str] = {}  # a link's settings that lack a table which was too long for it
        self.drawings: dict[Sketch, Drawing] = {}  # those that came with `solution`
        self.open(query)

    def open(self, query: str) -> None:
        """Show what a link holds, and name the parts of it that are wrong."""
        settings = settings_in(query)
        known = {name: self._in_full(text) for name, text in settings.items()}
        snapshot, complaints = read_settings(known)
        names = {name.strip().lower() for name in settings}
        self.restore(self._with_known_step(snapshot, complaints, "view" in names))
        self.notices = [f"This part of the link was left out. {complaint}" for complaint in complaints]
        if any(text.startswith(LEFT_OUT) for text in known.values()):
            applied = self.case.differences()
            self._awaiting = {
                name: text
                for name, text in known.items()
                if name not in applied and (name in {*FORMULAS, *SIZES} or name.startswith(MEASURE))
            }

    def _in_full(self, text: str) -> str:
        """A link's setting, or the table that it stands for, if the server still has that."""
        return str(self.visit.service.tables.get(text) or text) if text.startswith(LEFT_OUT) else text

    def _with_known_step(self, snapshot: Snapshot, complaints: list[str], names_view: bool) -> Snapshot:
        if snapshot.lesson is None:
            return replace(snapshot, step=None)
        # Of two files with one name after their numbers, a link with that name has always meant the last.
        names = {short_name(name): name for name in self.lessons} | {name: name for name in self.lessons}
        if snapshot.lesson not in names:
            complaints.append(
                f"lesson: {quoted(snapshot.lesson)} is not known; choose from {', '.join(self.lessons)}."
            )
            return replace(snapshot, lesson=None, step=None)
        lesson = names[snapshot.lesson]
        count = len(self.lessons[lesson].steps)
        step = snapshot.step or "1"
        if step not in map(str, range(1, count + 1)):
            complaints.append(f"step: {quoted(step)} is not in this lesson; give one from 1 to {count}.")
            step = "1"
        # A lesson and a step alone open that step. Settings beside them are what the link is to show.
        rest = replace(snapshot, lesson=None, step=None, options=snapshot.options | {"present": False})
        if rest == Snapshot() and not names_view:
            return self._step(lesson, int(step), snapshot.options["present"])
        return replace(snapshot, lesson=lesson, step=step)

    def _step(self, lesson: str, number: int, present: bool) -> Snapshot:
        snapshot = self.lessons[lesson].steps[number - 1].snapshot
        options = snapshot.options | {"present": present}
        return replace(snapshot, options=options, lesson=lesson, step=str(number))

    def restore(self, snapshot: Snapshot) -> None:
        if self.lesson is None or snapshot.lesson is None:
            self._before_lesson = self.snapshot if self.restores and snapshot.lesson else None
        self._set_aside, self._awaiting = {}, {}
        # The options' watchers run last, so no view sees new options with the old case.
        with param.parameterized.batch_call_watchers(self.options):
            self.options.param.update(**deepcopy(snapshot.options))
            self.param.update(
                case=snapshot.case,
                pinned=snapshot.pinned,
                lesson=snapshot.lesson,
                step=int(snapshot.step or 1),
                notices=[],
                restores=self.restores + 1,
            )

    def go_to(self, lesson: str | None, step: int = 1) -> None:
        """Open a step of a lesson. Closing the lesson gives back what was there before it."""
        if lesson is None:
            earlier = self._before_lesson or replace(self.snapshot, lesson=None)
            self.restore(replace(earlier, options=earlier.options | {"present": self.options.present}))
        elif 1 <= step <= len(self.lessons[lesson].steps):
            self.restore(self._step(lesson, step, self.options.present))

    def turn(self, by: int) -> None:
        """Go to the next step of the lessons (1), or the one before (−1)."""
        if self.lesson and (place := neighbour(self.lessons, (self.lesson, self.step), by)):
            self.go_to(*place)

    def load(self, case: Case) -> None:
        """Replace the case, as by a file."""
        self._set_aside, self._awaiting = {}, {}
        self.param.update(case=case, notices=[], restores=self.restores + 1, leaps=self.leaps + 1)

    def reset(self) -> None:
        """Go back to the defaults, but in the same view and lesson, and with the pin kept."""
        self.leaps += 1
        kept = {"view": self.options.view, "present": self.options.present}
        self.restore(
            Snapshot(options=DEFAULTS | kept, pinned=self.pinned, lesson=self.lesson, step=str(self.step))
        )

    @property
    def replacements(self) -> int:
        """A count that rises whenever a link, a step, a file or a preset replaces the problem."""
        return self.restores + self._presets

    @property
    def snapshot(self) -> Snapshot:
        options = {name: getattr(self.options, name) for name in DEFAULTS}
        return Snapshot(self.case, options, self.pinned, self.lesson, str(self.step))

    @property
    def query(self) -> str:
        return query_of(self.snapshot)

    @property
    def tied(self) -> bool:
        return not self.options.untied and self.case.method.gamma2 == self.case.method.gamma3

    @property
    def multiplier(self) -> dict[str, float]:
        return multiplier_of(*self.case)._asdict()

    def value(self, name: str) -> Scalar | None:
        """What a control shows."""
        if name in FORMULAS:
            return cast("str | None", self.case.problem.general(name))
        if name in SIZES:  # with its formula, if it has one
            return cast("float", getattr(self.case.problem, name))
        value = self.multiplier[name] if name in MULTIPLIER else self.case.values().get(members(name)[0])
        return None if isinstance(value, Table) else value

    def change(self, changes: Mapping[str, object]) -> None:
        """Change some fields of the case. If that raises `InputError`, nothing has changed."""
        if any(changes.get(name) is not None for name in MULTIPLIER):
            changes = {**self.multiplier, **changes}  # the other constants stay as they are shown
        if "preset" in changes:
            changes = {**dict.fromkeys(MULTIPLIER), **changes}
        shared = {name: value for name, value in changes.items() if name in self._shared}
        pinned = self.pinned.changed(shared) if self.pinned and shared else self.pinned
        case = self.case.changed(changes)
        if self._awaiting and any(name.startswith(TABLE) for name in changes):
            case = case.with_valid(self._awaiting)[0]
            self._awaiting = {
                name: text for name, text in self._awaiting.items() if name not in case.differences()
            }
        if case.method.max_rounds and "max_rounds" not in changes and case.unmeasured != self.case.unmeasured:
            case = case.changed({"max_rounds": None})  # it was another search that was stopped
        lost = _lost_data(self.case.problem, case.problem)
        if "preset" in changes:
            self._presets, self._set_aside, self._awaiting = self._presets + 1, {}, {}
        elif lost and case.problem.exact:
            self._set_aside = lost
        self.param.update(
            case=case, pinned=pinned, notices=[], leaps=self.leaps + bool(lost or "preset" in changes)
        )

    @property
    def without_exact(self) -> dict[str, str]:
        """The changes that take the exact solution away. They bring back the f and g that it replaced."""
        return {"source": "0", **self._set_aside}

    def operate(self, settings: Mapping[str, str]) -> None:
        """Do what the controls of some fields and options do with these texts. Raises `InputError`."""
        options = {name: read_option(name, text) for name, text in settings.items() if name in DEFAULTS}
        if fields := {name: text for name, text in settings.items() if name not in options}:
            self.change(fields)
        self.options.param.update(**options)

    @property
    def _shared(self) -> set[str]:
        """The constants that move the pinned case too."""
        return {LET + name.strip() for name in self.options.shared.split(",")}

    def pin(self, case: Case | None) -> None:
        """Keep a case as it is, to compare with, or none."""
        self.options.shared, self.pinned = "", case

    def solve(self) -> None:
        """Ask for the case's solution. A search is kept for as long as only the measures change."""
        if self._search and self._search.case != self.case.unmeasured:
            self._search = None
        service = self.visit.service
        if self.case.method.tol and (self.refining or not service.has_solved(self.case)):
            self._refine()
            return
        future = service.solve(self.case, self.visit.owner, self.options.view in _OF_U_H, self._wanted)
        self.visit.request("solve", future, self._solved)

    def _refine(self) -> None:
        future = self.visit.service.refine(self.case, self._search, self.visit.owner)
        # A later round that fails leaves the best of the earlier ones.
        self.visit.request("solve", future, self._refined, failed=self._failed if self.refining else None)

    def _failed(self, failure: TricomiError) -> None:
        self.stop(f"a round failed ({failure.cause})")

    def _refined(self, progress: Progress) -> None:
        self._search, self.drawings = progress.search, {}
        self.solution = progress.solution
        if self.refining:
            self._refine()

    @property
    def refining(self) -> bool:
        """Whether a search for the tolerance has a round to show, and goes on."""
        return self._search is not None and not self._search.finished

    def _limit_rounds(self, count: int | None, cause: str | None) -> None:
        """Put a limit on the search into the case, so that its link and its file give these numbers again."""
        case = self.case.changed({"max_rounds": count})
        self._search = self._search and replace(self._search, case=case.unmeasured, cause=cause)
        self.case = case

    def stop(self, cause: str = "you stopped the search") -> None:
        """End the search for the tolerance, with its best result."""
        if self._search and self.refining:
            self._limit_rounds(len(self._search.errors), cause)

    @property
    def is_stopped(self) -> bool:
        """Whether the search has ended short of the tolerance only for its limit of rounds."""
        solution = self.current
        return bool(
            solution and solution.status != "ok" and len(solution.rounds) == self.case.method.max_rounds
        )

    def go_on(self) -> None:
        """Take up a search that was stopped."""
        self._limit_rounds(None, None)

    @property
    def sketch(self) -> Sketch:
        """What the Solution view shows."""
        options = self.options
        cut = options.cut_in(domain(self.case.problem).frame)
        return Sketch(tuple(options.fields()), options.window, cut, "contours" in options.overlays)

    @property
    def _wanted(self) -> Sketch | None:
        return self.sketch if self.options.view == "solution" else None

    def _solved(self, result: Result) -> None:
        solution, self.drawings = result
        self.solution = solution
        if solution.pending and self.current:
            future = self.visit.service.complete(solution, self.visit.owner, self._wanted)
            self.visit.request("solve", future, self._solved)

    def _follow_case(self) -> None:
        for table in (self.case.problem.tables or {}).values():
            self.visit.service.tables.put(left_out(table), table)
        self.solve()
        for name in unknown_columns(self.snapshot.options, self.case):
            setattr(self.options, name, DEFAULTS[name])

    @property
    def current(self) -> Solution | None:
        """The solution, if it is of the present case. Its estimate may be pending."""
        solution = self.solution
        return solution if solution and solution.case.key == self.case.key else None

    @property
    def constants(self) -> PaperConstants | None:
        """The paper's constants for the present case, once its solution has brought the mesh."""
        if solution := self.current:
            return constants(chosen_multiplier(*self.case), solution.polynomial.mesh, self.case.method.gamma2)
        return None

    def on_case(self, callback: Callable[[], object]) -> None:
        """Call back now, and whenever the case has changed or been set anew."""
        self.param.watch(lambda *_: callback(), ["case", "restores"])
        callback()

    def on_change(self, callback: Callable[[], object]) -> None:
        """Call back now, and whenever anything that a link holds, or the solution, has changed."""
        self.param.watch(lambda *_: callback(), ["case", "pinned", "solution", "lesson", "step", "restores"])
        self.options.param.watch(lambda *_: callback(), list(DEFAULTS))
        callback()
