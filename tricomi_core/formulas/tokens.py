"""Typed text to tokens, in the spellings that people and word processors produce."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from tricomi_core.failures import InputError, nearest, quoted
from tricomi_core.formulas.functions import FUNCTIONS
from tricomi_core.formulas.tree import CONSTANTS


class FormulaError(InputError):
    """A mistake at one place in a formula."""

    def __init__(self, cause: str, text: str, position: int, field: str = "formula") -> None:
        super().__init__(cause, text, position, field)
        self.cause, self.text, self.position, self.field = cause, text, position, field

    def __str__(self) -> str:
        before = self.text[max(0, self.position - 15) : self.position]
        place = quoted(f"{before}▸{self.text[self.position : self.position + 15]}")
        return f"{self.field}: at character {self.position + 1}, {place}, {self.cause}."


class Token(NamedTuple):
    kind: str  # "number", "symbol", "function", "end", or the operator or bracket itself
    text: str
    start: int
    end: int


_NAMES = {
    **{name.lower(): name for name in (*FUNCTIONS, *CONSTANTS, "x", "y")},
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    "log": "ln",
    "sgn": "sign",
    "fabs": "abs",
    "airyai": "Ai",
    "airybi": "Bi",
    "π": "pi",
    "√": "sqrt",
}
_OPERATORS = {
    **{sign: sign for sign in "+-*/^()[]{}|"},
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·⋅×∙•∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    "**": "^",
    "ˆ": "^",
}
_NAME = re.compile("|".join(sorted(_NAMES, key=len, reverse=True)), re.IGNORECASE | re.ASCII)
_WORD = re.compile(r"[A-Za-z_]+[0-9]*|.", re.DOTALL)
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?")
_SUPERSCRIPT = re.compile("(⁻?)([⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_SKIPPED = re.compile(r"[\s\u200b\ufeff]+|(?:np|numpy|math)\.(?=[A-Za-z])")
_LEFT_SIDE = re.compile(r"\s*[ufgkry]\s*(\(\s*[xy]\s*(,\s*y\s*)?\))?\s*:?=", re.IGNORECASE)
_REMEDIES = {
    ",": "a comma is ambiguous; write decimals with a point, as in 0.5, and give a function one argument",
    "=": "an equals sign may only follow a leading name, as in u = x*y",
    "\\": "LaTeX commands are not read; write sin(x), pi and a/b",
}


def _unknown(text: str, position: int, word_start: int) -> FormulaError:
    letter = text[position]
    if letter.isascii() and letter.isalpha():
        word = _WORD.findall(text[word_start:])[0]
        remedy = (
            "the variables are x and y"
            if len(word) == 1
            else f"did you mean {nearest(word, _NAMES.values())}"
        )
        return FormulaError(f"{quoted(word)} is not a known name ({remedy})", text, word_start)
    cause = _REMEDIES.get(letter, f"{quoted(letter)} has no meaning in a formula; remove it")
    return FormulaError(cause, text, position)


def _read(text: str, position: int) -> list[Token]:
    """The tokens that the spelling at `position` stands for, if it is a known one."""
    if found := _NUMBER.match(text, position):
        digits = found[0].replace("−", "-")
        if math.isinf(float(digits)):
            raise FormulaError("this number is too large; stay below 1e308", text, position)
        return [Token("number", digits, *found.span())]
    if found := _SUPERSCRIPT.match(text, position):
        digits = unicodedata.normalize("NFKC", found[2][:300])
        # Bracketed, so that e²x is plainly e² times x.
        spelled = ["^", "(", *(["-"] if found[1] else []), "number", ")"]
        return [Token(kind, digits if kind == "number" else kind, *found.span()) for kind in spelled]
    if found := _NAME.match(text, position):
        name = _NAMES[found[0].lower()]
        return [Token("function" if name in FUNCTIONS else "symbol", name, *found.span())]
    for spelling in (text[position : position + 2], text[position]):
        if operator := _OPERATORS.get(spelling):
            return [Token(operator, operator, position, position + len(spelling))]
    return []


def tokenize(text: str) -> Iterator[Token]:
    left_side = _LEFT_SIDE.match(text)
    position = word_start = left_side.end() if left_side else 0
    while position < len(text):
        if skipped := _SKIPPED.match(text, position):
            position = word_start = skipped.end()
            continue
        tokens = _read(text, position)
        if not tokens:
            raise _unknown(text, position, word_start)
        yield from tokens
        position = tokens[-1].end
        if not (text[position - 1].isascii() and text[position - 1].isalpha()):
            word_start = position
    yield Token("end", "", len(text), len(text))
