"""The other ways in which the equation is written, and the change of variables that brings each here."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, FormulaError, Values, read_formula
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tree import Negation, Node, Number, Operation, Symbol, substituted, walk

_NEAR = np.array([-1e-3, 1e-3])
_X, _Y = Symbol("x"), Symbol("y")


def _refusal(K: Formula, equation: str, change: str, symbols: dict[str, Node]) -> InputError:
    return InputError(
        f"K: here the equation is K(y) u_xx + u_yy = f, elliptic for y > 0; to solve {equation} = f, "
        f"{change} in every formula, and give K = {to_text(substituted(K.tree, symbols))}."
    )


def _term(K: Formula, derivative: str) -> str:
    negative = isinstance(K.tree, Negation)
    size = to_text(K.tree.operand if isinstance(K.tree, Negation) else K.tree)
    return f"{'−' if negative else '+'} {size if size.isalpha() else f'({size})'} {derivative}"


def require_our_convention(text: str, constants: Values) -> None:
    """Refuse a K that is one of x, or that has the sign of −y, with the exact remedy."""
    with suppress(FormulaError):  # the field's own reading reports that
        K = read_formula(text, "xy", constants)
        variables = {node.name for node, _ in walk(K.tree) if node in (_X, _Y) and isinstance(node, Symbol)}
        signs = np.sign(K(_NEAR, _NEAR)).tolist()
        if variables == {"x"} and signs == [-1, 1]:
            raise _refusal(K, f"u_xx {_term(K, 'u_yy')}", "swap x and y", {"x": _Y})
        if variables == {"x"} and signs == [1, -1]:
            change = "replace x by −y and y by x"
            raise _refusal(K, f"u_xx {_term(K, 'u_yy')}", change, {"x": Negation(_Y)})
        if variables == {"y"} and signs == [1, -1]:
            raise _refusal(K, f"u_yy {_term(K, 'u_xx')}", "replace y by −y", {"y": Negation(_Y)})


def reflection(formulas: Mapping[str, Formula], ends: tuple[float, float]) -> tuple[str, str]:
    """What x becomes in the mirror image of a base, and the fields that pose a problem there."""
    total = sum(ends)
    image: Node = Operation("-", _number(total), _X) if total else Negation(_X)
    fields = (f"{name} = {to_text(substituted(each.tree, {'x': image}))}" for name, each in formulas.items())
    return to_text(image), ", ".join(fields)


def _number(value: float) -> Node:
    return Negation(Number(-value)) if value < 0 else Number(value)
