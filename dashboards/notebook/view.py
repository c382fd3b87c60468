"""A view with its controls, in a Jupyter notebook."""

import asyncio
import queue
from collections.abc import Callable

import panel as pn
from panel.viewable import Viewable

from dashboards.notebook.backends import avoid_missing_widgets, can_be_live
from dashboards.server.service import shared_service
from dashboards.state.links import Snapshot
from dashboards.state.model import State
from dashboards.state.options import DEFAULTS, read_option
from dashboards.state.visit import Visit
from dashboards.views import ViewStack
from dashboards.widgets import controls, headline
from dashboards.widgets.basic import flow, stack
from dashboards.widgets.named import constant_sliders
from dashboards.widgets.text import text_pane
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.markup.tags import alert
from tricomi_core.resources import asset

_FROZEN = (
    "In this editor the controls work only with jupyter_bokeh; run pip install jupyter_bokeh, and restart."
)


def notebook_view(view: str, problem: Problem | None, method: Method | None) -> Viewable:
    """What `dashboards.show` returns. Results reach it through the kernel's event loop."""
    results: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:  # a script, which can still save the first result
        loop = None

    def deliver() -> None:
        while not results.empty():
            results.get()()
        pn.io.push_notebook(layout)

    def later(action: Callable[[], object]) -> None:
        results.put(action)
        if loop and not loop.is_closed():
            loop.call_soon_threadsafe(deliver)

    options = DEFAULTS | {"view": read_option("view", view)}
    state = State(Visit(shared_service(), later), {})
    state.restore(Snapshot(Case.from_arguments(problem or Problem(), method), options))
    sections = flow(
        stack(constant_sliders(state), controls.discretisation(state), *controls.refining(state)),
        stack(controls.penalties(state), controls.tie(state)),
        stack(controls.multiplier(state), controls.badge(state)),
        kind="columns",
    )
    views = ViewStack(state)
    tabs = headline.tabs(state)
    avoid_missing_widgets()
    frozen = [] if can_be_live() else [text_pane(alert(_FROZEN))]
    layout = stack(
        *frozen,
        tabs,
        headline.equation(state),
        headline.messages(state),
        views.head,
        views.panel,
        sections,
    )
    layout.stylesheets = [*layout.stylesheets, asset("css/theme.css")]
    while state.visit.busy:  # the cell's output is then solved when it appears
        results.get()()
    return layout
