"""A problem with a method, to and from the flat names that flags, links and files use."""

from collections.abc import Hashable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from tricomi_core.cases.constants import Constants, measure_texts, table_pairs
from tricomi_core.cases.fields import (
    FIELDS,
    GROUPS,
    LET,
    MEASURE,
    MULTIPLIER,
    TABLE,
    Value,
    as_given,
    field_named,
    members,
)
from tricomi_core.cases.method import Method
from tricomi_core.cases.problem import DATA, Problem, preset_problem
from tricomi_core.cases.readers import has_smooth_solution, usual_height
from tricomi_core.failures import InputError, quoted

PROBLEM_FIELDS = tuple(field.name for field in fields(Problem))
_METHOD_FIELDS = {"gamma23", *(field.name for field in fields(Method))}
_GROUP_OF = {prefix: group for group, prefix in GROUPS.items()}


class Case(NamedTuple):
    """A problem with the method that solves it."""

    problem: Problem
    method: Method

    @classmethod
    def from_arguments(cls, problem: object, method: Method | None) -> "Case":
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
        named = nested(flattened(values))
        problem = {name: named.pop(name) for name in PROBLEM_FIELDS if name in named}
        return cls(Problem(**problem), Method(**named))

    def values(self) -> dict[str, Value]:
        """Every field that is set."""
        stored = {name: as_given(getattr(self.problem, name)) for name in PROBLEM_FIELDS} | vars(self.method)
        for group, prefix in GROUPS.items():
            stored |= {f"{prefix}.{name}": value for name, value in (stored.pop(group) or {}).items()}
        return {name: value for name, value in stored.items() if value is not None}

    @property
    def key(self) -> Hashable:
        """What tells this case from any other, even from an equal one with another preset's measures."""
        return tuple(self.values().items())

    @property
    def unmeasured(self) -> "Case":
        return Case(self.problem.unmeasured, self.method)

    def given(self) -> dict[str, Value]:
        """The values, less the preset's measures and a usual height, which follow a change of base."""
        usual = {MEASURE + name for name in self.problem.measure.keys() - self.problem.own_measures.keys()}
        usual |= {"d"} if as_given(self.problem.d) == usual_height(self.problem) else set()
        return {name: value for name, value in self.values().items() if name not in usual}

    def differences(self) -> dict[str, Value]:
        """The fewest fields from which `Case.of` rebuilds this case."""
        own = self.given()
        defaults = Case(preset_problem(self.problem.preset), Method()).given()
        defaults["preset"] = str(FIELDS["preset"].default)
        defaults.pop("d", None)
        changed = {name: value for name, value in own.items() if defaults.get(name) != value}
        # A preset's formula is written out anew when its constants move, and that is no difference.
        changed = {name: value for name, value in changed.items() if not self.problem.is_presets(name)}
        if "gamma2" in changed and own["gamma2"] == own["gamma3"]:
            del changed["gamma3"]
            return {"gamma23" if name == "gamma2" else name: value for name, value in changed.items()}
        return changed

    def changed(self, changes: Mapping[str, object]) -> "Case":
        """This case with some fields replaced. Raises `InputError`."""
        if (
            flattened(changes).keys() <= _METHOD_FIELDS
        ):  # a slider's usual move, which need not read the problem
            method = {name: value for name, value in vars(self.method).items() if value is not None}
            return Case(self.problem, Method(**nested(overridden(method, changes))))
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
        pending = sorted(changes, key=lambda name: (name.lower() != "preset", not name.startswith(TABLE)))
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
    if method.corners == "auto":
        return method.cells == "triangles" and not has_smooth_solution(problem)
    return method.corners == "graded"


def flattened(values: Mapping[str, object]) -> dict[str, object]:
    """Values by their fields' own names, with those of a group as let.NAME, table.NAME or measure.NAME."""
    flat: dict[str, object] = {}
    for name, value in values.items():
        if name.strip().lower() == "let":
            flat |= {LET + constant: number for constant, number in Constants(value).items()}
        elif name.strip().lower() == "measure":
            flat |= {MEASURE + measure: text for measure, text in measure_texts(value).items()}
        elif name.strip().lower() in {"table", "tables"}:
            flat |= {TABLE + table: rows for table, rows in table_pairs(value)}
        else:
            flat[field_named(name).name] = value
    # Here, and not by `Problem`, which would take a link's text for a path.
    return {
        name: field_named(name).read(value) if name.startswith(TABLE) and value is not None else value
        for name, value in flat.items()
    }


def nested(values: Mapping[str, object]) -> dict[str, Any]:
    """Flat values as the keywords of `Problem` and `Method`: each group is one dictionary."""
    keywords: dict[str, Any] = {}
    for name, value in values.items():
        prefix, dot, member = name.partition(".")
        (keywords.setdefault(_GROUP_OF[prefix], {}) if dot else keywords)[member or name] = value
    return keywords


def overridden(values: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """`values` with `changes` on top, less whatever a change makes obsolete."""
    named = flattened(changes)
    obsolete: set[str] = set()
    for name, value in named.items():
        obsolete.update(members(name))
        if name == "preset":
            obsolete.update(PROBLEM_FIELDS, (old for old in values if "." in old))
        elif name in DATA and value is not None:
            obsolete.update(DATA if name == "exact" else ["exact"])
            obsolete.update(["mode"] if name == "exact" or str(value) != "0" else [])
        elif name == "mode" and value is not None:
            obsolete.update({*DATA} - {"flux0"})
        elif name in MULTIPLIER and value is None:
            obsolete.update(MULTIPLIER)
    return {name: value for name, value in values.items() if name not in obsolete} | named
