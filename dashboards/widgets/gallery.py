"""The gallery: each preset and each of the manual's examples, as a picture that opens it."""

import base64
import tomllib
from functools import cache
from typing import Any

from markupsafe import Markup

from dashboards.state.model import State
from dashboards.widgets.text import text_pane
from tricomi_core.markup.tags import note, tag
from tricomi_core.resources import ASSETS, PRESETS, asset

# Under each heading, its exhibits by name. Each has a `title`, a sentence on what it `shows`, and a `link`.
SHELVES: dict[str, dict[str, dict[str, Any]]] = {
    "Problems": {name: preset | {"link": f"preset={name}"} for name, preset in PRESETS.items()},
    "Examples": tomllib.loads(asset("gallery/examples.toml")),
}


def _card(name: str, exhibit: dict[str, Any]) -> Markup:
    picture = base64.b64encode((ASSETS / "gallery" / f"{name}.webp").read_bytes()).decode()
    image = tag("img", src=f"data:image/webp;base64,{picture}", alt="")
    return tag("a", image, tag("b", exhibit["title"]), note(exhibit["shows"]), href="?" + exhibit["link"])


@cache
def _shelves() -> Markup:
    return Markup().join(
        tag("h2", heading) + tag("div", *map(_card, exhibits, exhibits.values()), kind="gallery")
        for heading, exhibits in SHELVES.items()
    )


def gallery(_: State) -> list[Any]:
    """The widgets of the gallery's dialog. `make pictures` draws its pictures."""
    return [text_pane(_shelves())]
