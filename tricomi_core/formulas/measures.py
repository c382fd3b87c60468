"""The words that a measure has beyond a formula's, and where each may stand.

In a tree, a value at a point is an `Operation` on its two coordinates. An integral or an extreme is a `Call`
on its integrand, which along a line heads a list with the line's ends. x_of and y_of are calls on an extreme.
"""

import re

from tricomi_core.formulas.tree import Call, Node, Operation, Symbol

# u and its derivatives, each with its order in x and in y.
JET = {"u": (0, 0), "u_x": (1, 0), "u_y": (0, 1), "u_xx": (2, 0), "u_xy": (1, 1), "u_yy": (0, 2)}
AT_POINTS = (*JET, "f")
NORMAL = ("n_x", "n_y")
PLACES = ("place_x", "place_y")
COORDINATES = ("x_of", "y_of")
EIGENVALUE = ("eig_real", "eig_imag")  # each stands alone, as a symbol
LINE = "_line"
CURVES = ("0", "1", "2", "_axis", LINE)
# Each integral and extreme, with what it does and the curve that it runs along, if any.
OVER = {"integral": ("integral", "")} | {f"along{curve}": ("integral", curve) for curve in CURVES}
OVER |= {kind + curve: (kind, curve) for kind in ("maximum", "minimum") for curve in ("", *CURVES)}
VARIABLES = ("x", "y", *AT_POINTS, *NORMAL)
WORDS = (*OVER, *PLACES, *COORDINATES)
WORD = re.compile(
    r"integral|along(?:[012]|_axis)|place_[xy]|[un]_(?:[xy]|\{[xy]\})|u(?:_h|_\{h\})?",
    re.IGNORECASE | re.ASCII,
)
# Stored constants, tables and measures may have these names, and then keep their meaning.
LATER_WORD = re.compile(
    r"(?:(?i:u_[xy]{2}|u_\{[xy]{2}\}|m(?:ax|in)imum(?:[012]|_axis|_line)|along_line|[xy]_of|eig_real|eig_imag)|(?<![A-Za-z])[Kf])"
    r"(?![A-Za-z0-9_])"
)


def word_of(spelling: str) -> str:
    """The word that a match of `WORD` or `LATER_WORD` stands for."""
    word = re.sub("[{}]", "", spelling.lower()).removesuffix("_h")
    return {"k": "K", "u_yx": "u_xy"}.get(word, word)


def is_functional(node: Node) -> bool:
    """Whether a node is one number that is computed from u."""
    if isinstance(node, Symbol):
        return node.name in EIGENVALUE
    return (isinstance(node, Call) and node.function in {*OVER, *COORDINATES}) or (
        isinstance(node, Operation) and node.operator in (*AT_POINTS, *PLACES)
    )


def misplaced(name: str) -> str:
    """Why a variable cannot stand where it does, and the remedy."""
    if name in NORMAL:
        return f"{name} is a normal of the boundary; use it along a piece, as in along0(u {name})"
    if name in AT_POINTS:
        return f"a measure is one number; give {name} a point, as in {name}(0, 0), or write integral({name})"
    return f"a measure is one number; {name} may stand only within an integral or an extreme"
