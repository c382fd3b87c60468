"""A coefficient of the equation as an NGSolve coefficient function."""

import operator
import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import ngsolve
import numpy as np
from scipy.interpolate import AAA, BPoly, make_interp_spline

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.tree import Call, Lookup, Negation, Node, Operation, Symbol, is_constant, is_gate
from tricomi_core.geometry.domain import Domain

_NODES = 600
_MOST_TERMS = 30
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    **dict.fromkeys(("<", "<="), lambda a, b: ngsolve.IfPos(b - a, 1, 0)),
    **dict.fromkeys((">", ">="), lambda a, b: ngsolve.IfPos(a - b, 1, 0)),
    "==": lambda a, b: ngsolve.IfPos((a - b) * (a - b), 0, 1),
    "!=": lambda a, b: ngsolve.IfPos((a - b) * (a - b), 1, 0),
    "or": lambda a, b: ngsolve.IfPos(a + b, 1, 0),
    "min": lambda a, b: ngsolve.IfPos(a - b, b, a),
    "max": lambda a, b: ngsolve.IfPos(a - b, a, b),
    "atan2": ngsolve.atan2,
}
_NATIVE: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(ngsolve, name) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "sqrt", "erf")},
    **{name: getattr(ngsolve, name) for name in ("asin", "acos", "atan")},
    "ln": ngsolve.log,
    "log2": lambda a: ngsolve.log(a) / np.log(2),
    "log10": lambda a: ngsolve.log(a) / np.log(10),
    "abs": lambda a: ngsolve.IfPos(a, a, -a),
    "sign": lambda a: ngsolve.IfPos(a, 1, ngsolve.IfPos(-a, -1, 0)),
    "tanh": lambda a: 1 - 2 / (ngsolve.exp(2 * a) + 1),
    "asinh": lambda a: ngsolve.IfPos(a, 1, -1) * ngsolve.log(_NATIVE["abs"](a) + ngsolve.sqrt(a * a + 1)),
    "acosh": lambda a: ngsolve.log(a + ngsolve.sqrt(a * a - 1)),
    "cbrt": lambda a: ngsolve.IfPos(a, _raised(a, 1 / 3), -_raised(-a, 1 / 3)),
    "atanh": lambda a: ngsolve.log((1 + a) / (1 - a)) / 2,
}


def _rational(nodes: Floats, values: Floats, argument: Any) -> Any:
    """A barycentric fit to some of the values that meets all the others to round-off, or else None.

    NGSolve vectorises it, and not a spline, which doubles the time of its forms.
    """
    some = slice(1, -1, len(nodes) // 200)
    with warnings.catch_warnings(action="ignore"):  # of a fit that falls short, which is checked here
        fit = AAA(nodes[some], values[some], rtol=1e-15, max_terms=_MOST_TERMS, clean_up=False)
    if not (np.abs(fit(nodes) - values) <= 1e-12 * (np.abs(values) + np.median(np.abs(values)))).all():
        return None
    points, weights = fit.support_points.tolist(), fit.weights.tolist()
    # The tiny shift keeps a point of the mesh that is one of the fit's from giving 0/0.
    terms = [weight / (argument - point + 1e-100) for point, weight in zip(points, weights, strict=True)]
    return sum(term * value for term, value in zip(terms, fit.support_values.tolist(), strict=True)) / sum(
        terms
    )


def _fitted(function: Formula, argument: Any, low: float, high: float) -> Any:
    """A function that NGSolve lacks, as a rational function or a spline, accurate to round-off.

    The nodes crowd at the ends, as the lowest point of a gas flow may lie close to the vacuum.
    """
    spare = 1e-3 * max(high - low, 1e-3)  # for curved elements, and an extreme between two samples
    low, high = (
        end + step if np.isfinite(function(y=end + step)) else end
        for end, step in ((low, -spare), (high, spare))
    )
    count = int(np.clip(100 * (high - low), _NODES, 2e4))
    nodes = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    values = np.nan_to_num(function(y=nodes))
    if np.abs(values).max() < 1e100 and (fit := _rational(nodes, values, argument)) is not None:
        return fit
    spline = make_interp_spline(nodes, values, k=7)
    # NGSolve's spline is zero from its last knot on.
    within = _OPERATORS["max"](_OPERATORS["min"](argument, high - 1e-9 * spare), low)
    return ngsolve.BSpline(spline.k + 1, spline.t.tolist(), spline.c.tolist())(within)


def _tabulated(table: Table, argument: Any) -> Any:
    """A table's own spline, from the Bézier coefficients of its pieces."""
    bezier, (low, high) = BPoly.from_power_basis(table.spline).c, table.points[[0, -1]]
    knots = [low, *table.points.repeat(3).tolist(), high]
    within = _OPERATORS["max"](_OPERATORS["min"](argument, high - 1e-12 * (high - low)), low)
    return ngsolve.BSpline(4, knots, [*bezier[:3].T.ravel().tolist(), bezier[3, -1]])(within)


def _unless_zero(test: Any, then: Any, otherwise: Any) -> Any:
    return ngsolve.IfPos(test * test, then, otherwise)


def _raised(base: Any, exponent: float) -> Any:
    # NGSolve's vectorised pow takes a logarithm, which a negative base does not have.
    if exponent.is_integer() and abs(exponent) < 2**31:
        return base ** int(exponent) if exponent >= 0 else 1 / base ** int(-exponent)
    return ngsolve.IfPos(base, base**exponent, 0)


@lru_cache(maxsize=4)
def coefficient_function(formula: Formula, domain: Domain) -> Any:
    """A formula in y on a domain, translated node by node into NGSolve's functions."""
    heights = np.linspace(domain.y_c, domain.roof.top, 1000)

    def fitted(argument: Node, applied: Callable[[Node], Node]) -> Any:
        values = Formula(argument)(y=heights)
        return _fitted(Formula(applied(Symbol("y"))), convert(argument), np.nanmin(values), np.nanmax(values))

    def convert(node: Node) -> Any:
        match node:
            case _ if is_constant(node):
                return ngsolve.CF(float(Formula(node)()))
            case Negation(operand):
                return -convert(operand)
            case Operation("^", base, exponent) if is_constant(exponent):
                return _raised(convert(base), float(Formula(exponent)()))
            case Lookup(_, table, argument):
                return _tabulated(table, convert(argument))
            case Operation("where", test, Operation(",", then, otherwise)):
                return _unless_zero(convert(test), convert(then), convert(otherwise))
            case Operation("*" | "/" as symbol, left, right) if is_gate(left):
                gate = convert(left)
                return _unless_zero(gate, _OPERATORS[symbol](gate, convert(right)), 0)
            case Operation("*", left, right) if is_gate(right):
                return convert(Operation("*", right, left))
            case Operation(symbol, left, right) if symbol in _OPERATORS:
                return _OPERATORS[symbol](convert(left), convert(right))
            case Call(function, argument) if function in _NATIVE:
                return _NATIVE[function](convert(argument))
            case Call(function, argument):
                return fitted(argument, partial(Call, function))
            case Operation(symbol, index, argument):
                return fitted(argument, partial(Operation, symbol, index))
            case _:
                return ngsolve.y

    # Facets on the axis lie at y = 0 exactly, where a K such as y/|y| has no value.
    return ngsolve.IfPos(ngsolve.y * ngsolve.y, convert(formula.tree).Compile(), 0)
