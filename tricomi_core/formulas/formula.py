"""A parsed formula, ready to evaluate."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.formulas.parser import parse
from tricomi_core.formulas.printing import to_latex
from tricomi_core.formulas.series import VALUE, Series, expand
from tricomi_core.formulas.tree import COMPARISONS, Call, Node, Number, Operation, is_constant, walk

Values = tuple[tuple[str, float], ...]  # of named constants


@dataclass(frozen=True)
class Formula:
    """A function of x and y, given by a tree. Call it with arrays that broadcast together."""

    tree: Node

    def __call__(self, x: ArrayLike = 0.0, y: ArrayLike = 0.0) -> Floats:
        return self.taylor(x, y, 0)[VALUE]

    def taylor(self, x: ArrayLike, y: ArrayLike, order: int) -> Series:
        """Every coefficient ∂ₓⁱ∂ᵧʲf / (i! j!) with i + j ≤ order, in the shape of the points."""
        xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        series = expand(self.tree, xs, ys, order)
        return {
            (i, j): np.broadcast_to(series.get((i, j), 0.0), xs.shape)
            for i in range(order + 1)
            for j in range(order + 1 - i)
        }

    @property
    def latex(self) -> str:
        return to_latex(self.tree)

    @property
    def constants(self) -> set[str]:
        """The names of the constants that it uses."""
        return {node.name for node, _ in walk(self.tree) if isinstance(node, Number) and node.name}

    def calls(self, *functions: str) -> bool:
        return any(isinstance(node, Call) and node.function in functions for node, _ in walk(self.tree))

    def switches(self) -> list["Formula"]:
        """The parts at whose zeros the formula may have a kink or a jump, such as the argument of abs."""
        found: list[Node] = []
        for node, _ in walk(self.tree):
            match node:
                case Call("abs" | "sign", argument):
                    found.append(argument)
                case Operation(operator, left, right) if operator in {"min", "max", *COMPARISONS}:
                    found.append(Operation("-", left, right))
                case Operation("atan2", up, across):  # its cut
                    found.append(Operation("*", up, Operation("<", across, Number(0))))
        return [Formula(node) for node in found]

    def branches(self) -> list["Formula"]:
        """The parts at whose zeros the formula is finite but has an infinite derivative, as √x has."""
        found: list[Node] = []
        for node, _ in walk(self.tree):
            match node:
                case Call("sqrt" | "cbrt", argument):
                    found.append(argument)
                case Operation("besselj" | "besseli", index, argument) if Formula(index)() % 1:
                    found.append(argument)
                case Operation("atan2", up, across):
                    found.append(Operation("+", Call("abs", up), Call("abs", across)))
                case Operation("^", base, exponent) if not (
                    is_constant(exponent) and float(Formula(exponent)()).is_integer()
                ):
                    found.append(base)
                case Call("asin" | "acos" | "acosh", argument):
                    found.append(Operation("-", Number(1), Call("abs", argument)))
        return [Formula(node) for node in found if not is_constant(node)]

    def divisors(self) -> list["Formula"]:
        """The parts at whose zeros the formula is infinite."""
        found = []
        for node, _ in walk(self.tree):
            match node:
                case Operation("/" | "bessely" | "besselk", _, divisor) | Call(
                    "ln" | "log2" | "log10", divisor
                ):
                    found.append(divisor)
                case Operation("^", base, exponent) if is_constant(exponent) and Formula(exponent)() < 0:
                    found.append(base)
                case Call("tan", angle):
                    found.append(Call("cos", angle))
        return [Formula(node) for node in found if not is_constant(node)]


_SUBSCRIPT_SIGNS = str.maketrans("", "", "_{}")


def mentioned(text: str, constants: Values) -> Values:
    """The constants that a text may use. Without the others, its tree is not read again when they move."""
    letters = text.translate(_SUBSCRIPT_SIGNS)
    return tuple(pair for pair in constants if pair[0].translate(_SUBSCRIPT_SIGNS) in letters)


@lru_cache(maxsize=256)
def _read(text: str, variables: str, constants: Values) -> Formula:
    return Formula(parse(text, variables, dict(constants)))


def read_formula(text: str, variables: str = "xy", constants: Values = ()) -> Formula:
    return _read(text, variables, mentioned(text, constants))
