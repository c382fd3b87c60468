"""Mathematics spelled out, for a console or a redirected stream whose encoding lacks its signs."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "tricomi.spelled"
# The formulas read these too.
ARITHMETIC_SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·⋅×∙•∗⋆", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    "ˆ": "^",
    "≥": ">=",
    "≤": "<=",
}
_SIGNS = ARITHMETIC_SIGNS | {
    "±": "+/-",
    "√": "sqrt",
    "∛": "cbrt",
    "∂": "d",
    "∫": "integral of",
    "∪": "and",
    "∈": "in",
    "¬": "not",
    "∧": "and",
    "∨": "or",
    "′": "'",
    "‖": "||",
    "▸": ">>",
}


def _spelled(text: str, at: int) -> str:
    letter = text[at]
    name, plain = unicodedata.name(letter, ""), unicodedata.normalize("NFKD", letter)
    if letter in _SIGNS:
        return _SIGNS[letter]
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")) and name.count(" ") == 3:
        word = name.split()[-1].lower().replace("lamda", "lambda")
        return word.title() if letter.isupper() else word
    plain = "".join(_SIGNS.get(part, part) for part in plain if not unicodedata.combining(part))
    if not plain.isascii():
        return letter.encode("ascii", "backslashreplace").decode()
    if name.startswith("SUPERSCRIPT") and not (
        at and unicodedata.name(text[at - 1], "").startswith("SUPERSCRIPT")
    ):
        return f"^{plain}"
    return f"({plain})" if name.startswith("VULGAR") else plain


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_spelled(error.object, at) for at in range(error.start, error.end)), error.end


codecs.register_error(_HANDLER, _spell_out)


def spell_out_what_cannot_be_printed() -> None:
    """From now on, standard output and error write δ as delta and ≥ as >= if they must."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str, encoding: str | None = None) -> str:
    """Text as standard output will hold it, which is what a column's width must count."""
    encoding = encoding or sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)
