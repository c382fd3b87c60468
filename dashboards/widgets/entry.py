"""A box for typed text with its slider, and the wire that carries a drag.

Panel has no logarithmic slider that also takes typed text.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import param
from bokeh.core import properties
from bokeh.model import DataModel

from dashboards.state.visit import Visit
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import Component, batched, put
from tricomi_core.failures import InputError
from tricomi_core.formulas import FormulaError
from tricomi_core.resources import asset

ANSWERS_LATER = object()  # what an entry's `commit` returns if it will call `refuse` itself, later


class Wire(DataModel):  # type: ignore[misc]
    """What passes between a widget and its browser in a move, at a tenth of a Panel parameter's cost."""

    # The browser's: a serial number, the text, whether it is mid-drag, and the pictures painted so far.
    edit = properties.List(properties.Any)
    shown = properties.List(properties.Any, help="An entry's text and its slider's place, or the handles.")
    answered = properties.Int(0, help="The last edit dealt with, so that an old echo cannot move the slider.")
    skipped = properties.Int(0, help="The last value from the middle of a drag that was passed over.")
    withdrawn = properties.Int(0, help="The last edit made to a problem that has since been replaced.")


class Wired(Component):
    """A widget that can be dragged. Its edits come by a `Wire`, at the pace of the pictures; see wire.js."""

    _linked_properties = ()  # the browser changes only the wire

    def __init__(self, visit: Visit, shown: list[Any], **options: Any) -> None:
        wire = Wire(shown=shown)  # among the tags, as in a parameter of ours Bokeh would not find it
        super().__init__(**{**options, "tags": [wire, *options.get("tags", [])]})
        self.wire, self._visit, self._shown = wire, visit, shown
        self._answered = self._withdrawn = 0
        wire.on_change("edit", self._on_edit)

    def _take(self, edit: Any, dragging: bool) -> None:
        raise NotImplementedError

    def _show(self, shown: list[Any]) -> None:
        if shown != self._shown:
            self._shown = shown
            self._visit.soon(self._send)

    def _send(self) -> None:
        put(self.wire, shown=self._shown, answered=self._answered, withdrawn=self._withdrawn)

    def _on_edit(self, attr: str, old: list[Any], new: list[Any]) -> None:
        serial, edit, dragging, painted = new
        with batched():
            if painted is not None and int(painted) > self._visit.pictures_seen:
                self._visit.saw(int(painted))
            if dragging and self._visit.crowded:  # only the end of the drag is solved
                self.wire.skipped = int(serial)
                return
            self._take(edit, bool(dragging))
            self._answered = int(serial)
            self._visit.soon(self._send)


class Entry(Wired):
    """A labelled box for typed text, with a slider if `slider` is set. Refused text stays in the box."""

    label = param.String()
    help = param.String()
    placeholder = param.String()
    slider = param.Dict(
        None, doc="low, high, steps, log; live: it sends during a drag; falls: it plays downwards."
    )
    error = param.String()
    caret = param.Integer(-1, doc="The place in the text that the error points at.")
    offers = param.List(doc="The labels of the buttons that mend the typed text.")
    disabled = param.Boolean(False)
    accepted = param.Integer(
        0, doc="Counts the formulas taken. A box that has no text of its own then empties."
    )

    _esm = asset("js/wire.js") + asset("js/entry.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/entry.css")]

    def __init__(self, visit: Visit, commit: Callable[[str], object], **options: Any) -> None:
        super().__init__(visit, ["", None], **{"sizing_mode": "stretch_width", **options})
        self._commit = commit
        self._mends: dict[str, Callable[[], object]] = {}

    @property
    def text(self) -> str:
        return str(self._shown[0])

    def show_value(self, text: str, number: float | None = None) -> None:
        """Give it a text, and a place on its slider."""
        self._show([text, number])

    def withdraw(self) -> None:
        """Take back what was typed, even if the text to show is the same as before."""
        if self._withdrawn != self._answered:
            self._withdrawn = self._answered
            self._visit.soon(self._send)

    def _handle_msg(self, data: Any) -> None:
        with batched():
            self._mends.get(str(data), bool)()

    def offer(self, mends: Mapping[str, Callable[[], object]]) -> None:
        """Show a button for each of some actions, by its label."""
        self._mends, self.offers = dict(mends), [*mends]

    def _take(self, edit: Any, dragging: bool) -> None:
        try:
            if self._commit(str(edit)) is not ANSWERS_LATER:
                self.refuse(None)
        except InputError as error:
            self.refuse(error)

    def refuse(self, error: InputError | None) -> None:
        if error or self.error or self.offers:
            caret = error.position if isinstance(error, FormulaError) else -1
            self.param.update(error=in_page_words(error or ""), caret=caret, offers=[])
