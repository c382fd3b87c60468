"""A problem with a method, to and from the flat names that flags, links and files use."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from tricomi_core.cases.constants import Constants
from tricomi_core.cases.fields import FIELDS, LET, MULTIPLIER, Value, field_named, members
from tricomi_core.cases.method import Method
from tricomi_core.cases.problem import DATA, Problem, preset_problem
from tricomi_core.cases.readers import has_smooth_solution, usual_height
from tricomi_core.failures import InputError, quoted

PROBLEM_FIELDS = tuple(field.name for field in fields(Problem))


class Case(NamedTuple):
    """A problem with the method that solves it."""

    problem: Problem
    method: Method

    @classmethod
    def from_arguments(cls, problem: Problem, method: Method | None) -> "Case":
        """The case that a public function was called with. No method means the default one."""
        if not isinstance(problem, Problem):
            raise InputError(
                f'problem: {quoted(problem)} is not a Problem; give one such as Problem(exact="x y").'
            )
        if not isinstance(method, Method | None):
            raise InputError(
                f"method: {quoted(method)} is not a Method; give one such as Method(p=3), or none."
            )
        return cls(problem, method or Method())

    @classmethod
    def of(cls, values: Mapping[str, object]) -> "Case":
        """The case with these fields, and the defaults for the rest."""
        named: dict[str, Any] = flattened(values)
        problem = {name: named.pop(name) for name in PROBLEM_FIELDS if name in named}
        problem["let"] = {
            name.removeprefix(LET): named.pop(name) for name in [*named] if name.startswith(LET)
        }
        return cls(Problem(**problem), Method(**named))

    def values(self) -> dict[str, Value]:
        """Every field that is set."""
        stored = {name: getattr(self.problem, name) for name in PROBLEM_FIELDS} | vars(self.method)
        stored |= {LET + name: value for name, value in (stored.pop("let") or {}).items()}
        return {name: value for name, value in stored.items() if value is not None}

    def given(self) -> dict[str, Value]:
        """The values, less a height that is the usual one, so that it follows a change of base."""
        usual = self.problem.d == usual_height(self.problem)
        return {name: value for name, value in self.values().items() if not (name == "d" and usual)}

    def differences(self) -> dict[str, Value]:
        """The fewest fields from which `Case.of` rebuilds this case."""
        own = self.values()
        defaults = Case(preset_problem(self.problem.preset), Method()).values()
        defaults["preset"] = str(FIELDS["preset"].default)
        defaults["d"] = usual_height(self.problem)
        changed = {name: value for name, value in own.items() if defaults.get(name) != value}
        # A preset's formula is written out anew when its constants move, and that is no difference.
        changed = {name: value for name, value in changed.items() if not self.problem.is_presets(name)}
        if "gamma2" in changed and own["gamma2"] == own["gamma3"]:
            del changed["gamma3"]
            return {"gamma23" if name == "gamma2" else name: value for name, value in changed.items()}
        return changed

    def changed(self, changes: Mapping[str, object]) -> "Case":
        """This case with some fields replaced. Raises `InputError`."""
        return Case.of(overridden(self.given(), changes))

    def with_valid(self, changes: Mapping[str, object]) -> tuple["Case", list[str]]:
        """Apply every change that can be applied, and name the others."""
        try:
            return self.changed(changes), []
        except InputError:
            pass
        case = self
        # The preset goes first, as it resets the problem. A second round takes what only became
        # valid through a later change.
        pending = sorted(changes, key=lambda name: name.lower() != "preset")
        for _ in range(2):
            refusals: dict[str, str] = {}
            for name in pending:
                try:
                    case = case.changed({name: changes[name]})
                except InputError as error:
                    refusals[name] = str(error)
            pending = list(refusals)
        return case, list(refusals.values())


def is_graded(problem: Problem, method: Method) -> bool:
    """Whether the corners are treated, with `auto` decided."""
    return not has_smooth_solution(problem) if method.corners == "auto" else method.corners == "graded"


def flattened(values: Mapping[str, object]) -> dict[str, object]:
    """Values by their fields' own names, with those in `let` as let.NAME."""
    flat: dict[str, object] = {}
    for name, value in values.items():
        if name.strip().lower() == "let":
            flat |= {LET + constant: number for constant, number in Constants(value).items()}
        else:
            flat[field_named(name).name] = value
    return flat


def overridden(values: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """`values` with `changes` on top, less whatever a change makes obsolete."""
    named = flattened(changes)
    obsolete: set[str] = set()
    for name, value in named.items():
        obsolete.update(members(name))
        if name == "preset":
            obsolete.update(PROBLEM_FIELDS, (old for old in values if old.startswith(LET)))
        elif name in DATA and value is not None:
            obsolete.update(DATA if name == "exact" else ["exact"])
        elif name in MULTIPLIER and value is None:
            obsolete.update(MULTIPLIER)
    return {name: value for name, value in values.items() if name not in obsolete} | named
