"""The words and signs of conditions, whose meaning depends on what stands round them."""

from collections.abc import Sequence

from tricomi_core.formulas.tokens import Token
from tricomi_core.formulas.tree import COMPARISONS

DEPTHS = {**dict.fromkeys("([{", 1), **dict.fromkeys(")]}", -1)}
_ENDS = {"number", "symbol", ")", "]", "}"}  # of an operand


def _bracket(tokens: Sequence[Token]) -> list[tuple[Token, int]]:
    """The tokens within the bracket that the first one opens, each with its depth."""
    depth, inside = 0, []
    for token in tokens:
        depth += DEPTHS.get(token.kind, 0)
        if depth <= 0:
            break
        inside.append((token, depth))
    return inside[1:]


def items_in(tokens: Sequence[Token]) -> int:
    """How many items the bracket that comes first holds; 0 if none does."""
    is_bracket = DEPTHS.get(tokens[0].kind) == 1
    return is_bracket + sum(token.kind == "," and depth == 1 for token, depth in _bracket(tokens))


def _compares(tokens: Sequence[Token]) -> bool:
    return any(token.kind in COMPARISONS for token in tokens)


def _bars_of_or(before: list[Token], rest: Sequence[Token]) -> int:
    """How many of the bars that come first mean "or": in x > 0 || y > 0 two, and in (x > 0) | (y > 0) one."""
    if not _compares(before) or sum(token.kind == "|" for token in before) % 2:
        return 0
    if rest[1].kind == "|":
        return 2 * (rest[0].end == rest[1].start and before[-1].kind in {*_ENDS, "|"} and _compares(rest))
    group = _bracket(rest[1 + (rest[1].kind == "not") :])
    after = [token.kind for token in rest[len(group) + 3 : len(group) + 5]]
    if after[:1] == ["|"] and after[1] not in {"(", "not"}:  # the second bar of |(y > 0)|
        return 0
    return int(before[-1].kind in {")", "|"} and _compares([token for token, _ in group]))


def resolved(tokens: list[Token]) -> list[Token]:
    """Tokens in which "or" is told from the bars of |x|, and the function If from the word."""
    done: list[Token] = []
    position = 0
    while position < len(tokens):
        token, step = tokens[position], 1
        if token.kind == "|" and (bars := _bars_of_or(done, tokens[position:])):
            token, step = token._replace(kind="or"), bars
        elif token.kind == "if" and items_in(tokens[position + 1 :]) > 1:
            token = token._replace(kind="function", text="where")
        elif token.kind in {"&", "or"} and token.text.isalpha() and items_in(tokens[position + 1 :]) > 1:
            token = token._replace(kind="function")
        done.append(token)
        position += step
    return done
