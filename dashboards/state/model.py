"""One visitor's state. Widgets write it, views read it, and the link mirrors it."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace

import param

from dashboards.server.sketching import Sketch
from dashboards.state.lessons import Lesson, neighbour, short_name
from dashboards.state.links import Snapshot, left_out, query_of, read_settings, settings_in
from dashboards.state.options import DEFAULTS, Options, read_option, rounds_of_spaces, unknown_columns
from dashboards.state.solving import OWN, Solves, Solving
from dashboards.state.study_files import shown_study
from dashboards.state.values import lost_data, shown_value, with_vanishing_kept
from dashboards.state.visit import Visit
from tricomi_core.cases import Case
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.fields import (
    FORMULAS,
    LEFT_OUT,
    LET,
    MEASURE,
    MULTIPLIER,
    SIZES,
    SPACES,
    TABLE,
    Scalar,
)
from tricomi_core.cases.readers import domain
from tricomi_core.failures import InputError, TricomiError, quoted
from tricomi_core.results.solution import Solution
from tricomi_core.theory.choice import chosen_multiplier, multiplier_of
from tricomi_core.theory.constants import PaperConstants, constants

OF_U_H = ("solution", "surface", "flow")  # the views that have something to show before the estimate
_SHOWN = ["case", "pinned", "solution", "news", "lesson", "step", "restores"]
PINNED, CURRENT = "Pinned", "Current"


class State(param.Parameterized):
    """The case, the options and the lesson, with the last solution. A new case is solved at once."""

    case: param.Parameter[Case] = param.Parameter()
    pinned: param.Parameter[Case | None] = param.Parameter(None)
    solution: param.Parameter[Solution | None] = param.Parameter(
        None, doc="The last good one, perhaps of an earlier case."
    )
    news = param.Integer(0, doc="Counts the solutions of the cases that stand beside it.")
    lesson: param.Parameter[str | None] = param.Parameter(None)
    step = param.Integer(1)
    notices = param.List([], doc="What was wrong with a link or a file.")
    restores = param.Integer(0, doc="Counts the times that everything was set at once.")
    leaps = param.Integer(0, doc="Counts the changes that lose something typed, which Back must undo.")

    def __init__(self, visit: Visit, lessons: Mapping[str, Lesson], query: str = "") -> None:
        param.Parameterized.__init__(self)
        self.visit, self.lessons, self.options = visit, lessons, Options()
        self.solves = Solves(visit, self._take_solution, self._limit_rounds, self._wanted)
        self.param.watch(lambda _: self._follow_case(), "case")
        self.param.watch(lambda _: self._follow_comparison(), "pinned")
        self.options.param.watch(lambda *_: self._follow_comparison(), ["view", "spaces_rounds"])
        self.before_lesson: str | None = None  # the query that closing the lesson gives back
        self._presets = 0  # chosen so far
        self._set_aside: dict[str, str] = {}  # the f and g that an exact solution has taken the place of
        self._awaiting: dict[str, str] = {}  # a link's settings that lack a table which was too long for it
        self.open(query)

    def open(self, query: str) -> None:
        """Show what a link holds, and name the parts of it that are wrong."""
        snapshot, complaints, known = self._read(query)
        names = {name.strip().lower() for name in known}
        self.restore(self._with_known_step(snapshot, complaints, "view" in names))
        self.notices = [f"This part of the link was left out. {complaint}" for complaint in complaints]
        if any(text.startswith(LEFT_OUT) for text in known.values()):
            applied = self.case.differences()
            self._awaiting = {
                name: text
                for name, text in known.items()
                if name not in applied and (name in {*FORMULAS, *SIZES} or name.startswith(MEASURE))
            }

    def _read(self, query: str) -> tuple[Snapshot, list[str], dict[str, str]]:
        """What a link holds, what is wrong with it, and its settings with their tables in full."""
        settings = {name: self._in_full(text) for name, text in settings_in(query).items()}
        return *read_settings(settings), settings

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
            self.before_lesson = self.query if self.restores and snapshot.lesson else None
        self._set_aside, self._awaiting = {}, {}
        self._set(
            deepcopy(snapshot.options),
            case=snapshot.case,
            pinned=snapshot.pinned,
            lesson=snapshot.lesson,
            step=int(snapshot.step or 1),
            notices=[],
            restores=self.restores + 1,
        )

    def _set(self, options: Mapping[str, object], **values: object) -> None:
        # The options' watchers run last, so no view sees new options with the old case.
        with param.parameterized.batch_call_watchers(self.options):
            self.options.param.update(**options)
            self.param.update(**values)

    def go_to(self, lesson: str | None, step: int = 1) -> None:
        """Open a step of a lesson. Closing the lesson gives back what was there before it."""
        if lesson is None:
            earlier = self.snapshot if self.before_lesson is None else self._read(self.before_lesson)[0]
            earlier = replace(earlier, lesson=None, step=None)
            self.restore(replace(earlier, options=earlier.options | {"present": self.options.present}))
        elif 1 <= step <= len(self.lessons[lesson].steps):
            self.restore(self._step(lesson, step, self.options.present))

    def turn(self, by: int) -> None:
        """Go to the next step of the lessons (1), or the one before (−1)."""
        if self.lesson and (place := neighbour(self.lessons, (self.lesson, self.step), by)):
            self.go_to(*place)

    def load(self, case: Case, axes: Sequence[Axis] = ()) -> None:
        """Replace the case, as by a file, and show the study of any axes."""
        self._set_aside, self._awaiting, notices = {}, {}, []
        try:
            case, study = shown_study(case, axes) if axes else (case, {})
        except InputError as refusal:
            study, notices = {}, [str(refusal)]
        options = self.options.outlived_by(case.problem, is_new=True) | study
        self._set(options, case=case, notices=notices, restores=self.restores + 1, leaps=self.leaps + 1)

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
        return shown_value(self.case, name)

    def change(self, changes: Mapping[str, object]) -> None:
        """Change some fields of the case. If that raises `InputError`, nothing has changed."""
        if any(changes.get(name) is not None for name in MULTIPLIER):
            changes = {**self.multiplier, **changes}  # the other constants stay as they are shown
        if "preset" in changes:
            changes = {**dict.fromkeys(MULTIPLIER), **changes}
        shared = {name: value for name, value in changes.items() if name in self._shared}
        pinned = self.pinned.changed(shared) if self.pinned and shared else self.pinned
        case = self.case.changed(changes)
        if not changes.keys().isdisjoint(MULTIPLIER):
            case = with_vanishing_kept(case)
        if self._awaiting and any(name.startswith(TABLE) for name in changes):
            case = case.with_valid(self._awaiting)[0]
            self._awaiting = {
                name: text for name, text in self._awaiting.items() if name not in case.differences()
            }
        is_another_search = "max_rounds" not in changes and case.unmeasured != self.case.unmeasured
        if is_another_search and case.method.max_rounds:
            case = case.changed({"max_rounds": None})
        lost = lost_data(self.case.problem, case.problem)
        if "preset" in changes:
            self._presets, self._set_aside, self._awaiting = self._presets + 1, {}, {}
        elif lost and (case.problem.exact or case.problem.mode):
            self._set_aside = lost
        options = self.options.outlived_by(case.problem, is_new="preset" in changes)
        self._set(
            options | ({"spaces_rounds": ""} if is_another_search else {}),
            case=case,
            pinned=pinned,
            notices=[],
            leaps=self.leaps + bool(lost or "preset" in changes),
        )

    @property
    def without_exact(self) -> dict[str, str]:
        """The changes that take the exact solution away. They bring back the f and g that it replaced."""
        return {"source": "0"} | {name: text for name, text in self._set_aside.items() if name != "exact"}

    @property
    def without_mode(self) -> dict[str, str | None]:
        """Likewise for an eigenfunction."""
        return {"mode": None, **self._set_aside} if self.case.problem.mode else {}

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

    @property
    def compared_cases(self) -> dict[str, Case]:
        """The cases that the view shows side by side, by their titles."""
        case = self.case
        if self.options.view == "pinned":
            return ({PINNED: self.pinned} if self.pinned else {}) | {CURRENT: case}
        if self.options.view != "spaces":
            return {}
        rounds = rounds_of_spaces(self.options.spaces_rounds) | {case.method.space: case.method.max_rounds}
        return {
            title: case.changed({"space": space, "max_rounds": rounds.get(space)})
            for space, title in SPACES.items()
        }

    @property
    def own_title(self) -> str:
        """That of the page's own case among `compared_cases`."""
        return SPACES[self.case.method.space] if self.options.view == "spaces" else CURRENT

    def stop(self) -> None:
        """End every search for a tolerance, with its best result."""
        self._limit_rounds(self.solves.searching, "you stopped the search")

    def go_on(self) -> None:
        """Take up the searches that were stopped."""
        self._limit_rounds(self.solves.stopped, None)

    def _limit_rounds(self, solvings: list[Solving], cause: str | None) -> None:
        """Put the searches' limits into the settings, so that a link or a file gives these numbers again."""
        cases = {each.channel: each.limited(cause) for each in solvings}
        own, pinned = cases.pop(OWN, self.case), cases.pop(PINNED, self.pinned)
        rounds = rounds_of_spaces(self.options.spaces_rounds)
        rounds |= {case.method.space: case.method.max_rounds for case in cases.values()}
        text = ",".join(f"{space}:{count}" for space, count in rounds.items() if count)
        self._set({"spaces_rounds": text}, case=own, pinned=pinned)

    @property
    def sketch(self) -> Sketch:
        """What the Solution view shows."""
        options = self.options
        cut = options.cut_in(domain(self.case.problem).frame)
        is_wide = self.is_talk and options.window is not None
        return Sketch(tuple(options.fields()), options.window, cut, "contours" in options.overlays, is_wide)

    @property
    def is_talk(self) -> bool:
        """Whether a lesson is open or Present is on. The pictures then carry no more than they must."""
        return bool(self.lesson or self.options.present)

    def _wanted(self) -> tuple[bool, Sketch | None]:
        view = self.options.view
        return view in OF_U_H, self.sketch if view == "solution" else None

    def _take_solution(self, solving: Solving) -> None:
        if solving.channel == OWN:
            self.solution = solving.solution
        else:
            self.news += 1

    def _follow_case(self) -> None:
        for table in (self.case.problem.tables or {}).values():
            self.visit.service.tables.put(left_out(table), table)
        self.solves.solve(self.case)
        self._follow_comparison()
        for name in unknown_columns(self.snapshot.options, self.case):
            setattr(self.options, name, DEFAULTS[name])

    def _follow_comparison(self) -> None:
        cases = self.compared_cases
        self.solves.solve_beside({title: cases[title] for title in cases if title != self.own_title})

    def outcome(self, title: str, case: Case) -> Solution | TricomiError | None:
        """`Solves.outcome`, for one of `compared_cases`."""
        return self.solves.outcome(OWN if title == self.own_title else title, case)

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
        self.param.watch(lambda *_: callback(), _SHOWN)
        self.options.param.watch(lambda *_: callback(), list(DEFAULTS))
        callback()
