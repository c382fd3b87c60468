"""The page's widgets: Panel's own where they fit, and native inputs where its own do not.

Panel's check boxes and button groups give a screen reader neither their names nor their roles.
"""

import base64
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from tricomi_core.resources import asset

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

    _linked_properties = ()  # the browser changes none of them, and listening for each slows every page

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
