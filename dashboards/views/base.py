"""What every view does."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from matplotlib.figure import Figure

from dashboards.state.model import State
from dashboards.widgets.basic import Downloader, button, checkbox, follow, set_class
from dashboards.widgets.option_widgets import option_widget
from tricomi_core.exports.style import FIGURE_FORMATS, figure_bytes
from tricomi_core.results.sampling import Window


def _rounded(window: Window) -> list[float]:
    """A window's edges, rounded to far less than a pixel."""
    spans = (abs(window[1] - window[0]), abs(window[3] - window[2]))
    return [round(edge, 5 - math.floor(math.log10(spans[at // 2] or 1))) for at, edge in enumerate(window)]


class View(ABC):
    """One tab of the page. Its `head` stays in place, and its `panel` scrolls beneath.

    Cards of the kind "staged" come first in the panel, and fill the window.
    """

    head: Any = None
    panel: pn.Column
    channels: tuple[str, ...] = ()  # its requests, which are dropped when it is hidden

    def __init__(self, state: State) -> None:
        self.state, self.options, self.visit = state, state.options, state.visit
        self.followers: list[Callable[[], None]] = []  # each brings a widget up to date
        self._seen: dict[str, object] = {}

    @abstractmethod
    def refresh(self) -> None:
        """Bring the view up to date. Called on any change, so it asks `changed` before doing work."""

    def finish(self) -> bool:
        """Start any work that waits for a button, and say whether all such work is done."""
        return True

    def show(self, visible: bool = True) -> None:
        self.panel.visible = visible
        set_class(self.panel, "gone", not visible)  # a grid's own display would outrank Bokeh's
        if self.head is not None:
            self.head.visible = visible

    def hide(self) -> None:
        self.show(False)
        self.visit.drop(*self.channels)
        self._seen.clear()

    def changed(self, part: str, *inputs: object) -> bool:
        """Whether a part's inputs differ from when this was last asked."""
        is_new = self._seen.get(part) != inputs
        self._seen[part] = inputs
        return is_new

    def option(self, name: str, look: str | None = None, **extra: Any) -> Any:
        return option_widget(self.state, name, look, **extra)

    def focus_box(self, focus: str) -> Any:
        """The switch that brings a card up beside the first picture."""

        def change(wanted: bool) -> None:
            self.options.focus = focus if wanted else "none"

        box = checkbox("Keep at the top")
        self.followers.append(follow(box, lambda: self.options.focus == focus, change))
        return box

    @property
    def zoom(self) -> Window | None:
        return self.options.window

    def set_zoom(self, window: Window | None) -> None:
        self.options.zoom = ",".join(f"{edge:.12g}" for edge in _rounded(window)) if window else ""

    def download_button(
        self, label: str, downloader: Downloader, name: str, prepare: Callable[[], Callable[[], bytes]]
    ) -> Any:
        """A button that sends a file.

        `prepare` reads the state on the page's thread, and what it returns makes the file off it.
        """

        def start() -> None:
            self.visit.in_thread(
                f"download {name}", prepare(), lambda content: downloader.send(name, content)
            )

        return button(label, start)

    def figure_buttons(
        self, downloader: Downloader, name: str, prepare: Callable[[], Callable[..., Figure]]
    ) -> list[Any]:
        """A `download_button` for each format of a figure, and the switch for its caption.

        What `prepare` returns draws it, and takes the keyword `caption`.
        """

        def file(kind: str) -> Callable[[], bytes]:
            return partial(figure_bytes, partial(prepare(), caption=self.options.captions), kind)

        buttons = (
            self.download_button(kind.upper(), downloader, f"{name}.{kind}", partial(file, kind))
            for kind in FIGURE_FORMATS
        )
        return [*buttons, self.option("captions")]
