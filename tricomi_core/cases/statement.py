"""A problem in words, and what kind of equation it is."""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np

from tricomi_core import phrases
from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import FLUX, LET, as_given
from tricomi_core.cases.posed import formula, general_formula, used_constants
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.readers import domain, scaled_formula
from tricomi_core.equation import Differentiable
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.printing import latex_name
from tricomi_core.geometry.regularity import interior_points

SYMBOLS = {
    "K": "K",
    "exact": "u",
    "source": "f",
    "dirichlet": "g",
    "dirichlet0": "g on Γ0",
    "dirichlet1": "g on Γ1",
    "dirichlet2": "g on Γ2",
}
_BY_NAME = ("terms", "weight", *FLUX)
SYMBOLS |= {name: name for name in _BY_NAME}
IN_LATEX = SYMBOLS | {name: latex_name(name) for name in _BY_NAME}
IN_LATEX |= {f"dirichlet{piece}": rf"g_{{\Gamma_{piece}}}" for piece in range(3)}


def shown_formulas(problem: Problem) -> list[str]:
    """The fields among `SYMBOLS` that have an effect."""
    is_idle = {"dirichlet": problem.dirichlet0 and problem.dirichlet1, "weight": not problem.mode}
    return [name for name in SYMBOLS if getattr(problem, name) and not is_idle.get(name)]


def size_text(problem: Problem, name: str, varied: Collection[str], digits: int = 6) -> str:
    """A size's value. Where a study varies it, its name; or where one varies its constants, its formula."""
    size = getattr(problem, name)
    follows = any(LET + constant in varied for constant, _ in used_constants(problem, name))
    return name if name in varied else as_given(size) if follows else f"{size:.{digits}g}"


def formula_phrase(problem: Problem, name: str, symbol: str, latex: str) -> str:
    return phrases.formula(
        f"{symbol} = {problem.general(name)}", f"{latex} = {general_formula(problem, name).latex}"
    )


def number_phrase(name: str, value: str) -> str:
    return phrases.formula(f"{name} = {value}", f"{latex_name(name)} = {read_formula(value).latex}")


def statement(problem: Problem, varied: Collection[str] = ()) -> list[str]:
    """The formulas, constants and tables, and a base that is not the default, less what a study varies."""
    parts: list[str] = [
        formula_phrase(problem, name, SYMBOLS[name], IN_LATEX[name]) for name in shown_formulas(problem)
    ]
    parts += [f"mode {problem.mode}"] * bool(problem.mode and "mode" not in varied)
    constants = {name: value for name, value in problem.constants.items() if LET + name not in varied}
    parts += [number_phrase(name, f"{value:.6g}") for name, value in constants.items()]
    parts += [f"table {name}: {table.extent}" for name, table in (problem.tables or {}).items()]
    if (problem.x_left, problem.x_right) != (-1, 1):
        left, right = (size_text(problem, name, varied) for name in ("x_left", "x_right"))
        parts.append(f"base [{left}, {right}]")
    return parts


def equation_of(problem: Problem) -> str:
    right = " + λ weight u = 0" if problem.mode else " = f"
    return "K(y) u_xx + u_yy" + " + terms" * bool(problem.terms) + right


def equation_text(problem: Problem) -> str:
    return f"{equation_of(problem)}, with {', '.join(statement(problem))}"


def is_gas_flow(problem: Problem) -> bool:
    return formula(problem, "K") == read_formula("chaplygin(y)")


@lru_cache(maxsize=256)
def source_vanishes(problem: Problem) -> bool:
    """Whether f is zero at a thousand points: as given, or to the rounding of K u_xx + u_yy."""
    shape = domain(problem)
    x, y = interior_points(shape).T
    if problem.exact is None:
        return not (problem.mode or scaled_formula(problem, "source")(x, y).any())
    series = scaled_formula(problem, "exact").taylor(x, y, 2)

    def derivative(i: int, j: int) -> Floats:
        return math.factorial(i) * math.factorial(j) * series[i, j]

    f = shape.equation.L(Differentiable(derivative, lambda own: own(x, y)))
    # The size of its terms, which is what their rounding goes by.
    sizes = shape.equation.L(
        Differentiable(lambda i, j: np.abs(derivative(i, j)), lambda own: np.abs(own(x, y)))
    )
    return not (np.abs(f) > 1e-8 * (sizes + np.nanmedian(sizes) / 2 + 2e-4 * np.abs(series[0, 0]))).any()
