"""A tree as plain text that parses back to it, or as LaTeX."""

import re
import unicodedata

from tricomi_core.formulas.measures import AT_POINTS
from tricomi_core.formulas.tables import SPLINE, table_call
from tricomi_core.formulas.tree import (
    COMPARISONS,
    UNDEFINED,
    Call,
    Lookup,
    Negation,
    Node,
    Number,
    Operation,
    Symbol,
    items_of,
)

_OR, _COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(7)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER, "or": _OR}
_BINDING |= dict.fromkeys(COMPARISONS, _COMPARISON)
_LATEX_SIGNS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne", "or": r"\lor"}
_LATEX_SYMBOLS = {"pi": r"\pi ", "eig_real": r"\text{Re }\lambda ", "eig_imag": r"\text{Im }\lambda "}


def number_text(value: float) -> str:
    """The shortest spelling that reads back as the same float."""
    return repr(float(value)).removesuffix(".0")


def _binding(node: Node) -> int:
    if isinstance(node, Operation):
        return _BINDING.get(node.operator, _ATOM)
    return _SIGNED if isinstance(node, Negation) else _ATOM


def to_text(node: Node, context: int = _OR) -> str:
    """A tree as text, in brackets if it binds less tightly than its `context`."""
    if _binding(node) < context:
        return f"({to_text(node)})"
    match node:
        case Number(value, name):
            return name or number_text(value)
        case Symbol(name):
            return name
        case Negation(operand):
            return f"-{to_text(operand, _SIGNED)}"
        case Call(function, argument):
            return f"{function}({to_text(argument)})"
        case Lookup(name, table, argument):
            return table_call(name, table.curve, to_text(argument))
        case Operation(",", left, right):
            return f"{to_text(left)}, {to_text(right)}"
        case Operation("or", left, right):
            return f"{to_text(left)} or {to_text(right, _COMPARISON)}"
        case Operation("!=", left, right):  # a shell would read the !
            return f"{to_text(left, _SUM)}<>{to_text(right, _SUM)}"
        case Operation("^", left, right):
            return f"{to_text(left, _ATOM)}^{to_text(right, _SIGNED)}"
        case Operation(operator, left, right) if operator not in _BINDING:
            return f"{operator}({to_text(left)}, {to_text(right)})"
        case Operation(operator, left, right):
            binding = _BINDING[operator]
            return f"{to_text(left, max(binding, _SUM))}{operator}{to_text(right, binding + 1)}"


def _latex_call(function: str, argument: str) -> str:
    if function == "sqrt":
        return rf"\sqrt{{{argument}}}"
    if function == "abs":
        return rf"\left|{argument}\right|"
    if function == "K":
        return rf"K\left({argument}\right)"
    if function == "gamma":
        return rf"\Gamma\left({argument}\right)"
    if function == "cbrt":
        return rf"\sqrt[3]{{{argument}}}"
    name = function.rstrip("0123456789")
    index = f"_{{{function.removeprefix(name)}}}" if name != function else ""
    return rf"\operatorname{{{name}}}{index}\left({argument}\right)"


def latex_name(name: str) -> str:
    """A name in LaTeX: a letter, a letter with an index, or an upright word."""
    if indexed := re.fullmatch(r"(.)_?(\d+|(?<=[un]_)[xy]+)", unicodedata.normalize("NFKC", name)):
        return f"{indexed[1]}_{{{indexed[2]}}}"
    return name if len(name) == 1 else rf"\text{{{name}}}"


def _latex_cases(node: Node) -> str:
    """The rows of a formula by cases."""
    match node:
        case Operation("where", test, Operation(",", then, otherwise)):
            rest = "" if otherwise == UNDEFINED else rf" \\ {_latex_cases(otherwise)}"
            return rf"{to_latex(then)} & \text{{if }} {to_latex(test)}{rest}"
    return rf"{to_latex(node)} & \text{{otherwise}}"


def _latex_operation(operator: str, left: Node, right: Node) -> str:
    if operator == "where":
        return rf"\begin{{cases}} {_latex_cases(Operation(operator, left, right))} \end{{cases}}"
    if operator == "hyp2f1":
        a, b, c = map(to_latex, items_of(left))
        return rf"{{}}_2F_1\left({a}, {b}; {c}; {to_latex(right)}\right)"
    if operator == ",":
        return f"{to_latex(left)}, {to_latex(right)}"
    if operator == "or":
        return f"{to_latex(left)} {_LATEX_SIGNS[operator]} {to_latex(right, _COMPARISON)}"
    if operator.startswith("bessel"):
        return rf"{operator[-1].upper()}_{{{to_latex(left)}}}\left({to_latex(right)}\right)"
    if operator not in _BINDING:
        name = latex_name(operator) if operator in AT_POINTS else rf"\operatorname{{{operator}}}"
        return rf"{name}\left({to_latex(left)}, {to_latex(right)}\right)"
    if operator in COMPARISONS:
        return f"{to_latex(left, _SUM)} {_LATEX_SIGNS[operator]} {to_latex(right, _SUM)}"
    if operator == "^":
        base = to_latex(left, _ATOM)
        if isinstance(left, Number) and "^" in base:
            base = rf"\left({base}\right)"
        return f"{{{base}}}^{{{to_latex(right)}}}"
    if operator == "/":
        return rf"\frac{{{to_latex(left)}}}{{{to_latex(right)}}}"
    if operator == "*":
        second = to_latex(right, _POWER)
        joint = r" \cdot " if second.lstrip("{")[0].isdigit() else r"\,"
        return to_latex(left, _PRODUCT) + joint + second
    second = to_latex(right, _POWER if isinstance(right, Negation) else _PRODUCT)
    return f"{to_latex(left, _SUM)} {operator} {second}"


def to_latex(node: Node, context: int = _OR) -> str:
    """A tree as LaTeX, in brackets if it binds less tightly than its `context`."""
    if _binding(node) < context:
        return rf"\left({to_latex(node)}\right)"
    match node:
        case Number(_, name) if name:
            return latex_name(name)
        case Number(value):
            digits, _, exponent = number_text(value).partition("e")
            return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits
        case Symbol(name):
            return _LATEX_SYMBOLS.get(name) or latex_name(name)
        case Negation(operand):
            return f"-{to_latex(operand, _POWER)}"
        case Call(function, argument):
            return _latex_call(function, to_latex(argument))
        case Lookup(name, table, argument) if table.curve != SPLINE:
            return _latex_call(table.curve, f"{latex_name(name)}, {to_latex(argument)}")
        case Lookup(name, _, argument):
            return rf"{latex_name(name)}\left({to_latex(argument)}\right)"
        case Operation(operator, left, right):
            return _latex_operation(operator, left, right)
