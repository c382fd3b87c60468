"""A parsed formula, ready to evaluate."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.formulas.parser import parse
from tricomi_core.formulas.printing import to_latex
from tricomi_core.formulas.series import VALUE, Series, expand
from tricomi_core.formulas.tree import Call, Node, Number, Operation, is_constant, walk


@dataclass(frozen=True)
class Formula:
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

    def switches(self) -> list["Formula"]:
        """The arguments of abs and sign: the formula may have a kink where one of them is zero."""
        return [
            Formula(node.argument)
            for node, _ in walk(self.tree)
            if isinstance(node, Call) and node.function in {"abs", "sign"}
        ]

    def branches(self) -> list["Formula"]:
        """The parts at whose zeros the formula is finite but has an infinite derivative, as √x has."""
        found: list[Node] = []
        for node, _ in walk(self.tree):
            match node:
                case Call("sqrt", argument):
                    found.append(argument)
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
                case Operation("/", _, divisor) | Call("ln" | "log2" | "log10", divisor):
                    found.append(divisor)
                case Operation("^", base, exponent) if is_constant(exponent) and Formula(exponent)() < 0:
                    found.append(base)
                case Call("tan", angle):
                    found.append(Call("cos", angle))
        return [Formula(node) for node in found if not is_constant(node)]


@lru_cache(maxsize=256)
def read_formula(text: str, variables: str = "xy") -> Formula:
    return Formula(parse(text, variables))
