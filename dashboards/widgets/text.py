"""A pane of text, in which typed text stays text."""

from typing import Any

import panel as pn
from markupsafe import Markup, escape

from tricomi_core.resources import asset

_STYLE = asset("css/text.css") + asset("css/signs.css")


class _Text(pn.pane.HTML):
    """An HTML pane that escapes whatever is not `Markup`."""

    priority = False  # never chosen by pn.panel for someone else's object

    def _transform_object(self, obj: Any) -> dict[str, Any]:
        # As a plain str, since Panel's own escaping would run twice on Markup.
        return super()._transform_object(str.__str__(escape(obj or "")))

    def _update(self, ref: str, model: Any) -> None:
        # Panel would set the style sheets too, and Bokeh then walks every model of the page.
        model.text = self._transform_object(self.object)["object"]


def text_pane(content: Markup | None = None, **options: object) -> Any:
    """A pane of `Markup` or plain text."""
    options = {"sizing_mode": "stretch_width", "margin": 0, **options}
    pane: Any = _Text
    return pane(content, disable_math=True, stylesheets=[_STYLE], **options)
