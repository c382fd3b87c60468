"""A problem's fields as a plain value, and its formulas. `Problem` adds the constructor and its checks."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from tricomi_core.cases.constants import Constants, Measures, Tables
from tricomi_core.cases.fields import FIELDS, FLUX, FORMULAS, GROUPS, MEASURE, SIZES, as_given
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.measure_parser import read_measure
from tricomi_core.formulas.points import as_one_formula, is_points
from tricomi_core.formulas.terms import read_terms
from tricomi_core.formulas.tree import Call, Node, Operation, Symbol, replaced, substituted
from tricomi_core.geometry.roof import NAMED_ROOFS
from tricomi_core.resources import PRESETS

_BELOW_THE_AXIS = ("K", "x_left", "x_right")
_OF_A_MODE = {"eigenvalue": "eig_real", "eigenvalue_imag": "eig_imag"}


@dataclass(frozen=True, init=False, eq=False)
class Posed:
    """The fields of a `Problem`, and what follows from them without its domain."""

    preset: str
    K: str
    exact: str | None
    source: str | None
    dirichlet: str | None
    roof: str
    d: float
    dirichlet0: str | None
    dirichlet1: str | None
    dirichlet2: str | None
    x_left: float
    x_right: float
    let: Constants | None
    measure: Measures
    tables: Tables | None
    terms: str | None
    flux0: str | None
    flux_on: str | None
    robin: str | None
    mode: int | None
    weight: str | None

    @property
    def _presets_measures(self) -> dict[str, object]:
        """Those of a mode, and the preset's, which lapse with its K or its base: a point may be outside."""
        preset = PRESETS[self.preset]
        same = all(self.general(name) == preset.get(name, FIELDS[name].default) for name in _BELOW_THE_AXIS)
        return {**(_OF_A_MODE if self.mode else {}), **(preset.get("measure", {}) if same else {})}

    @property
    def has_flux(self) -> bool:
        return any(getattr(self, name) for name in FLUX)

    @cached_property
    def own_measures(self) -> dict[str, str]:
        """Those of `measure` that are not as the preset has them."""
        usual = self._presets_measures
        return {name: text for name, text in self.measure.items() if text != usual.get(name, "")}

    @cached_property
    def unmeasured(self) -> Self:
        """The problem that is solved. It is equal whatever is measured, so it is the key of a solve."""
        return self.unchecked(measure=Measures())

    def unchecked(self, **changes: object) -> Self:
        """A copy with other values of some fields, which the caller knows to be valid. It is internal."""
        copy = object.__new__(type(self))
        vars(copy).update(self.__getstate__(), **changes)
        return copy

    @cached_property
    def _question(self) -> tuple[object, ...]:
        stated = (
            getattr(self, field.name) for field in fields(self) if field.name not in {"preset", *GROUPS}
        )
        measures = frozenset(
            (name, text and measure_of(self, text)) for name, text in self.own_measures.items()
        )
        return *stated, used_constants(self, *FORMULAS), measures

    def __getstate__(self) -> dict[str, object]:
        # The fields alone: while a pool's thread pickles this, another may be adding a cached property.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Posed) and self._question == other._question

    def __hash__(self) -> int:
        return hash(self._question)

    def is_presets(self, name: str) -> bool:
        """Whether a field holds the preset's formula that has named constants, in either of its forms."""
        preset = PRESETS[self.preset]
        general = preset.get("general", {})
        return name in general and getattr(self, name) in {preset[name], general[name]}

    def general(self, name: str) -> Any:
        """A field with its constants by name: a size's formula, or a preset's while they are as usual."""
        return (
            PRESETS[self.preset]["general"][name] if self.is_presets(name) else as_given(getattr(self, name))
        )

    @cached_property
    def constants(self) -> dict[str, float]:
        """Those of `let` that change the problem or a measure when they move."""
        used = {name for field in (*FORMULAS, *SIZES) for name in general_formula(self, field).constants}
        used |= {name for text in self.measure.active.values() for name in measure_of(self, text).constants}
        return {name: value for name, value in (self.let or {}).items() if name in used}


def constant_values(problem: Posed) -> Values:
    return *(problem.let or {}).items(), *(problem.tables or {}).items()


def _read(problem: Posed, name: str, given: object) -> Formula:
    text = as_given(given)
    if name == "terms" and text:
        return read_terms(text, constant_values(problem))
    if isinstance(text, str) and is_points(text):
        return as_one_formula(text, constant_values(problem))
    is_formula = isinstance(text, str) and text not in NAMED_ROOFS
    return read_formula(text if is_formula else "0", "xy", constant_values(problem))


def measure_of(problem: Posed, text: str) -> Formula:
    """A measure's tree, with the problem's constants and its other measures. Raises `FormulaError`."""
    return read_measure(text, constant_values(problem), problem.measure.active)


def _spelled_out(problem: Posed, tree: Node) -> Node:
    """A measure's tree with the formulas of K and f in their places. The f of an exact solution has none."""

    def stated(name: str, x: Node, y: Node) -> Node:
        return substituted(
            formula(problem, name).tree, {"x": _spelled_out(problem, x), "y": _spelled_out(problem, y)}
        )

    def replacement(node: Node) -> Node | None:
        match node:
            case Call("K", height):
                return stated("K", Symbol("x"), height)
            case Operation("f", x, y) if not problem.exact:
                return stated("source", x, y)
            case Symbol("f") if not problem.exact:
                return formula(problem, "source").tree
        return None

    return replaced(tree, replacement)


def measure_tree(problem: Posed, text: str) -> Node:
    """A measure as it is evaluated. Raises `FormulaError`."""
    return _spelled_out(problem, measure_of(problem, text).tree)


def formula(problem: Posed, name: str) -> Formula:
    """One of a problem's formulas, in the user's coordinates. One that is not set is 0."""
    return _read(problem, name, getattr(problem, name))


def general_formula(problem: Posed, name: str) -> Formula:
    """`formula`, with a preset's constants by name."""
    return _read(problem, name, problem.general(name))


def used_constants(problem: Posed, *names: str) -> Values:
    """The constants and the tables that some formulas use."""
    if not (values := dict(constant_values(problem))):
        return ()
    formulas = [formula(problem, name) for name in names]
    used = {name for each in formulas for name in (*each.constants, *each.tables)}
    return tuple((name, values[name]) for name in sorted(used))


def formulas_in_use(problem: Posed) -> dict[str, Formula]:
    """All of a problem's formulas and measures, by their fields' names."""
    given = (name for name in (*FORMULAS, *SIZES) if isinstance(as_given(getattr(problem, name)), str))
    measures = {MEASURE + name: measure_of(problem, text) for name, text in problem.measure.active.items()}
    return {name: formula(problem, name) for name in given} | measures


def unused_tables(problem: Posed) -> set[str]:
    return {*(problem.tables or {})}.difference(*(each.tables for each in formulas_in_use(problem).values()))
