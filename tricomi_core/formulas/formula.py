"""A parsed formula, ready to evaluate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.formulas.parser import Parser
from tricomi_core.formulas.printing import to_latex
from tricomi_core.formulas.series import VALUE, Series, expand
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.tokens import products_among
from tricomi_core.formulas.tree import (
    COMPARISONS,
    UNDEFINED,
    Call,
    Lookup,
    Node,
    Number,
    Operation,
    either,
    guarded,
    is_constant,
    items_of,
    walk,
)

Values = tuple[tuple[str, float | Table], ...]  # of named constants and tables
_FOOT = 30  # the size of a steep part where its peak has died away: exp(−30) is 1e-13


@dataclass(frozen=True)
class Formula:
    """A function of x and y, given by a tree. Call it with arrays that broadcast together."""

    tree: Node
    # The words of its text that were read as products, such as kx, each with its factors.
    products: Mapping[str, list[str]] = field(default_factory=dict, compare=False)

    @classmethod
    def read_by(cls, parser: Parser) -> "Formula":
        return cls(parser.whole(), products_among(parser.tokens, parser.text))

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

    @property
    def lookups(self) -> list[Lookup]:
        """Its calls of tables."""
        return [node for node, _ in walk(self.tree) if isinstance(node, Lookup)]

    @property
    def tables(self) -> set[str]:
        """The names of the tables that it calls."""
        return {lookup.name for lookup in self.lookups}

    def calls(self, *functions: str) -> bool:
        return any(isinstance(node, Call) and node.function in functions for node, _ in walk(self.tree))

    def switches(self) -> list["Formula"]:
        """The parts at whose zeros the formula may have a kink or a jump, such as the argument of abs."""
        return [Formula(part) for node, _ in walk(self.tree) for part in _switches(node)]

    def branches(self) -> list["Formula"]:
        """The parts at whose zeros the formula is finite but has an infinite derivative, as √x has."""
        return self._where_taken(_branch)

    def divisors(self) -> list["Formula"]:
        """The parts at whose zeros the formula is infinite."""
        return self._where_taken(_divisor)

    def steep_parts(self) -> list["Formula"]:
        """The parts near whose least magnitude the formula may have a narrow peak, such as exp's argument."""
        found = [*self._where_taken(_steep), *self.divisors(), *self._tabulated_peaks(), *self.switches()]
        return [part for part in dict.fromkeys(found) if not is_constant(part.tree)]

    def edges(self) -> list["Formula"]:
        """The parts whose zeros bound any narrow pulse or peak of it. The inner ones come first."""
        feet = (Operation("-", Call("abs", part.tree), Number(_FOOT)) for part in self._where_taken(_steep))
        found = dict.fromkeys([*self.switches(), *self._tabulated_peaks(), *map(Formula, feet)])
        varying = (part for part in found if not is_constant(part.tree))
        return sorted(varying, key=lambda part: sum(1 for _ in walk(part.tree)))

    def _tabulated_peaks(self) -> list["Formula"]:
        return [
            Formula(Operation("-", lookup.argument, Number(peak)))
            for lookup in self.lookups
            for peak in lookup.table.peaks
        ]

    def _where_taken(self, part_of: Callable[[Node], Node | None]) -> list["Formula"]:
        """A part of each node that has one. It is NaN wherever that node's branch is not taken."""
        return [
            Formula(reduce(lambda inner, guard: either(guard, inner, UNDEFINED), guards, part))
            for node, guards in guarded(self.tree)
            if (part := part_of(node)) is not None and not is_constant(part)
        ]


def _switches(node: Node) -> list[Node]:
    match node:
        case Call("abs" | "sign", argument):
            return [argument]
        case Operation(operator, left, right) if operator in {"min", "max", *COMPARISONS}:
            return [Operation("-", left, right)]
        case Operation("atan2", up, across):  # its cut
            return [Operation("*", up, Operation("<", across, Number(0)))]
        case Lookup(_, table, argument):
            return [Operation("-", argument, Number(kink)) for kink in table.kinks]
    return []


def _branch(node: Node) -> Node | None:
    match node:
        case Call("sqrt" | "cbrt", argument):
            return argument
        case Operation("besselj" | "besseli", index, argument) if Formula(index)() % 1:
            return argument
        case Operation("atan2", up, across):
            return Operation("+", Call("abs", up), Call("abs", across))
        case Operation("^", base, exponent) if not (
            is_constant(exponent) and float(Formula(exponent)()).is_integer()
        ):
            return base
        case Call("asin" | "acos" | "acosh", argument):
            return Operation("-", Number(1), Call("abs", argument))
        case Operation("hyp2f1", parameters, argument) if not _is_polynomial(parameters):
            return Operation("-", Number(1), argument)
    return None


def _is_polynomial(parameters: Node) -> bool:
    """Whether the hypergeometric series with these parameters ends."""
    upper = (float(Formula(item)()) for item in items_of(parameters)[:2])
    return any(number <= 0 and number.is_integer() for number in upper)


def _divisor(node: Node) -> Node | None:
    match node:
        case Operation("/" | "bessely" | "besselk", _, divisor) | Call("ln" | "log2" | "log10", divisor):
            return divisor
        case Operation("^", base, exponent) if is_constant(exponent) and Formula(exponent)() < 0:
            return base
        case Call("tan", angle):
            return Call("cos", angle)
        case Call("gamma", argument):
            return either(Operation("<", argument, Number(0.5)), Operation("/", Number(1), node), UNDEFINED)
    return None


def _steep(node: Node) -> Node | None:
    match node:
        case Call("exp" | "cosh" | "tanh" | "erf" | "atan", argument):
            return argument
        case Operation("^", base, exponent):
            is_high = is_constant(exponent) and abs(Formula(exponent)()) > 100  # a peak where the base is ±1
            return Call("ln", Call("abs", base)) if is_high else exponent
    return None


_SUBSCRIPT_SIGNS = str.maketrans("", "", "_{}")


def mentioned(text: str, constants: Values) -> Values:
    """The constants that a text may use. Without the others, its tree is not read again when they move."""
    letters = text.translate(_SUBSCRIPT_SIGNS)
    return tuple(pair for pair in constants if pair[0].translate(_SUBSCRIPT_SIGNS) in letters)


@lru_cache(maxsize=256)
def _read(text: str, variables: str, constants: Values) -> Formula:
    return Formula.read_by(Parser(text, variables, dict(constants)))


def read_formula(text: str, variables: str = "xy", constants: Values = ()) -> Formula:
    return _read(text, variables, mentioned(text, constants))
