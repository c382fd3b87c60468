"""The card that makes an animation of what the Solution view shows."""

from functools import partial

from markupsafe import Markup

from dashboards.state.wording import in_page_words
from dashboards.views.base import View
from dashboards.widgets.axes import AxisPair
from dashboards.widgets.basic import Downloader, button, flow, put, set_waiting
from dashboards.widgets.text import text_pane
from tricomi_core.animation.making import Maker
from tricomi_core.animation.plan import Animation, Look
from tricomi_core.failures import InputError, TricomiError
from tricomi_core.markup.tags import alert, note, progress, tag, warning

_KINDS = {"html": "Page with sliders", "gif": "GIF"}
_PURPOSE = "The Solution view's two fields over a range of values, as one file that needs no server."


class AnimationCard:
    """The choice of values, a button for each kind of file, and the progress. It goes on in other views."""

    def __init__(self, view: View, downloader: Downloader) -> None:
        self._view, self._visit, self._downloader = view, view.visit, downloader
        self._axes = AxisPair(view.state, "frames", most=(24, 7))
        self._maker: Maker | None = None
        self._buttons = [button(label, partial(self._start, kind)) for kind, label in _KINDS.items()]
        self._cancel, self._status = button("Cancel", self._stop), text_pane(css_classes=["grow"])
        self.panel = flow(
            text_pane(tag("h2", "Animation") + note(_PURPOSE)),
            flow(*self._axes.widgets, view.option("frames_rescale")),
            flow(*self._buttons, self._cancel, self._status),
            kind="card",
        )

    def _planned(self, kind: str) -> Animation:
        options = self._view.options
        look = Look(tuple(options.fields()), tuple(options.overlays), options.frames_rescale, self._view.zoom)
        return Animation(*self._axes.plan(), look, kind, int(self._visit.service.limits.max_frames))

    def refresh(self) -> None:
        try:
            animation = self._planned("html")
            status, is_refused = note(f"{animation.count} frames, about {animation.size}."), False
        except InputError as error:
            status, is_refused = alert(in_page_words(error), "error"), True
        set_waiting(self._buttons, is_refused or self._maker is not None)
        put(self._cancel, visible=self._maker is not None)
        if self._maker is None:
            put(self._status, object=status)

    def _start(self, kind: str) -> None:
        animation, visit = self._planned(kind), self._visit

        def show(activity: str, done: int) -> None:
            if self._maker is maker:
                self._status.object = progress(
                    f"{activity}: {done} of {animation.count} frames", done, animation.count
                )

        def deliver(content: bytes) -> None:
            self._stop()
            self._downloader.send(f"animation.{kind}", content)
            self._status.object += Markup().join(warning(in_page_words(text)) for text in maker.warnings)

        def fail(failure: TricomiError) -> None:
            self._stop()
            self._status.object = alert(in_page_words(failure), "error")

        maker = Maker(
            visit.service.runner, animation, lambda *at: visit.later(partial(show, *at)), visit.owner
        )
        self._maker = maker
        visit.request("animation", maker.start(), deliver, quiet=True, failed=fail)
        self.refresh()

    def _stop(self) -> None:
        self._maker = None
        self._visit.drop("animation")
        self.refresh()
