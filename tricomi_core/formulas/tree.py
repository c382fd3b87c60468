"""The tree that a typed formula becomes."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from tricomi_core.formulas.tables import Table

CONSTANTS = {"pi": math.pi, "e": math.e}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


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
    """An arithmetic sign, a comparison, or a function of two arguments such as "max" or "besselj".

    A function of more has some of them in a list, which is joined by the operator ",". So it is with
    where(condition, (then, otherwise)) and hyp2f1((a, b, c), z).
    """

    operator: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Call:
    """A function of one argument."""

    function: str
    argument: "Node"


@dataclass(frozen=True)
class Lookup:
    """A table, called by its name."""

    name: str
    table: Table
    argument: "Node"


Node = Number | Symbol | Negation | Operation | Call | Lookup
UNDEFINED = Operation("/", Number(0), Number(0))


def either(condition: Node, then: Node, otherwise: Node) -> Node:
    return Operation("where", condition, Operation(",", then, otherwise))


def within(margin: Node, sign: str, difference: Node) -> Node:
    """The comparison of a difference with 0, or its "sign", where any within a margin counts as 0."""
    above, below = Operation(">", difference, margin), Operation("<", difference, Negation(margin))
    not_above, not_below = Operation("<=", difference, margin), Operation(">=", difference, Negation(margin))
    trees: dict[str, Node] = {">": above, "<": below, "<=": not_above, ">=": not_below}
    trees |= {"==": Operation("*", not_above, not_below), "!=": Operation("or", above, below)}
    return trees.get(sign) or Call("sign", Operation("-", above, below))


def is_equality(node: Node) -> bool:
    """Whether a node asks if two numbers are equal. "not" is written with == too, but on a condition."""
    return isinstance(node, Operation) and node.operator == "==" and not is_condition(node.left)


def items_of(node: Node) -> list[Node]:
    """The members of a list."""
    if isinstance(node, Operation) and node.operator == ",":
        return [node.left, *items_of(node.right)]
    return [node]


def is_condition(node: Node) -> bool:
    """Whether a tree is made of comparisons, and so is 0 or 1."""
    if not isinstance(node, Operation):
        return False
    return node.operator in {*COMPARISONS, "or"} or (node.operator == "*" and is_condition(node.right))


def is_gate(node: Node) -> bool:
    """Whether a factor holds a condition or a step. Where it is 0 the product is, whatever the rest."""
    match node:
        case Operation("/", Operation("+", Number(1), Call("sign", _)), _):
            return True
        case Operation("*", left, right):
            return is_gate(left) or is_gate(right)
        case Negation(operand):
            return is_gate(operand)
    return is_condition(node)


def guarded(root: Node) -> Iterator[tuple[Node, tuple[Node, ...]]]:
    """Every node, with the guards of its branch: it counts only where none of them is 0."""
    pending: list[tuple[Node, tuple[Node, ...]]] = [(root, ())]
    while pending:
        node, guards = pending.pop()
        yield node, guards
        match node:
            case Operation("where", test, Operation(",", then, otherwise)):
                failed = Operation("==", test, Number(0))
                pending += [(test, guards), (then, (*guards, test)), (otherwise, (*guards, failed))]
            case Operation("*" | "/", left, right) if is_gate(left):
                pending += [(left, guards), (right, (*guards, left))]
            case Operation("*", left, right) if is_gate(right):
                pending += [(left, (*guards, right)), (right, guards)]
            case Operation(_, left, right):
                pending += [(left, guards), (right, guards)]
            case Negation(child) | Call(_, child) | Lookup(_, _, child):
                pending.append((child, guards))


def walk(root: Node) -> Iterator[tuple[Node, int]]:
    """Every node with its depth. Iterative, so it is safe on a tree of unchecked depth."""
    pending = [(root, 1)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        match node:
            case Negation(child) | Call(_, child) | Lookup(_, _, child):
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
        case Lookup(name, table, argument):
            return Lookup(name, table, replaced(argument, replacement))
        case Operation(operator, left, right):
            left, right = replaced(left, replacement), replaced(right, replacement)
            if operator in {"+", "-"} and isinstance(right, Negation):  # 1 + x, and not 1 − −x
                operator, right = "-" if operator == "+" else "+", right.operand
            return Operation(operator, left, right)
    return node


def substituted(node: Node, symbols: Mapping[str, Node]) -> Node:
    """The tree with other trees in place of some symbols."""
    return replaced(node, lambda part: symbols.get(part.name) if isinstance(part, Symbol) else None)


def variables_of(root: Node) -> set[str]:
    return {node.name for node, _ in walk(root) if isinstance(node, Symbol)} - CONSTANTS.keys()


def is_constant(root: Node) -> bool:
    return all(not isinstance(node, Symbol) or node.name in CONSTANTS for node, _ in walk(root))
