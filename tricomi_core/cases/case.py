"""A problem with a method, to and from the flat names that flags, links and files use."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from tricomi_core.cases.fields import FIELDS, MULTIPLIER, Value, field_named, members
from tricomi_core.cases.method import Method
from tricomi_core.cases.problem import DATA, Problem, has_smooth_solution
from tricomi_core.failures import InputError

PROBLEM_FIELDS = tuple(field.name for field in fields(Problem))


class Case(NamedTuple):
    """A problem with the method that solves it."""

    problem: Problem
    method: Method

    @classmethod
    def of(cls, values: Mapping[str, object]) -> "Case":
        named: dict[str, Any] = {field_named(name).name: value for name, value in values.items()}
        problem = {name: named.pop(name) for name in PROBLEM_FIELDS if name in named}
        return cls(Problem(**problem), Method(**named))

    def values(self) -> dict[str, Value]:
        """Every field that is set."""
        stored = {**vars(self.problem), **vars(self.method)}
        return {name: value for name, value in stored.items() if value is not None}

    def differences(self) -> dict[str, Value]:
        """The fewest fields from which `Case.of` rebuilds this case."""
        own = self.values()
        defaults = Case(Problem(preset=self.problem.preset), Method()).values()
        defaults["preset"] = str(FIELDS["preset"].default)
        changed = {name: value for name, value in own.items() if defaults.get(name) != value}
        if "gamma2" in changed and own["gamma2"] == own["gamma3"]:
            del changed["gamma3"]
            return {"gamma23" if name == "gamma2" else name: value for name, value in changed.items()}
        return changed

    def changed(self, changes: Mapping[str, object]) -> "Case":
        return Case.of(overridden(self.values(), changes))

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


def overridden(values: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """`values` with `changes` on top, less whatever a change makes obsolete."""
    named = {field_named(name).name: value for name, value in changes.items()}
    obsolete: set[str] = set()
    for name, value in named.items():
        obsolete.update(members(name))
        if name == "preset":
            obsolete.update(PROBLEM_FIELDS)
        elif name in DATA:
            obsolete.update(DATA if name == "exact" else ["exact"])
        elif name in MULTIPLIER and value is None:
            obsolete.update(MULTIPLIER)
    return {name: value for name, value in values.items() if name not in obsolete} | named
