"""Plain text that can be typeset too: in a figure's caption, or in a LaTeX document."""

import re
import unicodedata
from collections.abc import Iterable

from tricomi_core.plain_text import as_printed

_SPECIAL = {sign: "\\" + sign for sign in "#$%&_{}"} | {sign: f"${sign}$" for sign in "<>|"}
_SPECIAL |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", '"': "''", "[": "{[}", "…": r"\dots{}"}
_SPECIAL |= {"−": "$-$", "–": "--", "±": r"$\pm$", "·": r"$\cdot$", "≤": r"$\le$", "≥": r"$\ge$"}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # LaTeX has no command for those that look Latin
_SCRIPTS = re.compile("([₀-₉]+)|([⁰¹²³⁴-⁹⁻]+)|(.)", re.DOTALL)


class Phrases(str):
    """Text that remembers its parts, each as a pair of plain text and, for a formula, its LaTeX."""

    parts: tuple[tuple[str, str], ...]


def parts_of(text: str) -> tuple[tuple[str, str], ...]:
    return text.parts if isinstance(text, Phrases) else ((text, ""),)


def _phrases(parts: Iterable[tuple[str, str]]) -> Phrases:
    kept = tuple(parts)
    text = Phrases("".join(plain for plain, _ in kept))
    text.parts = kept
    return text


def joined(separator: str, texts: Iterable[str]) -> Phrases:
    """`separator.join` of the texts that are not empty, which keeps their formulas."""
    parts = [part for text in texts if text for part in ((separator, ""), *parts_of(text))]
    return _phrases(parts[1:])


def _greek(text: str) -> str:
    return "".join(rf"{{\{as_printed(sign, 'ascii')}}}" if sign in _GREEK else sign for sign in text)


def formula(plain: str, latex: str) -> Phrases:
    """A formula in both forms. Matplotlib and LaTeX with no package have few commands, so it uses those."""

    def upright(word: re.Match[str]) -> str:
        return r"\mathrm{" + word[1].replace("_", r"\_").replace(" ", r"\ ") + "}"

    latex = _greek(re.sub(r"\\(?:text|operatorname)\{([^{}]*)\}", upright, latex)).replace(r"\lor", r"\vee")
    latex = re.sub(r"\\([lg]e|ne)\b", r"\\\1q", latex)
    return _phrases([(plain, latex if latex.isascii() and r"\begin" not in latex else "")])


def _in_text(found: re.Match[str]) -> str:
    below, _, sign = found.groups()
    if sign is None:
        digits = unicodedata.normalize("NFKC", found[0]).replace("−", "-")
        return f"${{}}{'_' if below else '^'}{{{digits}}}$"
    if sign in _GREEK:
        return f"${_greek(sign)}$"
    if sign in _SPECIAL or sign.isascii():
        return _SPECIAL.get(sign, sign if sign.isprintable() else " ")
    return in_latex(as_printed(sign, "ascii"))


def in_latex(text: str) -> str:
    """Text for a LaTeX document, in ASCII. Nothing that was typed can become a command."""
    return "".join(
        f"${latex}$" if latex else _SCRIPTS.sub(_in_text, plain) for plain, latex in parts_of(text)
    )
