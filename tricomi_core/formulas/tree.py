"""The tree that a typed formula becomes."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

CONSTANTS = {"pi": math.pi, "e": math.e}
COMPARISONS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Number:
    """A number, or a named constant with its value."""

    value: float
    name: str = ""  # of a named constant


@dataclass(frozen=True)
class Symbol:
    """x, y, or one of `CONSTANTS`."""

    name: str


@dataclass(frozen=True)
class Negation:
    """A leading minus."""

    operand: "Node"


@dataclass(frozen=True)
class Operation:
    """An arithmetic sign, a comparison, or a function of two arguments such as "max" or "besselj"."""

    operator: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Call:
    """A function of one argument."""

    function: str
    argument: "Node"


Node = Number | Symbol | Negation | Operation | Call


def walk(root: Node) -> Iterator[tuple[Node, int]]:
    """Every node with its depth. Iterative, so it is safe on a tree of unchecked depth."""
    pending = [(root, 1)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        match node:
            case Negation(child) | Call(_, child):
                pending.append((child, depth + 1))
            case Operation(_, left, right):
                pending += [(left, depth + 1), (right, depth + 1)]


def replaced(node: Node, replacement: Callable[[Node], Node | None]) -> Node:
    """The tree with each outermost node for which there is a replacement exchanged for it."""
    if (new := replacement(node)) is not None:
        return new
    match node:
        case Negation(operand):
            inner = replaced(operand, replacement)
            return inner.operand if isinstance(inner, Negation) else Negation(inner)
        case Call(function, argument):
            return Call(function, replaced(argument, replacement))
        case Operation(operator, left, right):
            left, right = replaced(left, replacement), replaced(right, replacement)
            if operator in {"+", "-"} and isinstance(right, Negation):  # 1 + x, and not 1 − −x
                operator, right = "-" if operator == "+" else "+", right.operand
            return Operation(operator, left, right)
    return node


def substituted(node: Node, symbols: Mapping[str, Node]) -> Node:
    """The tree with other trees in place of some symbols."""
    return replaced(node, lambda part: symbols.get(part.name) if isinstance(part, Symbol) else None)


def is_constant(root: Node) -> bool:
    return all(not isinstance(node, Symbol) or node.name in CONSTANTS for node, _ in walk(root))
