"""LaTeX as MathML, which browsers typeset and screen readers speak; and Markdown that holds some."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tricomi_core.markup.tags import tag

# Those of layout. The converter also passes on links and styles.
_ATTRIBUTES = {
    *("accent", "columnalign", "depth", "display", "displaystyle", "fence", "form", "height", "largeop"),
    *("linethickness", "lspace", "mathcolor", "mathsize", "mathvariant", "maxsize", "minsize"),
    *("movablelimits", "notation", "rspace", "scriptlevel", "stretchy", "width"),
}
_UNKNOWN_ENVIRONMENTS = re.compile(r"(\\(?:begin|end))\{(?:aligned|gathered)\}")
_TALL = {"mfrac", "msqrt", "mroot", "mtable", "munderover"}
_CLOSING = {*")]}|⟩‖!′"}


def _text(element: Element) -> str:
    return html.unescape(element.text or "")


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
    return tag(name, text, *map(_written, element, [None, *element]), **attributes)


@lru_cache(1024)
def mathml(latex: str, block: bool = False) -> Markup:
    """A formula as MathML, or as its own text if it is no LaTeX."""
    known = _UNKNOWN_ENVIRONMENTS.sub(r"\1{align*}", latex)
    try:
        return _written(convert_to_element(known, display="block" if block else "inline"))
    except Exception:  # the converter's failures have no common class
        return tag("code", latex)


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image").use(dollarmath_plugin)
for _rule in ("math_inline", "math_block", "math_block_label"):
    _MARKDOWN.add_render_rule(
        _rule, lambda _, tokens, at, *__: str(mathml(tokens[at].content, tokens[at].block))
    )


def prose(markdown: str) -> Markup:
    """Markdown with $maths$, and without raw HTML or images."""
    return Markup(_MARKDOWN.render(markdown))
