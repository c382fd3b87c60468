"""The tree that a typed formula becomes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

CONSTANTS = {"pi": math.pi, "e": math.e}


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Symbol:
    name: str


@dataclass(frozen=True)
class Negation:
    operand: "Node"


@dataclass(frozen=True)
class Operation:
    operator: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Call:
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


def is_constant(root: Node) -> bool:
    return all(not isinstance(node, Symbol) or node.name in CONSTANTS for node, _ in walk(root))
