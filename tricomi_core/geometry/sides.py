"""Comparisons that name a side of the domain, as y == lid does, and which rounding must not decide."""

from functools import lru_cache

import numpy as np

from tricomi_core.formulas import Formula
from tricomi_core.formulas.tree import (
    COMPARISONS,
    Call,
    Node,
    Number,
    Operation,
    Symbol,
    replaced,
    variables_of,
    walk,
    within,
)
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain

_ALONG = np.linspace(0, 1, 1002)[1:-1]
_NAMED = 1e-9  # a curve that stays so close to a side is that side
_MARGIN = 3e-11  # the points of a side are known to a third of that


@lru_cache(maxsize=256)
def _side_named_by(domain: Domain, difference: Node) -> tuple[Piece, float] | None:
    """The piece along part of which a difference vanishes, and how far from 0 rounding may take it there."""
    for piece, curve in domain.boundary.items():
        series = domain.frame.inside(Formula(difference)).taylor(*curve.at(_ALONG), 1)
        sizes, slopes = np.abs(series[0, 0]), np.hypot(series[1, 0], series[0, 1])
        on_side = (sizes < _NAMED * slopes) & (slopes < np.inf)
        if (on_side[1:] & on_side[:-1]).any():
            return piece, float((2 * sizes + _MARGIN * slopes)[on_side].max())
    return None


def _tolerant(sign: str, difference: Node, piece: Piece, size: float) -> Node:
    """A difference's comparison with 0, or its sign, which a rounding of this size does not change."""
    # Not across the axis: there a characteristic runs on as close as that to a wall's line.
    margin = Operation(
        "*", Number(size), Operation(">" if piece is Piece.ROOF else "<", Symbol("y"), Number(0))
    )

    def widened(node: Node) -> Node | None:
        is_allowance = isinstance(node, Number) and 0 < node.value < size * _NAMED / _MARGIN
        return Operation("+", node, margin) if is_allowance else None

    # Whoever writes y > 1 - 1e-14 has said on which side of the comparison the lid lies.
    if (allowing := replaced(difference, widened)) != replaced(difference, lambda _: None):
        return Call(sign, allowing) if sign == "sign" else Operation(sign, allowing, Number(0))
    return within(margin, sign, difference)


def with_named_sides(domain: Domain, tree: Node) -> Node:
    """A tree in the user's coordinates, changed so that rounding decides no comparison along a side."""
    found: dict[Node, Node] = {}
    for node, _ in walk(tree):
        match node:
            case Operation(sign, left, right) if sign in COMPARISONS:
                difference: Node = Operation("-", left, right)
            case Call("sign" as sign, difference):
                pass
            case _:
                continue
        if variables_of(difference) <= {"x", "y"} and (side := _side_named_by(domain, difference)):
            found[node] = _tolerant(sign, difference, *side)
    return replaced(tree, found.get) if found else tree
