"""The help in the page, from `assets/help`. Its examples are links that set the page."""

import html
import re
from urllib.parse import quote, urlencode

from markupsafe import Markup

from tricomi_core.markup.mathematics import prose
from tricomi_core.markup.tags import tag
from tricomi_core.resources import asset

# Code such as `exact = sin(k x) ; let.k = 3`. The first setting is shown, and all are set.
_EXAMPLE = re.compile(r"<code>([\w.]+ = [^<]*)</code>")


def _link(example: re.Match[str]) -> str:
    parts = html.unescape(example[1]).split(" ; ")
    settings = {name: text for name, _, text in (part.partition(" = ") for part in parts)}
    return tag(
        "a", tag("code", next(iter(settings.values()))), href="?" + urlencode(settings, quote_via=quote)
    )


def help_on(*subjects: str) -> Markup:
    """Some of the help's files, as HTML."""
    return Markup("".join(_EXAMPLE.sub(_link, prose(asset(f"help/{name}.md"))) for name in subjects))
