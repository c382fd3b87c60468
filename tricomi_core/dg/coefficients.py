"""K(y) as an NGSolve coefficient function."""

import operator
from collections.abc import Callable
from typing import Any

import ngsolve
import numpy as np
from scipy.interpolate import make_interp_spline

from tricomi_core.formulas import Formula
from tricomi_core.formulas.functions import FUNCTIONS
from tricomi_core.formulas.tree import Call, Negation, Node, Operation, is_constant
from tricomi_core.geometry.domain import Domain

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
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
    "atanh": lambda a: ngsolve.log((1 + a) / (1 - a)) / 2,
}


def _entire(function: str, argument: Any, low: float, high: float) -> Any:
    """Airy and Bessel functions, which NGSolve lacks, as splines accurate to round-off."""
    nodes = np.linspace(low - 1, high + 1, int(min(2e4, 50 * (high - low + 2))))
    spline = make_interp_spline(nodes, FUNCTIONS[function](nodes, 0)[0], k=7)
    return ngsolve.BSpline(spline.k + 1, spline.t.tolist(), spline.c.tolist())(argument)


def _raised(base: Any, exponent: float) -> Any:
    # NGSolve's vectorised pow takes a logarithm, which a negative base does not have.
    if exponent.is_integer() and abs(exponent) < 2**31:
        return base ** int(exponent) if exponent >= 0 else 1 / base ** int(-exponent)
    return ngsolve.IfPos(base, base**exponent, 0)


def coefficient_k(domain: Domain) -> Any:
    heights = np.linspace(domain.y_c, domain.roof.top, 1000)

    def convert(node: Node) -> Any:
        match node:
            case _ if is_constant(node):
                return ngsolve.CF(float(Formula(node)()))
            case Negation(operand):
                return -convert(operand)
            case Operation("^", base, exponent) if is_constant(exponent):
                return _raised(convert(base), float(Formula(exponent)()))
            case Operation(symbol, left, right):
                return _OPERATORS.get(symbol, operator.pow)(convert(left), convert(right))
            case Call(function, argument) if function in _NATIVE:
                return _NATIVE[function](convert(argument))
            case Call(function, argument):
                values = Formula(argument)(y=heights)
                return _entire(function, convert(argument), np.nanmin(values), np.nanmax(values))
            case _:
                return ngsolve.y

    # Facets on the axis lie at y = 0 exactly, where a K such as y/|y| has no value.
    return ngsolve.IfPos(ngsolve.y * ngsolve.y, convert(domain.K.tree).Compile(), 0)
