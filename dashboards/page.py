"""The page: the template's slots, filled for one visitor."""

import asyncio
import base64
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import panel as pn
from panel.io.resources import parse_template
from panel.io.state import set_curdoc

from dashboards.server.service import Service
from dashboards.state.lessons import Lesson
from dashboards.state.model import State
from dashboards.state.visit import Visit
from dashboards.views import ViewStack
from dashboards.widgets import controls, headline
from dashboards.widgets.basic import batched, button
from dashboards.widgets.field_widgets import field_widget
from dashboards.widgets.lesson_card import lesson_card, lesson_picker
from dashboards.widgets.markup import asset
from dashboards.widgets.named import constant_sliders, measure_boxes
from dashboards.widgets.shell import Shell
from dashboards.widgets.tables import table_boxes
from tricomi_core.resources import ASSETS

TITLE = "Tricomi Explorer"


class Page(pn.Template):
    """Panel's template, less two costs that hold up every visitor while one page is built."""

    def __repr__(self) -> str:
        return "Page()"  # Panel would print every widget, again for each slot

    def _init_doc(self, doc: Any = None, *arguments: Any, **options: Any) -> Any:
        document: Any = doc or pn.state.curdoc
        with document.models.freeze():  # or Bokeh walks all models, again for each slot
            return super()._init_doc(doc, *arguments, **options)


def _visit(service: Service) -> Visit:
    """The current session's `Visit`, which ends with it."""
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
        service.visits |= {visit}
        for action in waiting:
            later(action)

    def end(_: object) -> None:
        nonlocal ended
        ended = True
        visit.leave()

    def expire() -> None:
        """Free a closed tab's memory now, not after the time allowed for connecting."""
        service.visits -= {visit}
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


@cache
def _math_font() -> str:
    content = base64.b64encode((ASSETS / "fonts" / "math.woff2").read_bytes()).decode()
    return f"@font-face {{ font-family: Formulas; src: url(data:font/woff2;base64,{content}); }}"


@cache
def _template() -> jinja2.Template:
    template: jinja2.Template = parse_template(asset("page.html"))
    return template


def build_page(service: Service, lessons: Mapping[str, Lesson]) -> pn.Template:
    """A new visitor's page, with a state of its own that starts from the link."""
    state = State(_visit(service), lessons, _query())
    views = ViewStack(state)
    shell = Shell(
        state,
        {
            "own": controls.own_problem,
            "rarer": controls.base_and_pieces,
            "tables": table_boxes,
            "multiplier": controls.multiplier,
            "measures": measure_boxes,
        },
    )
    slots = {
        "shell": shell,
        "tabs": headline.tabs(state),
        "equation": headline.equation(state),
        "messages": headline.messages(state),
        "lessons": lesson_picker(state),
        "lesson": lesson_card(state),
        "head": views.head,
        "view": views.panel,
        "problem": field_widget(state, "preset"),
        "constants": constant_sliders(state),
        "space": controls.discretisation(state),
        "penalties": controls.penalties(state),
        "badge": controls.badge(state),
        "reset": button("Reset everything", state.reset),
        **shell.sections,
    }
    page = Page(_template(), items=slots, location=False)
    page.add_variable("styles", asset("css/theme.css") + asset("css/page.css") + _math_font())
    page.add_variable("logo", "data:image/svg+xml," + quote(asset("logo.svg")))
    return page
