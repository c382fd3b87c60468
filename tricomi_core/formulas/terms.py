"""Terms of lower order: a formula that is linear in u, u_x and u_y, and their coefficients."""

from functools import lru_cache

from tricomi_core.formulas.formula import Formula, Values, mentioned
from tricomi_core.formulas.measures import EIGENVALUE, JET, VARIABLES, WORDS
from tricomi_core.formulas.parser import Parser
from tricomi_core.formulas.tokens import FormulaError, Token
from tricomi_core.formulas.tree import Negation, Node, Number, Operation, Symbol, substituted, variables_of

_UNKNOWNS = ("u", "u_x", "u_y")


class _TermsParser(Parser):
    """The formula's parser, with the words for u and its gradient."""

    reads_measures = True

    def symbol(self, token: Token) -> Node:
        if token.text in _UNKNOWNS and token.text in self.constants:
            raise self.mistake(f"{token.text} is a constant's name too; rename that constant", token)
        if token.text in {*VARIABLES, *EIGENVALUE} - {"x", "y", *_UNKNOWNS, *self.constants}:
            raise self.mistake("only u, u_x and u_y may appear, with coefficients in x and y", token)
        return super().symbol(token)

    def call(self, function: Token) -> Node:
        if function.text in {*WORDS, "K"}:
            raise self.mistake("it belongs to measures; write each coefficient out, in x and y", function)
        return super().call(function)


def _degrees(node: Node) -> set[int]:
    """The degrees in u of a tree's summands. 2 stands for whatever is not linear, and 0 itself has none."""
    match node:
        case Number(0, ""):
            return set()
        case _ if variables_of(node).isdisjoint(_UNKNOWNS):
            return {0}
        case Symbol():
            return {1}
        case Negation(operand):
            return _degrees(operand)
        case Operation("+" | "-" | ",", left, right):
            return _degrees(left) | _degrees(right)
        case Operation("*", left, right):
            return {min(2, one + other) for one in _degrees(left) for other in _degrees(right)}
        case Operation("/", own, free) | Operation("where", free, own) if _degrees(free) <= {0}:
            return _degrees(own)
    return {2}


@lru_cache(maxsize=64)
def _read(text: str, constants: Values) -> Formula:
    terms = Formula.read_by(_TermsParser(text, "xy", dict(constants)))
    if 2 in (degrees := _degrees(terms.tree)):
        raise FormulaError("it is nonlinear; write a sum of u, u_x and u_y, each times a formula", text, 0)
    if 0 in degrees:
        raise FormulaError("part of it has no u; move that to the source, with the other sign", text, 0)
    return terms


def read_terms(text: str, constants: Values) -> Formula:
    """The terms as one formula, which has no value of its own. Raises `FormulaError`."""
    return _read(text, mentioned(text, constants))


def coefficients_of(terms: Formula) -> dict[tuple[int, int], Formula]:
    """The coefficient of each of u, u_x and u_y that appears, by its orders in x and in y."""
    return {
        JET[name]: Formula(substituted(terms.tree, {each: Number(float(each == name)) for each in _UNKNOWNS}))
        for name in _UNKNOWNS
        if name in variables_of(terms.tree)
    }
