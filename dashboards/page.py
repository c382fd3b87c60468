"""The page: the template's slots, filled for one visitor."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import quote

import panel as pn
import param
from panel.io.state import set_curdoc

from dashboards.server.service import Service
from dashboards.state.lessons import Lesson
from dashboards.state.model import State
from dashboards.state.visit import Visit
from dashboards.views import ViewStack
from dashboards.widgets import headline
from dashboards.widgets.basic import Component, batched
from dashboards.widgets.controls import Controls
from dashboards.widgets.markup import asset
from dashboards.widgets.option_widgets import option_widget
from tricomi_core.cases import Problem

TITLE = "Tricomi Explorer"


class Shell(Component):
    """The bridge to what lies outside the widgets: the address bar, the keyboard and the tab's closing."""

    query = param.String()
    present = param.Boolean()
    busy = param.Boolean()
    stale = param.Boolean()
    unfolded = param.List()
    answered = param.Integer(0, doc="The last turn of the browser's history that the state has followed.")
    live = param.Boolean(doc="Whether the server's answers reach the page. Until then it takes no input.")

    _esm = asset("js/shell.js")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        state.visit.later(lambda: self.param.update(live=True))
        state.on_change(self._show)
        state.visit.param.watch(lambda *_: self._show(), ["busy", "failures"])

    def _show(self) -> None:
        state = self._state
        stale = "solve" in state.visit.failures
        case = state.case
        in_use = {
            "own": case.problem != Problem(preset=case.problem.preset),
            "multiplier": case.method.b0 is not None or state.options.view == "theory",
        }
        self.unfolded = [section for section, used in in_use.items() if used]
        self.param.update(
            query=state.query, present=state.options.present, busy=state.visit.busy, stale=stale
        )

    def _handle_msg(self, data: Any) -> None:
        state = self._state
        actions: dict[str, Callable[[], object]] = {
            "next": lambda: state.go_to(state.lesson, state.step + 1),
            "back": lambda: state.go_to(state.lesson, state.step - 1),
            "present": lambda: state.options.param.update(present=not state.options.present),
            "leave": state.visit.leave,
        }
        with batched():
            if isinstance(data, dict):  # the browser's Back or Forward
                state.open(str(data["query"]))
                self.answered = int(data["turn"])
            else:
                actions.get(str(data), lambda: None)()


class Page(pn.Template):
    """Panel's template, less two costs that hold up every visitor while one page is built."""

    def __repr__(self) -> str:
        return "Page()"  # Panel would print every widget, again for each slot

    def _init_doc(self, doc: Any = None, *arguments: Any, **options: Any) -> Any:
        document: Any = doc or pn.state.curdoc
        with document.models.freeze():  # or Bokeh walks all models, again for each slot
            return super()._init_doc(doc, *arguments, **options)


def _visit(service: Service) -> Visit:
    """Tied to the current session, and ended with it."""
    document = pn.state.curdoc
    assert document is not None
    document.config.reconnect_session = document.config.notify_connection_status = (
        False  # the shell reloads instead
    )
    ended, loop = False, asyncio.get_running_loop()
    # Panel drops changes made while the browser is still loading the page, so results wait until it has.
    early: list[Callable[[], object]] | None = []

    def session() -> Any:
        return getattr(document.session_context, "session", None)

    def later(action: Callable[[], object]) -> None:
        def held() -> None:
            if early is not None:
                early.append(action)
                return
            with set_curdoc(document), batched():
                if not session().connection_count:  # gone without a goodbye
                    visit.leave()
                else:
                    action()

        if not ended:
            # By way of the loop: from another thread this races with the document's holds.
            loop.call_soon_threadsafe(lambda: ended or document.add_next_tick_callback(held))

    def loaded() -> None:
        nonlocal early
        waiting, early = early or [], None
        for action in waiting:
            later(action)

    def end(_: object) -> None:
        nonlocal ended
        ended = True
        visit.leave()

    def expire() -> None:
        """Free a closed tab's memory now, not after the time allowed for connecting."""
        if not ended:
            session().request_expiration()

    visit = Visit(service, later)
    visit.on_leaving.append(expire)
    document.on_session_destroyed(end)
    pn.state.onload(loaded)
    return visit


def _query() -> str:
    pairs = ((name, values[-1]) for name, values in pn.state.session_args.items())
    return "&".join(f"{quote(name, safe='')}={quote(value, safe='')}" for name, value in pairs)


def build_page(service: Service, lessons: Mapping[str, Lesson]) -> pn.Template:
    state = State(_visit(service), lessons, _query())
    slots = {
        "shell": Shell(state),
        "tabs": option_widget(state.options, "view", "tabs", sizing_mode="stretch_width"),
        "equation": headline.equation(state),
        "messages": headline.messages(state),
        "lessons": headline.lesson_picker(state),
        "lesson": headline.lesson_card(state),
        "view": ViewStack(state).panel,
        **Controls(state).sections(),
    }
    page = Page(asset("page.html"), items=slots, location=False)
    page.add_variable("styles", asset("css/theme.css") + asset("css/page.css"))
    page.add_variable("logo", "data:image/svg+xml," + quote(asset("logo.svg")))
    return page
