"""The words that a measure has beyond a formula's, and where each may stand.

In a tree, a value at a point is an `Operation` on its two coordinates, and an integral or an extreme is a
`Call` on its integrand.
"""

import re

from tricomi_core.formulas.tree import Call, Node, Operation

JET = ("u", "u_x", "u_y")
NORMAL = ("n_x", "n_y")
PLACES = ("place_x", "place_y")
EXTREMES = ("maximum", "minimum")
ALONG = ("along0", "along1", "along2", "along_axis")
# Each with the variables of its integrand.
OVER = dict.fromkeys(("integral", *EXTREMES), ("x", "y", *JET)) | dict.fromkeys(
    ALONG, ("x", "y", *JET, *NORMAL)
)
VARIABLES = OVER["along0"]
WORDS = (*OVER, *PLACES)
WORD = re.compile(
    r"integral|along(?:[012]|_axis)|place_[xy]|[un]_(?:[xy]|\{[xy]\})|u(?:_h|_\{h\})?",
    re.IGNORECASE | re.ASCII,
)


def word_of(spelling: str) -> str:
    """The word that a match of `WORD` stands for."""
    return re.sub("[{}]", "", spelling.lower()).removesuffix("_h")


def is_functional(node: Node) -> bool:
    """Whether a node is one number that is computed from u."""
    return (isinstance(node, Call) and node.function in OVER) or (
        isinstance(node, Operation) and node.operator in (*JET, *PLACES)
    )


def misplaced(name: str) -> str:
    """Why a variable cannot stand where it does, and the remedy."""
    if name in NORMAL:
        return f"{name} is a normal of the boundary; use it along a piece, as in along0(u {name})"
    if name in JET:
        return f"a measure is one number; give {name} a point, as in {name}(0, 0), or write integral({name})"
    return f"a measure is one number; {name} may stand only within an integral or an extreme"
