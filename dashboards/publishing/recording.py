"""A page with no browser, and what changes in it as its controls are worked."""

import json
import queue
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document

from dashboards.page import result_slots
from dashboards.server.service import Service
from dashboards.state.lessons import Lesson, Place
from dashboards.state.model import State
from dashboards.state.visit import Visit
from dashboards.state.wording import in_page_words
from dashboards.views import ViewStack
from dashboards.widgets.basic import Choice
from dashboards.widgets.entry import Wired
from tricomi_core.failures import InputError

_HIDDEN = ":host { display: none !important; }"
_AS_A_TITLE = """:host select.bk-input.bk-input.bk-input {
    appearance: none; background: none; border: 0; cursor: default; font-weight: 600; opacity: 1; padding: 0;
}"""


def _disarm(part: Any) -> None:
    """Take out of sight what only a server could answer. A list stays, as it names what is shown."""
    for each in part.select():
        is_list = isinstance(each, pn.widgets.Select)
        if is_list or isinstance(each, pn.widgets.Button | Choice | Wired) or "hint" in each.css_classes:
            style = _AS_A_TITLE if is_list else _HIDDEN
            if style not in each.stylesheets:
                each.param.update(
                    stylesheets=[*each.stylesheets, style], **({"disabled": True} if is_list else {})
                )


class Recording:
    """One step's page as a Bokeh document, and each later state of it as the properties that have changed.

    site.js plays them. A change is a model's id, a property's name and its value, in Bokeh's JSON.
    """

    def __init__(self, service: Service, lessons: Mapping[str, Lesson], place: Place) -> None:
        self._events: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self.state = State(
            Visit(service, self._events.put), lessons, urlencode({"lesson": place[0], "step": place[1]})
        )
        self._views = ViewStack(self.state)
        self.slots = result_slots(self.state, self._views)
        self.failures: dict[str, None] = {}  # every message of one that a state shows
        self._settle()
        self.document: Any = Document()
        for name, content in self.slots.items():
            self.document.add_root(root := content.get_root(self.document))
            root.name = name
        self._first, self._models = self._whole(), set(self.document.models)
        self._first_values = set(self._values())
        self._changes: dict[str, int] = {}  # each one's JSON, with its number
        self._states: list[list[int]] = []

    def _whole(self) -> dict[str, Any]:
        return dict(self.document.to_json(deferred=False))

    def _values(self) -> Iterator[str]:
        """The JSON of every property that is set, of the first state's models. Others are written out in it.

        They are compared, as Panel sends some changes past the document's listeners.
        """
        for model in self._models:
            for name, value in model.properties_with_values(include_defaults=False).items():
                encoded = Serializer(references=self._referred(value), deferred=False).encode(value)
                yield json.dumps([model.id, name, encoded], separators=(",", ":"))

    def _referred(self, value: object) -> set[Any]:
        """The first state's models, if a value may name any. Telling a serializer of them all is slow."""
        return set() if isinstance(value, str | float | int | None) else self._models

    def _settle(self) -> None:
        while not self._views.finish() or self.state.visit.busy:
            self._events.get()()
        self.failures |= dict.fromkeys([*self.state.notices, *map(str, self.state.visit.failures.values())])
        for part in self.slots.values():
            _disarm(part)

    def operate(self, settings: Mapping[str, str]) -> None:
        """Work some controls, wait for all that follows, and record the page."""
        try:
            self.state.notices = []
            self.state.operate(settings)
        except InputError as error:
            self.state.notices = [in_page_words(error)]
        self._settle()
        changes = (text for text in self._values() if text not in self._first_values)
        self._states.append([self._changes.setdefault(text, len(self._changes)) for text in changes])

    def close(self) -> tuple[str, str]:
        """The JSON of the first state, and that of the later ones. The page is then gone."""
        first = self._first | {"defs": self._whole().get("defs", [])}
        self.state.visit.leave()
        for content, root in zip(self.slots.values(), self.document.roots, strict=True):
            content._cleanup(root)
        return serialize_json(
            first
        ), f'{{"changes": [{",".join(self._changes)}], "states": {json.dumps(self._states)}}}'
