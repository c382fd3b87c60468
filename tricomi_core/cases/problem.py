"""What to solve: K(y) u_xx + u_yy = f in Ω, with u = g on Γ0 ∪ Γ1."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import cache
from typing import Any

from tricomi_core.cases.constants import Constants, Measures, Tables, measure_texts
from tricomi_core.cases.conventions import require_our_convention
from tricomi_core.cases.fields import (
    FIELDS,
    GROUPS,
    NUMBERS,
    SIZES,
    FormulaField,
    constant_field,
)
from tricomi_core.cases.posed import Posed, constant_values
from tricomi_core.cases.readers import (
    naming_the_tables,
    problem_frame,
    require_finite_data,
    require_height,
    usual_height,
)
from tricomi_core.failures import InputError
from tricomi_core.formulas import Values
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.resources import PRESETS

DATA = ("exact", "source", "dirichlet", "dirichlet0", "dirichlet1", "flux0")  # the first excludes the others


class Problem(Posed):
    """K(y) u_xx + u_yy = f with u = g on Γ0 ∪ Γ1: a frozen, validated value. Formulas are text.

    preset: the name of the problem to start from. The fields below take the place of its own.
    K: the coefficient, a formula in y with the sign of y.
    exact: the solution u, from which f and g follow. Either it is set, or `source` and `dirichlet` are.
    source, dirichlet: f, and g on Γ0 ∪ Γ1.
    dirichlet0, dirichlet1: g on the roof Γ0 alone, and on the left characteristic Γ1 alone.
    dirichlet2: g on the right characteristic Γ2, which is generally ill posed.
    terms: terms of lower order on the left side, linear in u, u_x and u_y, such as "2 u_x + y u".
    flux0, flux_on, robin: K u_x n_x + u_y n_y + robin · u = flux0 on the roof, where the condition flux_on
        holds. Any of them turns it on; by default flux0 and robin are 0, on the whole roof.
    mode, weight: the solution is eigenfunction number `mode`, with λ · weight · u among the terms and zero
        data. It brings the measures "eigenvalue" and "eigenvalue_imag".
    roof, d: "tent" or "ellipse" with the height d; "normal"; a formula in x, which a vertical wall closes
        where it does not vanish at an end; or a polygon's corners from left to right, as text or as pairs.
    x_left, x_right: the ends of the base, where the boundary meets y = 0. They and d may be formulas in the
        named constants.
    let: named constants for every formula, such as {"k": 3}.
    tables: named functions of one argument for every formula, such as {"wall": (points, values)} or
        {"wall": "wall.csv"}.
    measure: named numbers to compute from the solution, such as {"centre": "u(0, 0)"}. They join the
        preset's own, and empty text takes one of those away.

    Problems are equal if they ask the same, whatever their preset, its measures, and any unused name.
    """

    def __init__(
        self,
        *,
        preset: str = "paper",
        K: str | None = None,
        exact: str | None = None,
        source: str | None = None,
        dirichlet: str | None = None,
        roof: str | Iterable[Iterable[float | str]] | None = None,
        d: float | str | None = None,
        dirichlet0: str | None = None,
        dirichlet1: str | None = None,
        dirichlet2: str | None = None,
        x_left: float | str | None = None,
        x_right: float | str | None = None,
        let: Mapping[str, float | str] | None = None,
        measure: Mapping[str, str] | None = None,
        tables: Mapping[str, object] | None = None,
        terms: str | None = None,
        flux0: str | None = None,
        flux_on: str | None = None,
        robin: str | None = None,
        mode: int | str | None = None,
        weight: str | None = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name in FIELDS and value is not None}
        values = _with_preset(given, Constants(let), Tables(tables))
        for stored in fields(self):
            default = FIELDS[stored.name].default if stored.name in FIELDS else None
            object.__setattr__(self, stored.name, values.get(stored.name, default))
        with naming_the_tables(self):
            self._complete("d" in given, measure)

    def _complete(self, has_height: bool, measure: object) -> None:
        """Set what depends on the domain and the preset, and validate the whole."""
        if not has_height:
            object.__setattr__(self, "d", usual_height(self))
        elif self.roof in SCALED_ROOFS or not problem_frame(self).scaled:
            # Another roof ignores d, which must not then stand in the way of a change of base.
            require_height(self.d, self)
        usual = self._presets_measures
        texts = {
            name: text
            for name, text in (usual | measure_texts(measure)).items()
            if text != "" or name in usual
        }
        object.__setattr__(self, "measure", Measures(texts, constant_values(self)))
        require_finite_data(self.unmeasured)


def _with_preset(typed: Mapping[str, object], own_constants: Constants, tables: Tables) -> dict[str, Any]:
    """The given fields, read and laid over their preset's."""
    preset = PRESETS[str(FIELDS["preset"].read(typed["preset"]))]
    usual = preset.get("let", {})
    constants = Constants({**usual, **own_constants})
    for name in sorted(constants.keys() & tables.keys()):
        raise InputError(f"table: {name} is a constant's name too; rename one of them.")
    named: Values = (*constants.items(), *tables.items())
    if isinstance(typed.get("K"), str):
        require_our_convention(str(typed["K"]), named)
    given: dict[str, Any] = {}
    for name, value in typed.items():
        field = FIELDS[name]
        if isinstance(field, FormulaField):
            given[name] = field.read(value, named)
        else:
            given[name] = value if name in SIZES else field.read(value)
    values = {**preset, **given, "let": constants or None, "tables": tables or None}
    if values.get("x_left") == preset.get("x_left"):
        for name, (low, high) in preset.get("limits", {}).items():
            replace(constant_field(name), limits=(low, high)).read(constants[name])
    values |= {name: NUMBERS[name].derive(values[name], named) for name in SIZES if name in values}
    if "mode" in given:
        return _with_zero_data(values, preset)
    if given.keys() & DATA[1:]:
        if {"exact", "flux0"} <= given.keys():
            raise InputError("flux0: it follows from the exact solution; to use it, give flux_on=1 instead.")
        if "exact" in given:
            raise InputError("exact: source and dirichlet follow from it; give either it or them, not both.")
        values.pop("exact", None)
    if "exact" in values:
        values.pop("source", None)
        values.pop("dirichlet", None)
    else:
        values = {"source": "0", "dirichlet": "0", **values}
    # Until its constants move, a preset keeps the formula that stored cases and scripts know it by.
    moved = any(constants[name] != value for name, value in usual.items())
    for name, general in preset.get("general", {}).items():
        if values.get(name) in {preset[name], general}:
            values[name] = general if moved else preset[name]
    return values


def _with_zero_data(values: dict[str, Any], preset: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of an eigenproblem, less the preset's data. Data of the user's own are refused."""
    for name in (*DATA, "dirichlet2"):
        if values.get(name) not in {None, "0", preset.get(name), preset.get("general", {}).get(name)}:
            raise InputError(f"mode: an eigenfunction has zero data; give either it or {name}, not both.")
    return {name: value for name, value in values.items() if name not in DATA or name == "flux0"}


@cache
def preset_problem(name: str) -> Problem:
    return Problem(preset=name)


def preset_of(problem: Problem) -> str | None:
    """The preset's name, unless anything but the roof's height, a constant or a measure has been changed."""
    preset = preset_problem(problem.preset)
    names = (field.name for field in fields(problem) if field.name not in {"d", *GROUPS})
    return problem.preset if all(problem.general(name) == preset.general(name) for name in names) else None
