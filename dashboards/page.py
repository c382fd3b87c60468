"""The page: the template's slots, filled for one visitor."""

import asyncio
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import panel as pn
from bokeh.models import CustomJS
from panel.io.state import set_curdoc

from dashboards.server.outbox import mend_outbox
from dashboards.server.service import Service
from dashboards.state.lessons import Lesson
from dashboards.state.model import State
from dashboards.state.visit import Visit
from dashboards.views import ViewStack
from dashboards.widgets import controls, headline
from dashboards.widgets.basic import batched, button
from dashboards.widgets.field_widgets import field_widget
from dashboards.widgets.gallery import gallery
from dashboards.widgets.help import help_on
from dashboards.widgets.lesson_card import lesson_card, lesson_picker
from dashboards.widgets.named import constant_sliders, measure_boxes
from dashboards.widgets.shell import Shell
from dashboards.widgets.tables import table_boxes
from tricomi_core.exports.templates import TEMPLATES, font_face
from tricomi_core.resources import asset

TITLE = "Tricomi Explorer"
SCRIPTS = ["bokeh", "bokeh-widgets", "bokeh-tables"]  # what Panel's own needs; it would add WebGL's
_PATIENCE_SECONDS = 0.15  # a result that takes longer is announced
_FOLDED = {
    "own": controls.own_problem,
    "rarer": controls.base_and_pieces,
    "beyond": controls.beyond_the_paper,
    "tables": table_boxes,
    "refining": controls.refining,
    "gallery": gallery,
    "measures": measure_boxes,
}


@cache
def frame() -> str:
    """The start of the page, which is the same for everyone, and says that the rest is coming."""
    return TEMPLATES.get_template("page.html").render(
        help=help_on("start", "words", "figures", "typing", "keys")
    )


@cache
def template(with_frame: bool) -> jinja2.Template:
    """What loads the scripts, and puts a session's widgets into the frame's slots."""
    made: jinja2.Template = jinja2.Template(asset("session.html"))
    made.globals.update(frame=frame() * with_frame, font_face=font_face)
    return made


def _visit(service: Service, document: Any) -> Visit:
    """A session's `Visit`, which ends with it."""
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
        later(lambda: [action() for action in waiting])

    def end(_: object) -> None:
        nonlocal ended
        ended = True
        visit.leave()

    def expire() -> None:
        """Free a closed tab's memory now, not after the time allowed for connecting."""
        service.visits -= {visit}
        if not ended and session():
            session().request_expiration()

    visit = Visit(service, later, _PATIENCE_SECONDS)
    visit.has_scrolled = False
    visit.on_leaving.append(expire)
    document.on_session_destroyed(end)
    pn.state.onload(loaded)
    return visit


def result_slots(state: State, views: ViewStack) -> dict[str, Any]:
    """The slots that show the problem and its results. A published step has these alone."""
    return {
        "equation": headline.equation(state),
        "messages": headline.messages(state),
        "head": views.head,
        "view": views.panel,
    }


def _slots(state: State, shell: Shell) -> dict[str, Any]:
    views = ViewStack(state)
    return {
        "tabs": headline.tabs(state),
        **result_slots(state, views),
        "lessons": lesson_picker(state),
        "lesson": lesson_card(state),
        "problem": field_widget(state, "preset"),
        "constants": constant_sliders(state),
        "space": controls.discretisation(state),
        "penalties": controls.penalties(state),
        "tie": controls.tie(state),
        "multiplier": controls.multiplier(state),
        "badge": controls.badge(state),
        "reset": button("Reset everything", state.reset),
        **shell.sections,
    }


def _query() -> str:
    pairs = ((name, values[-1]) for name, values in pn.state.session_args.items())
    return "&".join(f"{quote(name, safe='')}={quote(value, safe='')}" for name, value in pairs)


def build_page(service: Service, lessons: Mapping[str, Lesson]) -> State:
    """Fill the current session's document with a page, whose state starts from the session's link."""
    mend_outbox()
    document: Any = pn.state.curdoc
    state = State(_visit(service, document), lessons, _query())
    shell = Shell(state, _FOLDED)
    # Frozen, or Bokeh walks all models again for each slot.
    with document.models.freeze(), pn.config.set(browser_info=False):
        for name, content in _slots(state, shell).items():
            content.server_doc(document, TITLE, location=False)
            document.roots[-1].name = name
        document.add_root(shell.signals)
    document.js_on_event("document_ready", CustomJS(args={"model": shell.signals}, code=asset("js/shell.js")))
    # The shell reloads instead.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.template = template(with_frame=True)
    return state
