"""One visitor's state. Widgets write it, views read it, and the link mirrors it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import cast

import param

from dashboards.server.sketching import Sketcher
from dashboards.state.lessons import Lesson, neighbour
from dashboards.state.links import Snapshot, left_out, query_of, read_settings, settings_in
from dashboards.state.options import DEFAULTS, Options, read_option, unknown_columns
from dashboards.state.visit import Visit
from tricomi_core.cases import Case
from tricomi_core.cases.fields import FORMULAS, LET, MULTIPLIER, SIZES, Scalar, members
from tricomi_core.failures import quoted
from tricomi_core.formulas.tables import Table
from tricomi_core.results.search import Search
from tricomi_core.results.solution import Solution
from tricomi_core.results.solving import Progress
from tricomi_core.theory.choice import chosen_multiplier, multiplier_of
from tricomi_core.theory.constants import PaperConstants, constants

_OF_U_H = ("solution", "surface", "flow")  # the views that have something to show before the estimate
_KEPT_TABLES = 24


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
    leaps = param.Integer(0, doc="Counts the times that the problem was replaced, which Back must undo.")

    def __init__(self, visit: Visit, lessons: Mapping[str, Lesson], query: str = "") -> None:
        param.Parameterized.__init__(self)
        self.visit, self.lessons, self.options = visit, lessons, Options()
        self.param.watch(lambda _: self._follow_case(), "case")
        self._before_lesson: Snapshot | None = None
        self._search: Search | None = None
        self._tables: dict[str, Table] = {}  # by what stands for them in a link, so that Back finds them
        self.sketch: Callable[[], Sketcher | None] = lambda: None  # what the view is going to draw
        self.open(query)

    def open(self, query: str) -> None:
        """Show what a link holds, and name the parts of it that are wrong."""
        settings = settings_in(query)
        known = {name: str(self._tables.get(text, text)) for name, text in settings.items()}
        snapshot, complaints = read_settings(known)
        names = {name.strip().lower() for name in settings}
        self.restore(self._with_known_step(snapshot, complaints, "view" in names))
        self.notices = [f"This part of the link was left out. {complaint}" for complaint in complaints]

    def _with_known_step(self, snapshot: Snapshot, complaints: list[str], names_view: bool) -> Snapshot:
        if snapshot.lesson is None:
            return replace(snapshot, step=None)
        if snapshot.lesson not in self.lessons:
            complaints.append(
                f"lesson: {quoted(snapshot.lesson)} is not known; choose from {', '.join(self.lessons)}."
            )
            return replace(snapshot, lesson=None, step=None)
        count = len(self.lessons[snapshot.lesson].steps)
        step = snapshot.step or "1"
        if step not in map(str, range(1, count + 1)):
            complaints.append(f"step: {quoted(step)} is not in this lesson; give one from 1 to {count}.")
            step = "1"
        # A lesson and a step alone open that step. Settings beside them are what the link is to show.
        rest = replace(snapshot, lesson=None, step=None, options=snapshot.options | {"present": False})
        if rest == Snapshot() and not names_view:
            return self._step(snapshot.lesson, int(step), snapshot.options["present"])
        return replace(snapshot, step=step)

    def _step(self, lesson: str, number: int, present: bool) -> Snapshot:
        snapshot = self.lessons[lesson].steps[number - 1].snapshot
        options = snapshot.options | {"present": present}
        return replace(snapshot, options=options, lesson=lesson, step=str(number))

    def restore(self, snapshot: Snapshot) -> None:
        if self.lesson is None or snapshot.lesson is None:
            self._before_lesson = self.snapshot if self.restores and snapshot.lesson else None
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
        return self.restores + self.leaps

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
        self.param.update(
            case=self.case.changed(changes),
            pinned=pinned,
            notices=[],
            leaps=self.leaps + ("preset" in changes),
        )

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
        self._search = None
        if self.case.method.tol and not self.visit.service.has_solved(self.case):
            self._refine()
            return
        future = self.visit.service.solve(
            self.case, self.visit.owner, self.options.view in _OF_U_H, self.sketch()
        )
        self.visit.request("solve", future, self._solved)

    def _refine(self) -> None:
        future = self.visit.service.refine(self.case, self._search, self.visit.owner)
        # A later round that fails leaves the best of the earlier ones.
        self.visit.request("solve", future, self._refined, failed=self._failed if self._search else None)

    def _failed(self, message: str) -> None:
        self.stop(f"a round failed ({message.partition(';')[0].rstrip('.')})")

    def _refined(self, progress: Progress) -> None:
        self._search, self.solution = progress
        if self.refining:
            self._refine()

    @property
    def refining(self) -> bool:
        """Whether a search for the tolerance has a round to show, and goes on."""
        return self._search is not None and not self._search.finished

    def stop(self, cause: str = "you stopped the search") -> None:
        """End the search for the tolerance, with its best result."""
        if self._search and self.refining:
            self._search = self._search.stopped(cause)
            self.visit.drop("solve")
            future = self.visit.service.conclude(self.case, self._search, self.visit.owner)
            self.visit.request("solve", future, self._refined)

    def _solved(self, solution: Solution) -> None:
        self.solution = solution
        if solution.pending and self.current:
            future = self.visit.service.complete(solution, self.visit.owner, self.sketch())
            self.visit.request("solve", future, self._solved)

    def _follow_case(self) -> None:
        tables = (self.case.problem.tables or {}).values()
        self._tables = dict(
            [*self._tables.items(), *((left_out(table), table) for table in tables)][-_KEPT_TABLES:]
        )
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
