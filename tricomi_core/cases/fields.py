"""Each field's range, default and help, written once. Sliders, flags, links and files derive from it."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from tricomi_core.cases.table_reader import HOW_TO_SAMPLE, is_file_name, read_table
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.formulas import FormulaError, Values, read_formula
from tricomi_core.formulas.measure_parser import read_measure
from tricomi_core.formulas.measures import WORD
from tricomi_core.formulas.points import is_points, points_text, read_points
from tricomi_core.formulas.printing import number_text
from tricomi_core.formulas.spellings import RESERVED
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.terms import read_terms
from tricomi_core.formulas.tokens import CONSTANT_NAME
from tricomi_core.geometry.roof import NAMED_ROOFS
from tricomi_core.resources import PRESETS

Scalar = str | int | float
Value = Scalar | Table
SPACES = {"standard": "Standard", "quasi-trefftz": "Quasi-Trefftz", "embedded-trefftz": "Embedded Trefftz"}
CORNERS = {"auto": "Auto", "plain": "Plain", "graded": "Graded"}
USUAL_HEIGHT = 0.5
MOST_ROUNDS = 24  # of a search for the tolerance
LET = "let."  # before a named constant's name, it makes a field's
MEASURE = "measure."  # and so before a measure's
TABLE = "table."
GROUPS = {
    "let": "let",
    "measure": "measure",
    "tables": "table",
}  # the fields that hold others, to their prefix
LEFT_OUT = "left-out-"  # with a digest, it stands in a link for a table that is too long


def spelled(value: Value) -> str:
    """A value as text that reads back as the same value."""
    return number_text(value) if isinstance(value, float) else str(value)


_DECIMAL = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


def read_number(name: str, value: object) -> float:
    """A finite number, from a number or from text such as 1e-3, 1/8 or 2^-5."""
    number = math.nan
    if isinstance(value, str) and _DECIMAL.fullmatch(value):  # what a slider sends
        number = float(value)
    elif isinstance(value, str):
        try:
            number = float(read_formula(value.strip(), "")())
        except FormulaError as error:
            remedy = "write decimals with a point" if "," in value else "type one such as 0.5, 1e-3 or 1/8"
            raise InputError(f"{name}: {quoted(value)} is not a number; {remedy}.") from error
    elif isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    if not math.isfinite(number):
        raise InputError(f"{name}: {quoted(value)} is not a finite number; give one such as 0.5.")
    return number + 0.0  # −0.0 and 0.0 must give one cache key


class Derived(float):
    """A number that follows from named constants, with its formula."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        number = super().__new__(cls, value)
        number.text = text
        return number

    def __reduce__(self) -> tuple[object, tuple[float, str]]:
        return Derived, (float(self), self.text)


def as_given(value: Any) -> Any:
    """A field's value, or the formula that it follows from."""
    return value.text if isinstance(value, Derived) else value


def read_point(name: str, text: str) -> tuple[float, float]:
    parts = text.split(",")
    if len(parts) != 2:
        raise InputError(
            f"{name}: {quoted(text)} is not a point; write X,Y with decimal points, as in 0,-0.5."
        )
    return read_number(name, parts[0]), read_number(name, parts[1])


def at_point(function: str, x: float, y: float) -> str:
    """The text of a measure such as u(0, -0.5)."""
    return f"{function}({number_text(x)}, {number_text(y)})"


def _plain(name: object) -> str:
    return re.sub(r"[\s_–-]+", "-", str(name).strip().lower())


def one_of(name: str, value: object, options: Collection[str]) -> str:
    """The option that a value names, whatever its letter case and its dashes. Raises `InputError`."""
    for option in options:
        if _plain(option) == _plain(value):
            return option
    raise InputError(f"{name}: {quoted(value)} is not known; choose from {', '.join(options)}.")


@dataclass(frozen=True)
class NumberField:
    """A field that holds a number within `limits`."""

    name: str
    label: str
    help: str
    default: float | None
    limits: tuple[float, float]
    slider: tuple[float, float] | None  # typed values may go beyond it, up to the limits
    log: bool = False
    whole: bool = False

    def derive(self, value: object, constants: Values) -> float:
        """`read`, for a field that may be a formula in the named constants."""
        text = value.text if isinstance(value, Derived) else value
        if not isinstance(text, str):
            return self.read(value)
        text = " ".join(text.split())
        try:
            formula = read_formula(text, "", constants)
        except FormulaError as error:
            if error.unknown:
                raise error.of_field(self.name) from None
            return self.read(text)
        number = self.read(float(formula())) if formula.constants or formula.tables else self.read(text)
        return Derived(number, text) if formula.constants or formula.tables else number

    def read(self, value: object) -> float:
        number = read_number(self.name, value)
        low, high = self.limits
        if self.whole and not number.is_integer():
            raise InputError(f"{self.name}: {number:g} is not a whole number; give one from {low} to {high}.")
        if not low <= number <= high:
            raise InputError(
                f"{self.name}: {spelled(number)} is out of range; give a value from {low:g} to {high:g}."
            )
        return int(number) if self.whole else number


@dataclass(frozen=True)
class ChoiceField:
    """A field that holds one of some names."""

    name: str
    label: str
    help: str
    default: str
    options: dict[str, str]  # value to label

    def read(self, value: object) -> str:
        return one_of(self.name, value, self.options)


@dataclass(frozen=True)
class FormulaField:
    """A field that holds a formula in `variables`, or one of the `named` shapes."""

    name: str
    label: str
    help: str
    default: str | None
    variables: str
    named: tuple[str, ...] = ()

    def parse(self, text: str, constants: Values) -> None:
        read_formula(text, self.variables, constants)

    def read(self, value: object, constants: Values = ()) -> str:
        if callable(value):
            raise InputError(f"{self.name}: it is a Python function, and a formula is text; {HOW_TO_SAMPLE}.")
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise InputError(f"{self.name}: {quoted(value)} is not a formula; give one as text.")
        text = " ".join(str(value).split())
        if (word := _plain(text).removeprefix("half-")) in self.named:
            return word
        try:
            self.parse(text, constants)
        except FormulaError as error:
            others = (
                f"; the named shapes are {', '.join(self.named)}" if self.named and text.isalpha() else ""
            )
            raise error.of_field(self.name, others) from None
        return text


@dataclass(frozen=True)
class RoofField(FormulaField):
    """A field that holds a formula, a named shape, or a polygon's corners as text or as pairs."""

    def parse(self, text: str, constants: Values) -> None:
        if is_points(text):
            read_points(text, constants)
        else:
            super().parse(text, constants)

    def read(self, value: Any, constants: Values = ()) -> str:
        if not isinstance(value, str):
            with suppress(TypeError):
                value = points_text(value)
        return super().read(value, constants)


@dataclass(frozen=True)
class TermsField(FormulaField):
    """A field that holds a formula which is linear in u, u_x and u_y."""

    def parse(self, text: str, constants: Values) -> None:
        read_terms(text, constants)


@dataclass(frozen=True)
class MeasureField(FormulaField):
    """A field that holds a measure, which may use the `others`. Empty text takes away a preset's."""

    others: Mapping[str, str] | None = None

    def parse(self, text: str, constants: Values) -> None:
        if text:
            read_measure(text, constants, self.others)


@dataclass(frozen=True)
class TableField:
    """A field that holds a table. It never reads a file, as links and uploads set it too."""

    name: str
    label: str
    help: str = "The points and their values, and perhaps their sigma."
    default: None = None

    def read(self, value: object) -> Table:
        if isinstance(value, str) and value.startswith(LEFT_OUT):
            raise InputError(
                f"{self.name}: it was too long for a link, and the server does not have it; open the case "
                "file that holds it, or add the table again and its formulas return."
            )
        if isinstance(value, str) and is_file_name(value):
            raise InputError(
                f"{self.name}: {quoted(value)} is not a table; give its rows, as in 0,1;0.5,2;1,0. "
                "Only --table, the page and Python take a file."
            )
        return read_table(value, self.name, is_stored=True)


Field = NumberField | ChoiceField | FormulaField | TableField


def _penalty(name: str, label: str, text: str, default: float, least: float = 0) -> NumberField:
    return NumberField(name, label, text, default, (least, 1e12), (1e-5, 1e5), log=True)


def _constant(name: str, label: str, text: str, default: float) -> NumberField:
    return NumberField(name, label, text, default, (-1e3, 1e3), (-4, 4))


_TITLES = {name: preset["title"] for name, preset in PRESETS.items()}
_ALL: tuple[Field, ...] = (
    ChoiceField("preset", "Problem", "A named problem; other fields override it.", "paper", _TITLES),
    FormulaField("K", "K(y)", "The coefficient: positive above y = 0, negative below.", "y", "y"),
    FormulaField(
        "exact", "Exact solution u(x, y)", "The source and boundary data follow from it.", None, "xy"
    ),
    FormulaField("source", "Source f(x, y)", "The right-hand side, where no solution is known.", None, "xy"),
    FormulaField("dirichlet", "Boundary data g(x, y)", "Imposed on Γ₀ and Γ₁.", None, "xy"),
    FormulaField(
        "dirichlet0", "g on the roof Γ₀", "There it takes the place of the boundary data.", None, "xy"
    ),
    FormulaField(
        "dirichlet1",
        "g on the characteristic Γ₁",
        "There it takes the place of the boundary data.",
        None,
        "xy",
    ),
    FormulaField("dirichlet2", "g on Γ₂ too", "Data on Γ₂ make the problem generally ill posed.", None, "xy"),
    TermsField("terms", "Lower-order terms", "They join the left side, as in 2 u_x + y u.", None, "xy"),
    FormulaField("flux0", "Flux through Γ₀", "K u_x n_x + u_y n_y + robin · u, in place of u.", None, "xy"),
    FormulaField(
        "flux_on", "Flux only where", "A condition such as x > 0. Elsewhere u is given.", None, "xy"
    ),
    FormulaField("robin", "Robin coefficient", "What multiplies u in the flux's condition.", None, "xy"),
    NumberField(
        "mode",
        "Eigenfunction",
        "Its number, by |λ|, in K u_xx + u_yy + terms + λ · weight · u = 0 with zero data.",
        None,
        (1, 20),
        None,
        whole=True,
    ),
    FormulaField("weight", "Weight", "What multiplies λu for an eigenfunction; by default 1.", None, "xy"),
    RoofField(
        "roof",
        "Roof Γ₀",
        "tent, ellipse, normal (Tricomi's curve), a formula r(x), or corners such as (-1.4, 0.6), (0, 1).",
        "tent",
        "x",
        NAMED_ROOFS,
    ),
    NumberField(
        "d",
        "Height d",
        "Height of the tent or the half ellipse.",
        USUAL_HEIGHT,
        (-math.inf, math.inf),
        (0.1, 2),
    ),
    NumberField(
        "x_left",
        "Left end of the base",
        "Where the boundary meets y = 0 on the left. It may use constants.",
        -1.0,
        (-1e6, 1e6),
        None,
    ),
    NumberField(
        "x_right",
        "Right end of the base",
        "Where the boundary meets y = 0 on the right. It may use constants.",
        1.0,
        (-1e6, 1e6),
        None,
    ),
    ChoiceField(
        "space",
        "Space",
        "All polynomials, or 2p + 1 that nearly solve the equation.",
        "embedded-trefftz",
        SPACES,
    ),
    NumberField("p", "Degree p", "Polynomial degree on each element.", 4, (2, 8), (2, 8), whole=True),
    NumberField(
        "h", "Mesh h", "Target length of an element's edge.", 0.1, (1 / 64, 0.5), (1 / 64, 0.5), log=True
    ),
    NumberField(
        "tol",
        "Tolerance",
        "Refine, starting from p and h, until the relative L² error or its estimate is below this.",
        None,
        (1e-12, 0.5),
        None,
        log=True,
    ),
    NumberField(
        "max_rounds",
        "Most rounds",
        "End the search for the tolerance after so many rounds. The page's Stop sets it.",
        None,
        (1, MOST_ROUNDS),
        None,
        whole=True,
    ),
    ChoiceField(
        "corners",
        "Corners",
        "plain is the paper's method. graded refines the mesh and weights the penalties at the corners. "
        "auto is plain for a smooth exact solution, and graded otherwise.",
        "auto",
        CORNERS,
    ),
    ChoiceField(
        "cells",
        "Cells",
        "The paper's theory allows polygons too. They are no cheaper, and have only plain corners.",
        "triangles",
        {"triangles": "Triangles", "polygons": "Polygons"},
    ),
    _penalty("gamma1", "γ₁", "Penalty on jumps of u, and on u − g.", 10.0, least=1e-12),
    _penalty("gamma2", "γ₂", "Penalty on jumps of the gradient.", 0.1),
    _penalty("gamma3", "γ₃", "Penalty on the tangential derivative of u − g.", 0.1),
    _penalty("gamma23", "γ₂ = γ₃", "Sets both derivative penalties together.", 0.1),
    _penalty("gamma4", "γ₄", "Weight of the least-squares term; 0 turns it off.", 0.0),
    _constant("b0", "b₀", "Constant part of b(x) = b₀ + b₁x.", -2.0),
    _constant("b1", "b₁", "Slope of b(x) = b₀ + b₁x.", 0.5),
    _constant("c0", "c₀", "Constant part of c(y) = c₀ + c₁y.", 1.0),
    _constant("c1", "c₁", "Slope of c(y) = c₀ + c₁y.", 0.25),
)
FIELDS = {field.name: field for field in _ALL}
NUMBERS = {field.name: field for field in _ALL if isinstance(field, NumberField)}
FORMULAS = tuple(name for name, field in FIELDS.items() if isinstance(field, FormulaField))
CHOICES = ("space", "corners", "cells")  # the fields that a study can vary though they are no numbers
FLUX = ("flux0", "flux_on", "robin")  # any of them puts a flux on the roof
SIZES = ("d", "x_left", "x_right")  # the numbers that may be formulas in the constants
PENALTIES = ("gamma1", "gamma2", "gamma3", "gamma4")
MULTIPLIER = ("b0", "b1", "c0", "c1")


def _require_name(group: str, name: str, taken: bool = False) -> None:
    if not CONSTANT_NAME.fullmatch(name):
        raise InputError(
            f"{group}: {quoted(name)} is not a name; use a letter, then up to 15 letters or digits."
        )
    if taken or name.lower() in RESERVED:
        raise InputError(f"{group}: {quoted(name)} already has a meaning in formulas; choose another name.")


def table_field(name: str) -> TableField:
    """The field of a table."""
    _require_name("table", name, taken=bool(WORD.fullmatch(name)))
    return TableField(TABLE + name, name)


def constant_field(name: str) -> NumberField:
    """The field of a named constant."""
    _require_name("let", name)
    return NumberField(LET + name, name, "A named constant.", 1.0, (-1e100, 1e100), None)


# A sweep's columns, and the names that stand for them. This list must not grow, or a stored measure with a
# new field's name would be refused.
_COLUMNS = re.compile(
    r"((l2|h1)(_elliptic|_hyperbolic)?(_relative)?|jump|energy|residual)(_rate)?"
    r"|ndof|status|elements|seconds|only_rounding|estimated|weighted|split|degree|rounds"
    r"|preset|K|exact|source|dirichlet[012]?|roof|d|x_left|x_right|space|p|h|tol|corners|gamma([1-4]|23)|[bc][01]"
)


def measure_field(name: str, others: Mapping[str, str] | None = None) -> MeasureField:
    """The field of a measure, which may use some others."""
    if not CONSTANT_NAME.fullmatch(name):
        raise InputError(
            f"measure: {quoted(name)} is not a name; use a letter, then up to 15 letters or digits, "
            "as in centre=u(0, 0)."
        )
    if _COLUMNS.fullmatch(name):
        raise InputError(f"measure: {quoted(name)} is a column of a sweep already; choose another name.")
    meaning = "A number that is computed from the solution."
    return MeasureField(MEASURE + name, name, meaning, None, "", others=others)


def number_field(name: str) -> NumberField:
    return constant_field(name.removeprefix(LET)) if name.startswith(LET) else NUMBERS[name]


def field_named(name: str) -> Field:
    """The field, whatever the letter case. Only a name of the user's own keeps its case."""
    groups: dict[str, Callable[[str], Field]] = {
        MEASURE: measure_field,
        LET: constant_field,
        TABLE: table_field,
    }
    for prefix, field_of in groups.items():
        if name.strip().lower().startswith(prefix):
            return field_of(name.strip()[len(prefix) :])
    for known, field in FIELDS.items():
        if known.lower() == name.strip().lower():
            return field
    remedy = suggestion(name.strip(), FIELDS, f"the fields are {', '.join([*FIELDS, *GROUPS])}")
    raise InputError(f"{quoted(name)} is not a known field; {remedy}.")


def members(name: str) -> tuple[str, ...]:
    """The stored fields that a name sets."""
    return ("gamma2", "gamma3") if name == "gamma23" else (name,)
