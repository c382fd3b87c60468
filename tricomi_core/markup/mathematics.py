"""LaTeX as MathML, which browsers typeset and screen readers speak; and Markdown that holds some."""

import html
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tricomi_core.markup.tags import tag

# Those of layout. The converter also passes on links and styles.
_ATTRIBUTES = {
    *("accent", "columnalign", "depth", "display", "displaystyle", "fence", "form", "height", "largeop"),
    *("linethickness", "lspace", "mathcolor", "mathsize", "mathvariant", "maxsize", "minsize"),
    *("movablelimits", "notation", "rspace", "scriptlevel", "stretchy", "width"),
}
_UNKNOWN_ENVIRONMENTS = re.compile(r"(\\(?:begin|end))\{(?:aligned|gathered|(?:equation|gather)\*?)\}")
_TALL = {"mfrac", "msqrt", "mroot", "mtable", "munderover"}
_THIN_SPACE = "margin-left:0.17em"
_CLOSING = {*")]}|⟩‖!′"}


def _text(element: Element) -> str:
    return html.unescape(element.text or "")


def _is_function(element: Element) -> bool:
    return len(_text(element)) > 1 and _text(element).isalpha()


def _written(element: Element, before: Element | None = None) -> Markup:
    """An element, spaced and slanted as TeX would. The converter's own writer does not escape text."""
    name, text = element.tag, _text(element)
    attributes = {key: value for key, value in element.attrib.items() if key in _ATTRIBUTES}
    if name == "mo" and text.isalpha():  # a function's name
        name = "mi"
    if name == "mi" and (element.tag == "mo" or re.fullmatch("[Α-Ω∂]", text)):
        attributes.setdefault("mathvariant", "normal")
    if text in {"−", "±"} and before is not None and before.tag == "mo" and _text(before) not in _CLOSING:
        attributes["form"] = "prefix"
    if text in {"|", "‖", "/"}:
        attributes |= {"lspace": "0", "rspace": "0"}
    if name == "mrow" and not any(part.tag in _TALL for part in element.iter()):
        for fence in element.iterfind("mo[@fence]"):  # an index alone would double its height
            fence.set("stretchy", "false")
    if name == "mrow":
        for left, right in pairwise(element):  # sin x cos y, and not sinxcosy
            if (_is_function(left) or _is_function(right)) and {left.tag, right.tag} <= {"mi", "mn"}:
                right.set("style", _THIN_SPACE)
    attributes |= {"style": _THIN_SPACE} if element.get("style") == _THIN_SPACE else {}
    return tag(name, text, *map(_written, element, [None, *element]), **attributes)


@lru_cache(1024)
def mathml(latex: str, block: bool = False) -> Markup:
    """A formula as MathML, or as its own text if it is no LaTeX."""
    known = _UNKNOWN_ENVIRONMENTS.sub(r"\1{align*}", latex)
    try:
        return _written(convert_to_element(known, display="block" if block else "inline"))
    except Exception:  # the converter's failures have no common class
        return tag("code", latex)


# A dollar before a digit is a price, if the next one cannot close maths: as in "$5 and $6", or "$5 for $u$".
_PRICE = r"\$\d[^$]*(?:\$\d|\s\$[^\s.,;:)]|\Z)"
_WITH_PUNCTUATION = re.compile(
    r'<math display="inline">(?:(?!</math>).)*</math>[,.;:)]'
)  # one line holds both
# LaTeX's own delimiters. In Markdown \[ is also a plain bracket, so a space must follow it.
_DELIMITED = (
    r"(?<!\\)(?:\\\((?P<inline>.+?)\\\)|\\\[(?P<block>\s.+?)\\\]"
    r"|(?P<environment>\\begin\{(?P<kind>equation|align|gather)\*?\}.+?\\end\{(?P=kind)\*?\}))"
)
MATHS = re.compile(rf"\$\$.+?\$\$|(?!{_PRICE})\$[^$]+\$|{_DELIMITED}", re.DOTALL)


def _in_dollars(maths: re.Match[str]) -> str:
    """Maths as the Markdown reader knows it. In a table's row its bars must not be taken for the table's."""
    block = maths["block"] or maths["environment"]
    text = f"$${block}$$" if block else f"${maths['inline']}$" if maths["inline"] else maths[0]
    is_in_row = maths.string[: maths.start()].rpartition("\n")[2].lstrip().startswith("|")
    return text.replace(r"\|", r"\Vert ").replace("|", r"\vert ") if is_in_row else text


def _price(state: StateInline, silent: bool) -> bool:
    if not re.compile(_PRICE).match(state.src, state.pos):
        return False
    state.pending += "" if silent else "$"
    state.pos += 1
    return True


def _maths(_: object, tokens: Sequence[Token], at: int, *__: object) -> str:
    return str(mathml(tokens[at].content, block=tokens[at].type != "math_inline"))


def _image(_: object, tokens: Sequence[Token], at: int, __: object, images: Mapping[str, str]) -> str:
    address, words = str(tokens[at].attrs["src"]), tokens[at].content
    if address in images:
        return tag("img", src=images[address], alt=words).removesuffix("</img>")
    return tag("a", words or address, href=address) if address.startswith("http") else tag("i", words)


def _reader(preset: str) -> Any:
    reader = MarkdownIt(preset, {"html": False}).use(dollarmath_plugin, double_inline=True)
    reader.inline.ruler.before("math_inline", "price", _price)
    for rule in ("math_inline", "math_inline_double", "math_block", "math_block_label"):
        reader.add_render_rule(rule, _maths)
    reader.add_render_rule("image", lambda *arguments: str.__str__(_image(*arguments)))
    return reader


_MARKDOWN, _ONLY_MATHS = _reader("commonmark").enable("table"), _reader("zero")


def prose(markdown: str, images: Mapping[str, str] | None = None) -> Markup:
    """Markdown with $maths$ and tables, and without raw HTML. It shows only the `images` that it is given."""
    written = _MARKDOWN.render(MATHS.sub(_in_dollars, markdown), dict(images or {}))
    return Markup(_WITH_PUNCTUATION.sub(r'<span class="unbroken">\g<0></span>', written))


def title_markup(text: str) -> Markup:
    """Plain text with $maths$."""
    return Markup(_ONLY_MATHS.renderInline(text))


def image_addresses(markdown: str) -> list[str]:
    parts = (part for token in _MARKDOWN.parse(markdown) for part in token.children or ())
    return [str(part.attrs["src"]) for part in parts if part.type == "image"]
