"""The page's widgets: Panel's own where they fit, and native inputs where its own do not.

Panel has no logarithmic slider that also takes typed text, and its check boxes and button groups
give a screen reader neither their names nor their roles.
"""

import base64
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.core import properties
from bokeh.model import DataModel
from panel.custom import JSComponent

from dashboards.state.visit import Visit
from dashboards.state.wording import in_page_words
from tricomi_core.failures import InputError
from tricomi_core.formulas import FormulaError
from tricomi_core.resources import asset

ANSWERS_LATER = object()  # what an entry's `commit` returns if it will call `refuse` itself, later
_LAYOUT = asset("css/layout.css") + asset("css/signs.css")


def batched() -> AbstractContextManager[object]:
    """Send the block's changes together. While a page is being built there is nobody to send them to."""
    return pn.io.hold() if pn.state.loaded else nullcontext()


def put(target: Any, **values: object) -> None:
    """Set those of a widget's or a model's values that differ. Setting the same value again is slow."""
    for name, value in values.items():
        if getattr(target, name) != value:
            setattr(target, name, value)


class Component(JSComponent):
    """A widget written as a JavaScript module in assets/js."""

    _bundle_path = None  # there is none, and Panel would search the disk for each widget

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        param.parameterized.no_instance_params(cls)  # or Panel would copy every parameter for each widget

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"margin": 0, **options})  # type: ignore[no-untyped-call]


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


class Choice(Component):
    """Radio buttons, or check boxes if the value is a list or a flag."""

    label = param.String()
    help = param.String()
    choices = param.List(doc="Pairs of value and label.")
    value = param.Parameter()
    look = param.String("segments")

    _esm = asset("js/choice.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/choice.css")]


class Tabs(Component):
    """A choice among values that stand in groups. Only the chosen group's are in sight."""

    groups = param.Dict(doc="Each group's values, by its label.")
    labels = param.Dict()
    absent = param.List(doc="Values that are not offered for now.")
    value = param.String()

    _esm = asset("js/tabs.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/choice.css")]


class Upload(Component):
    """A button that opens a file. The browser checks its size too, as a huge message ends the connection."""

    label = param.String()
    limit = param.Integer()

    _esm = asset("js/sending.js") + asset("js/upload.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/button.css")]

    def __init__(self, receive: Callable[..., object], **options: Any) -> None:
        """`receive` gets the file's name, its content unless that is too large, and any name typed for it."""
        super().__init__(**options)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        content = None if data["content"] is None else base64.b64decode(data["content"])
        content = None if content is None or len(content) > self.limit else content
        with batched():
            self._receive(str(data["name"]), content, *map(str, data.get("typed", [])[:1]))


class Downloader(Component):
    """An invisible widget that hands the browser a file.

    Panel's download button would make its file on the thread that serves every visitor.
    """

    _esm = asset("js/download.js")

    def send(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})


def button(label: str, action: Callable[[], object], primary: bool = False) -> pn.widgets.Button:
    """A button, whose action's changes are sent together."""

    def click(event: Any) -> None:
        if "waiting" not in event.obj.css_classes:
            with batched():
                action()

    kind = "primary" if primary else "default"
    return pn.widgets.Button(
        label=label, color=kind, on_click=click, margin=0, stylesheets=[asset("css/button.css")]
    )


class Offers:
    """Buttons at the end of a container, which come and go. Each is built when it is first offered."""

    def __init__(self, container: Any) -> None:
        self._container, self._buttons = container, dict[str, pn.widgets.Button]()

    def offer(self, label: str, action: Callable[[], object], wanted: bool, primary: bool = False) -> None:
        if wanted and label not in self._buttons:
            self._buttons[label] = button(label, action, primary)
            self._container.append(self._buttons[label])
        if label in self._buttons:
            put(self._buttons[label], visible=wanted)


def set_waiting(buttons: Iterable[pn.widgets.Button], waiting: bool) -> None:
    """Grey some buttons out, or back in. BokehJS fails if `disabled` changes before it has drawn one."""
    for each in buttons:
        set_class(each, "waiting", waiting)


def select(label: str, choices: Mapping[str, Any], **options: Any) -> pn.widgets.Select:
    """A drop-down list of `choices`, which maps labels to values."""
    return pn.widgets.Select(
        label=label,
        options=dict(choices),
        width=None,
        margin=0,
        stylesheets=[asset("css/input.css")],
        **options,
    )


def checkbox(label: str) -> Choice:
    return Choice(choices=[[True, label]], value=False, look="check", css_classes=["whole"])


def follow(widget: Any, current: Callable[[], object], change: Callable[[Any], object]) -> Callable[[], None]:
    """Send a widget's edits to `change`. Returns what to call to show `current()` in it."""

    is_edited = False

    def show() -> None:
        # Not halfway through its own edit: Panel would send that value, and not the final one.
        if not is_edited:
            put(widget, value=current())

    def edited(event: Any) -> None:
        nonlocal is_edited
        if event.new != current():
            with batched():
                is_edited = True
                try:
                    change(event.new)
                finally:
                    is_edited = False
                show()

    widget.param.watch(edited, "value")
    return show


class _Flow(pn.Column):
    """A column that leaves its layout to CSS."""

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        return {}  # CSS sizes these, so nothing is inferred from the children


def flow(*objects: Any, kind: str = "toolbar", **options: Any) -> pn.Column:
    """A container that its class in layout.css lays out."""
    options = {"sizing_mode": "stretch_width", "margin": 0, **options}
    return _Flow(*objects, css_classes=kind.split(), stylesheets=[_LAYOUT], **options)


def set_class(container: Any, name: str, wanted: bool) -> None:
    if wanted != (name in container.css_classes):
        container.css_classes = sorted({*container.css_classes} ^ {name})


def stack(*objects: Any, **options: Any) -> pn.Column:
    return flow(*objects, kind="stack", **options)
