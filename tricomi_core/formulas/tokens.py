"""Typed text to tokens, in the spellings that people, word processors and other systems produce."""

import math
import re
import string
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from tricomi_core.failures import InputError, quoted
from tricomi_core.formulas.measures import EIGENVALUE, JET, LATER_WORD, VARIABLES, WORD, WORDS, word_of
from tricomi_core.formulas.spellings import (
    HEAD,
    KEYWORDS,
    LATER_FUNCTIONS,
    NAMES,
    OPERATORS,
    REMEDIES,
    SKIPPED,
    SYMBOLS,
    TAIL,
    TRUTHS,
)
from tricomi_core.formulas.tables import table_call


class FormulaError(InputError):
    """A mistake at one place in a formula.

    `unknown` is a word there that could be a constant's name. If that word could also be a product, as kx
    could, `factor` is the name that this would need.
    """

    def __init__(
        self,
        cause: str,
        text: str,
        position: int,
        field: str = "formula",
        unknown: str = "",
        factor: str = "",
    ) -> None:
        super().__init__(cause, text, position, field, unknown, factor)
        self._cause, self.text, self.position, self.field = cause, text, position, field
        self.unknown, self.factor = unknown, factor

    def of_field(self, field: str, more: str = "") -> "FormulaError":
        """The same mistake as one in a field, perhaps with `more` words."""
        return FormulaError(self.cause + more, self.text, self.position, field, self.unknown, self.factor)

    def __str__(self) -> str:
        before = self.text[max(0, self.position - 15) : self.position]
        place = quoted(f"{before}▸{self.text[self.position : self.position + 15]}")
        return f"{self.field}: at character {self.position + 1}, {place}, {self.cause}."


class Token(NamedTuple):
    """One word of a formula, with its place in the typed text."""

    kind: str  # "number", "symbol", "function", "fraction", "index", "end", or the sign or keyword itself
    text: str
    start: int
    end: int


def _any_of(spellings: Collection[str]) -> str:
    return "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))


HOW_TO_DEFINE = "let defines a constant"
CONSTANT_NAME = re.compile(r"[A-Za-zΑ-Ωα-ω][A-Za-z0-9_]{0,15}")
# With no bracket after it, atan2x is the arctangent of 2x.
_NAME = re.compile(_any_of(NAMES).replace("tan2", r"tan2(?=\s*(?:[(\[]|\\left))"), re.IGNORECASE | re.ASCII)
_OPERATOR = re.compile(_any_of([sign for sign in OPERATORS if not sign[1:].isalpha()]))
_COMMAND = re.compile(r"\\(?:mathrm|operatorname|text)\s*\{\s*(\w+)\s*\}|\\([A-Za-z]+)")
_BAR = re.compile(r"\\(left\s*\||lvert)|\\(?:right\s*\||rvert)")
_BESSEL = re.compile(r"[JYIK](?=_)")
_SUBSCRIPTED = re.compile(r"([A-Za-z])_(?:(\d)|\{(\w+)\})")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)((?:[eE]|\*\^)[-+−]?[0-9]+)?")
_COMPONENT = re.compile(r"x\[([01])\]")  # as FEniCS writes x and y
_SUPERSCRIPT = re.compile("(⁻?)([⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_GREEK = re.compile("alpha|beta|gamma|delta|epsilon|theta|kappa|lambda|mu|nu|sigma|omega")
_TERM_IN_U = re.compile(r"(?:[d∂][²2]?)?u(?:_?[xy]{1,2}|_h|_\{[xy]+\})?(?![A-Za-z0-9_])")
_USUAL = "the usual ones are exp, ln, sqrt, abs, min, max, sin, cos, tan, erf, Ai and besselj"
_HYPERGEOMETRIC = r"(?:\{\})?_(?:2F_1|\{2\}F_\{1\})|₂F₁"
_LATER = re.compile(rf"(?:{_any_of(LATER_FUNCTIONS)}|{_HYPERGEOMETRIC})(?=\s*(?:[(\[]|\\left))", re.I)
_KEYWORD = re.compile(rf"(?<![A-Za-z_])(?:{_any_of([*KEYWORDS, *TRUTHS])})\b", re.IGNORECASE | re.ASCII)
_VULGAR = re.compile("[¼-¾⅐-⅞]")


def _unknown(text: str, position: int, word_start: int, measure: bool) -> FormulaError:
    letter = text[position]
    if _TERM_IN_U.match(text, position):
        cause = "this formula may not depend on u; put what is linear in u, u_x or u_y into the field terms"
        cause = "write the derivatives of u as u_x and u_y" if measure else cause
        return FormulaError(cause, text, position)
    if not CONSTANT_NAME.match(letter):
        meaningless = f"{quoted(letter)} has no meaning in a formula; the operators are + − * / ^ < and >"
        subscripted = CONSTANT_NAME.match(text, word_start) if letter == "_" else None  # such as x_c
        unknown = subscripted[0] if subscripted else ""
        return FormulaError(REMEDIES.get(letter, meaningless), text, position, unknown=unknown)
    whole = CONSTANT_NAME.match(text, word_start) or CONSTANT_NAME.match(text, position)
    assert whole is not None
    word, rest = whole[0], text[position + 1 : whole.end()].lower()
    is_called = text[whole.end() :].lstrip().startswith(("(", "["))
    close = get_close_matches(
        word.lower(), [name for name in (*NAMES, *(WORDS if measure else ())) if len(name) > 2], 1, 0.65
    )
    # In kx or ksin(x), the k alone may be new.
    is_product = text[word_start:position].strip("xy") == "" and (rest.strip("xy") == "" or rest in NAMES)
    if is_product and rest in NAMES and NAMES[rest] not in SYMBOLS:
        word, word_start = letter, position
    elif is_called and len(word) > 2 and not is_product:
        remedy = f"did you mean {close[0]}?" if close else _USUAL
        return FormulaError(f"{quoted(word)} is not a known function; {remedy}".rstrip("?"), text, word_start)
    factor = letter if is_product and word != letter else ""
    remedy = f"the variables are x and y, and {HOW_TO_DEFINE}"
    if factor:
        remedy += f"; for a product write {' '.join(filter(None, word.partition(letter)))}"
    cause = f"{quoted(word)} is not a known name; {remedy}"
    return FormulaError(cause, text, word_start, unknown=word, factor=factor)


def _named(name: str, start: int, end: int) -> list[Token]:
    return [Token("symbol" if name in SYMBOLS else "function", name, start, end)]


def _command(found: re.Match[str], constants: Collection[str]) -> list[Token]:
    """The token of one of LaTeX's commands."""
    name, span = found[1] or found[2], found.span()
    if operator := OPERATORS.get(found[0]):
        return [Token(operator, operator, *span)]
    if name in constants:
        return [Token("symbol", name, *span)]
    if found[0] == r"\sqrt":
        return _named("root", *span)
    if found[0] == r"\Gamma":
        return _named("gamma", *span)
    if name.lower() in NAMES:
        return _named(NAMES[name.lower()], *span)
    if _BESSEL.match(name + found.string[found.end() :]):
        return _named(f"bessel{name.lower()}", *span)
    cause = f"{quoted(found[0])} is not a known command; write it with functions; {_USUAL}"
    is_letter = found[1] or _GREEK.fullmatch(name)
    raise FormulaError(cause, found.string, found.start(), unknown=name if is_letter else "")


def _name(text: str, position: int, constants: Collection[str]) -> list[Token]:
    """The longest name that starts here. A constant's letter case counts, and no other's does."""
    own = max((name for name in constants if text.startswith(name, position)), key=len, default="")
    if found := _SUBSCRIPTED.match(text, position):
        for name in (f"{found[1]}{joint}{found[2] or found[3]}" for joint in ("_", "")):
            if name in constants and len(own) <= len(found[0]):
                return [Token("symbol", name, *found.span())]
    found = _NAME.match(text, position)
    if own and len(own) >= len(found[0] if found else ""):
        return [Token("symbol", own, position, position + len(own))]
    if _BESSEL.match(text, position):
        return _named(f"bessel{text[position].lower()}", position, position + 1)
    return _named(NAMES[found[0].lower()], *found.span()) if found else []


def _later_word(text: str, position: int, constants: Collection[str]) -> list[Token]:
    """One of `LATER_FUNCTIONS` or `KEYWORDS`, unless the names that were there first spell it."""
    found = _LATER.match(text, position) or _KEYWORD.match(text, position)
    if not found:
        return []
    spelled = position + found[0].startswith("2")
    while spelled < found.end() and (earlier := _name(text, spelled, constants)):
        spelled = earlier[0].end
    word = found[0].lower()
    if spelled >= found.end():
        return []
    if word in TRUTHS:
        return [Token("number", TRUTHS[word], *found.span())]
    if word in KEYWORDS:
        return [Token(KEYWORDS[word], word.removeprefix("logical_"), *found.span())]
    return _named(LATER_FUNCTIONS.get(word, "hyp2f1"), *found.span())


def _measures_word(text: str, position: int, constants: Collection[str]) -> list[Token]:
    """A measure's own word, unless a longer name or a constant in another letter case starts here."""
    later, other = LATER_WORD.match(text, position), _name(text, position, constants)
    found = later or WORD.match(text, position)
    if not found:
        return []
    word, end = word_of(found[0]), found.end()
    if other and (other[0].end > end or (other[0].end == end and (later or other[0].text != word))):
        return []
    if word in JET and text[end : end + 1].lower() in {"x", "y"}:
        cause = "the derivatives are u_x, u_y, u_xx, u_xy and u_yy; for a product add *"
        raise FormulaError(cause, text, position)
    return [Token("symbol" if word in {*VARIABLES, *EIGENVALUE} else "function", word, position, end)]


def _spelled(found: re.Match[str], *parts: str) -> list[Token]:
    return [Token("number" if part.isdigit() else part, part, *found.span()) for part in parts]


def _read(text: str, position: int, constants: Collection[str]) -> list[Token]:
    """The tokens that the spelling at `position` stands for, if it is a known one."""
    if found := _NUMBER.match(text, position):
        digits = found[0].replace("−", "-").replace("*^", "e")
        if math.isinf(float(digits)):
            raise FormulaError("this number is too large; stay below 1e308", text, position)
        return [Token("number", digits, *found.span())]
    if found := _COMPONENT.match(text, position):
        return _named("xy"[int(found[1])], *found.span())
    if found := _SUPERSCRIPT.match(text, position):
        # Bracketed, so that e²x is plainly e² times x.
        digits = unicodedata.normalize("NFKC", found[2][:300])
        return _spelled(found, "^", "(", *(["-"] if found[1] else []), digits, ")")
    if found := _VULGAR.match(text, position):
        above, below = unicodedata.normalize("NFKC", found[0]).split("⁄")
        return _spelled(found, "fraction", "{", above, "}", "{", below, "}")
    if found := _BAR.match(text, position):
        return [*_named("abs", *found.span()), *_spelled(found, "(")] if found[1] else _spelled(found, ")")
    if found := _COMMAND.match(text, position):
        return _command(found, constants)
    if found := _OPERATOR.match(text, position):
        return _spelled(found, OPERATORS[found[0]])
    return _name(text, position, constants)


def tokenize(text: str, constants: Collection[str] = (), measure: bool = False) -> Iterator[Token]:
    """A formula's tokens, and then one of the kind "end". Raises `FormulaError`."""
    head, tail = HEAD.match(text), TAIL.search(text)
    assert head is not None
    assert tail is not None
    position = word_start = head.end()
    tokens: list[Token] = []
    has_semicolons = False  # as ₂F₁(a, b; c; z) has
    while position < tail.start():
        if not _BAR.match(text, position) and (skipped := SKIPPED.match(text, position)):
            position = word_start = skipped.end()
            continue
        if word := _later_word(text, position, constants):
            tokens, has_semicolons = word, has_semicolons or word[0].text == "hyp2f1"
        elif text[position] == ";" and has_semicolons:
            tokens = [Token(",", ",", position, position + 1)]
        elif text[position] == "_" and tokens and tokens[-1].kind == "function":
            tokens = [Token("index", "_", position, position + 1)]
        elif measure and (word := _measures_word(text, position, constants)):
            tokens = word
        elif not (tokens := _read(text, position, constants)):
            raise _unknown(text, position, word_start, measure)
        yield from tokens
        position = tokens[-1].end
        if not (text[position - 1].isascii() and text[position - 1].isalpha()):
            word_start = position
    yield Token("end", "", len(text), len(text))


def products_among(tokens: Sequence[Token], text: str) -> dict[str, list[str]]:
    """The words of a text that could be one name but were read as several, each with its factors.

    Those that are plainly products are left out: xy, pix, ksin(x) and xe^y.
    """
    words: list[list[Token]] = []
    for token in tokens:
        if token.kind == "symbol" and text[token.start] in string.ascii_letters:
            if not words or words[-1][-1].end != token.start:
                words.append([])
            words[-1].append(token)
    products = {}
    for word in words:
        factors, end = [token.text for token in word], word[-1].end
        unusual = [name for name in factors if name not in {"pi", *VARIABLES} - {"f"}]
        is_plain = not unusual or (unusual == ["e"] and text[end : end + 1] == "^")
        if len(word) > 1 and (not is_plain or len({*factors}) < len(factors)):
            products[text[word[0].start : end]] = factors
    return products


def with_curve(text: str, table: str, curve: str, constants: Collection[str], measure: bool) -> str:
    """A valid formula in which every call of a table is by one of its `CURVES`. The rest stays as typed."""
    tokens = list(tokenize(text, constants, measure))
    for at in reversed(range(len(tokens))):
        if tokens[at][:2] == ("symbol", table):
            is_named = tokens[at + 1].kind == ","  # as in linear(w, x), and not w(x)
            first, opener = (tokens[at - 2], tokens[at - 1]) if is_named else (tokens[at], tokens[at + 1])
            call = table_call(table, curve, "")[:-1].replace("(", opener.text)
            before = text[: first.start] + " " * text[: first.start][-1:].isalpha()
            text = before + call + text[tokens[at + 1].end :].lstrip()
    return text
