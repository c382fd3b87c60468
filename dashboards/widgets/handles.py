"""The handles on a figure. handles.js moves them, and this turns a place into settings."""

import json
import math
from collections.abc import Callable
from typing import Any, ClassVar

from dashboards.state.handles import Handle, roundest
from dashboards.state.visit import Visit
from dashboards.widgets.entry import Wired
from tricomi_core.resources import asset


class Handles(Wired):
    """A layer over a figure, with a button for each `Handle`."""

    _esm = asset("js/wire.js") + asset("js/handles.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/handles.css")]

    def __init__(
        self, visit: Visit, plot: Any, on_move: Callable[[Handle, dict[str, str], bool], object]
    ) -> None:
        """`on_move` gets a handle, the settings of its new place, and whether it is still being dragged."""
        super().__init__(visit, [], tags=[plot], css_classes=["handles"], sizing_mode="stretch_both")
        self._on_move = on_move
        self._handles: dict[str, Handle] = {}

    def place(self, handles: list[Handle]) -> None:
        self._handles = {f"{handle.kind} {handle.name}": handle for handle in handles}
        sent = (
            {**each._asdict(), "at": [each.x, each.y], "settings": None, "removal": bool(each.removal)}
            for each in handles
        )
        self._show([*map(json.dumps, sent)])

    def _take(self, edit: Any, dragging: bool) -> None:
        key, is_removed, *numbers = edit
        x, y, slack_x, slack_y = map(float, numbers)
        if (handle := self._handles.get(key)) and math.isfinite(x + y + slack_x + slack_y):
            settings = handle.settings(roundest(x, slack_x), roundest(y, slack_y))
            self._on_move(handle, handle.removal or {} if is_removed else settings, dragging)
