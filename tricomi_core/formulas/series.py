"""Truncated Taylor series in x and y, at many points at once.

One pass over the tree gives every derivative up to an order, at a cost polynomial in that order.
Differentiating the tree symbolically costs exponentially more.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.formulas.functions import FUNCTIONS, bessel, hypergeometric, power
from tricomi_core.formulas.surfaces import Surface
from tricomi_core.formulas.tree import (
    CONSTANTS,
    Call,
    Lookup,
    Negation,
    Node,
    Number,
    Operation,
    Symbol,
    is_gate,
    items_of,
)

# Powers (i, j) of the increments in x and y, to coefficients. Absent terms are zero.
Series = dict[tuple[int, int], Floats]
VALUE = (0, 0)
_COMPARED: dict[str, np.ufunc] = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_COMPARED |= {"==": np.equal, "!=": np.not_equal, "or": np.logical_or}


def add(left: Series, right: Series) -> Series:
    total = dict(left)
    for powers, term in right.items():
        total[powers] = total[powers] + term if powers in total else term
    return total


def multiply(left: Series, right: Series, order: int) -> Series:
    """The product of two series, without its terms above `order`."""
    product: Series = {}
    for (i, j), first in left.items():
        for (k, m), second in right.items():
            if i + j + k + m <= order:
                powers = (i + k, j + m)
                term = first * second
                product[powers] = product[powers] + term if powers in product else term
    return product


@dataclass(frozen=True)
class LazySeries:
    """A series whose terms are computed only when they are asked for, from their powers (i, j).

    It can be differentiated, added to another, and multiplied by a `Series`.
    """

    term: Callable[[int, int], Any]

    def derivative(self, m: int, n: int) -> "LazySeries":
        """∂ₓᵐ∂ᵧⁿ of it."""
        return LazySeries(lambda i, j: math.perm(i + m, m) * math.perm(j + n, n) * self.term(i + m, j + n))

    def __add__(self, other: "LazySeries") -> "LazySeries":
        return LazySeries(lambda i, j: self.term(i, j) + other.term(i, j))

    def __rmul__(self, factor: Series) -> "LazySeries":
        def term(i: int, j: int) -> Any:
            return sum(own * self.term(i - k, j - m) for (k, m), own in factor.items() if k <= i and m <= j)

        return LazySeries(term)


def _constant(value: float) -> Series:
    return {VALUE: np.asarray(value, dtype=float)}


def _negated(series: Series) -> Series:
    return {powers: -term for powers, term in series.items()}


def _compose(outer: list[Floats], inner: Series, order: int) -> Series:
    """Σ outer[k] (inner − its value)ᵏ by Horner's rule."""
    increment = {powers: term for powers, term in inner.items() if powers != VALUE}
    result = {VALUE: outer[-1]}
    for coefficient in reversed(outer[:-1]):
        result = {VALUE: coefficient, **multiply(result, increment, order)}
    if increment and not np.isfinite(outer[-1]).all():
        # Where the argument is level, as max(x, 0) is for x < 0, so is its root.
        level = reduce(np.logical_and, (term == 0 for term in increment.values()), np.isfinite(outer[0]))
        return _either(level, {VALUE: outer[0]}, result)
    return result


def _on_surface(surface: Surface, across: Series, up: Series, order: int) -> Series:
    """Σ c[i, j] (across − its value)ⁱ (up − its value)ʲ, for the surface's Taylor coefficients c."""
    outer, total = surface.taylor(across[VALUE], up[VALUE], order), Series()
    increment = {powers: term for powers, term in across.items() if powers != VALUE}
    for i in reversed(range(min(order, 3) + 1)):
        row = [term for (own, _), term in outer.items() if own == i]
        total = add(multiply(total, increment, order), _compose(row, up, order))
    return total


def _call(function: str, argument: Series, order: int) -> Series:
    return _compose(FUNCTIONS[function](argument[VALUE], order), argument, order)


def _power(base: Series, exponent: Series, order: int) -> Series:
    if exponent[VALUE].ndim == 0 and len(exponent) == 1:
        return _compose(power(base[VALUE], order, float(exponent[VALUE])), base, order)
    series = _call("exp", multiply(exponent, _call("ln", base, order), order), order)
    return {**series, VALUE: base[VALUE] ** exponent[VALUE]}


def _either(first_wanted: Flags, first: Series, second: Series) -> Series:
    return {
        key: np.where(first_wanted, first.get(key, 0.0), second.get(key, 0.0)) for key in {*first, *second}
    }


def _chosen(condition: Floats, then: Series, otherwise: Series) -> Series:
    series = _either(condition != 0, then, otherwise)
    return {**series, VALUE: np.where(np.isnan(condition), np.nan, series[VALUE])}


def _angle(up: Series, across: Series, order: int) -> Series:
    """atan2. Its derivatives are those of the arctangent of whichever ratio is the smaller."""
    flat = _call("atan", _operate("/", up, across, order), order)
    steep = _negated(_call("atan", _operate("/", across, up, order), order))
    series = _either(np.abs(up[VALUE]) <= np.abs(across[VALUE]), flat, steep)
    return {**series, VALUE: np.arctan2(up[VALUE], across[VALUE])}


def _operate(operator: str, left: Series, right: Series, order: int) -> Series:
    match operator:
        case "+":
            return add(left, right)
        case "-":
            return add(left, _negated(right))
        case "*":
            return multiply(left, right, order)
        case "/":
            quotient = multiply(left, _power(right, _constant(-1), order), order)
            # 3/10 must be the same float as 0.3, and 3 * (1/10) is not.
            return {**quotient, VALUE: left[VALUE] / right[VALUE]}
        case "^":
            return _power(left, right, order)
        case "min" | "max":
            value = (np.minimum if operator == "min" else np.maximum)(left[VALUE], right[VALUE])
            return {**_either(value == left[VALUE], left, right), VALUE: value}
        case "atan2":
            return _angle(left, right, order)
        case _ if operator in _COMPARED:
            undefined = np.isnan(left[VALUE]) | np.isnan(right[VALUE])
            return {VALUE: np.where(undefined, np.nan, _COMPARED[operator](left[VALUE], right[VALUE]))}
        case _:
            return _compose(bessel(right[VALUE], order, float(left[VALUE]), operator[-1]), right, order)


def expand(root: Node, x: Floats, y: Floats, order: int, **others: Floats) -> Series:
    """The series of a tree about the points (x, y). Where it is undefined it holds NaN or inf.

    `others` are the values of further symbols, which are held constant.
    """
    one = np.asarray(1.0)
    symbols = {name: _constant(value) for name, value in CONSTANTS.items()}
    symbols |= {name: {VALUE: values} for name, values in others.items()}
    symbols["x"] = {VALUE: x, (1, 0): one} if order else {VALUE: x}
    symbols["y"] = {VALUE: y, (0, 1): one} if order else {VALUE: y}

    def visit(node: Node) -> Series:
        match node:
            case Number(value):
                return _constant(value)
            case Symbol(name):
                return symbols[name]
            case Negation(operand):
                return _negated(visit(operand))
            case Call(function, argument):
                return _call(function, visit(argument), order)
            case Lookup(_, Surface() as surface, Operation(",", across, up)):
                return _on_surface(surface, visit(across), visit(up), order)
            case Lookup(_, table, argument):
                inner = visit(argument)
                return _compose(table.expansion(inner[VALUE], order), inner, order)
            case Operation("where", test, Operation(",", then, otherwise)):
                return _chosen(visit(test)[VALUE], visit(then), visit(otherwise))
            case Operation("hyp2f1", parameters, argument):
                inner, numbers = visit(argument), (float(visit(item)[VALUE]) for item in items_of(parameters))
                return _compose(hypergeometric(inner[VALUE], order, *numbers), inner, order)
            case Operation(operator, left, right):
                first, second = visit(left), visit(right)
                series = _operate(operator, first, second, order)
                for factor, own in {"*": [(left, first), (right, second)], "/": [(left, first)]}.get(
                    operator, ()
                ):
                    if is_gate(factor):
                        series = _either(own[VALUE] == 0, {}, series)
                return series

    with np.errstate(all="ignore"):
        return visit(root)
