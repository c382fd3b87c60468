"""The HTML templates in `assets`. They escape whatever is not `Markup`."""

import base64
from functools import cache

import jinja2
from markupsafe import Markup

from tricomi_core.resources import ASSETS, asset
from tricomi_core.version import __version__


def _source(*names: str) -> Markup:
    """Some of our own styles or scripts, to stand in a page."""
    return Markup("".join(map(asset, names)))


@cache
def font_face() -> Markup:
    """The rule that embeds the font of the formulas."""
    font = base64.b64encode((ASSETS / "fonts" / "math.woff2").read_bytes()).decode()
    return Markup(f"@font-face {{ font-family: Formulas; src: url(data:font/woff2;base64,{font}); }}")


TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS), autoescape=True)
TEMPLATES.globals.update(source=_source, font_face=font_face, version=__version__)
