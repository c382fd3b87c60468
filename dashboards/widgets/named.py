"""The widgets that come and go with a problem's names: its constants' sliders, and its measures."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import Entry, stack
from dashboards.widgets.field_widgets import field_widget, type_formula
from tricomi_core.cases.constants import free_name
from tricomi_core.cases.fields import LET, MEASURE, measure_field

_NAMED = re.compile(r"\s*([^=<>]+?)\s*=(.*)", re.DOTALL)
_HELP = (
    "Such as u(0, -0.5), u_y(0, 0), integral(u^2), maximum(u) or along0(u_y n_y); also along1, along2 and "
    "along_axis. Empty a measure's box to remove it."
)


def following(state: State, names: Callable[[], Iterable[str]], with_help: bool = False) -> Any:
    """A section with a widget for each of some fields, whichever they are at the time."""
    section = stack()
    widgets: dict[str, Any] = {}

    def show() -> None:
        wanted = [*names()]
        widgets.update({name: field_widget(state, name, with_help) for name in wanted if name not in widgets})
        if section.objects != (objects := [widgets[name] for name in wanted]):
            section.objects = objects

    state.on_case(show)
    state.options.param.watch(lambda _: show(), "untied")
    return section


def constant_sliders(state: State) -> Any:
    return following(state, lambda: (LET + name for name in state.case.problem.constants))


def measure_boxes(state: State) -> list[Any]:
    """The widgets of the section "Measures": a box for each, and one for a new one."""

    def add(text: str) -> object:
        if not text.strip():
            return None
        named = _NAMED.fullmatch(text)
        name, formula = named.groups() if named else (free_name("m", state.case.problem.measure), text)
        return type_formula(state, new, measure_field(name).name, formula)

    new = Entry(state.visit, add, label="New measure", placeholder="name = formula", help=_HELP)
    return [following(state, lambda: (MEASURE + name for name in state.case.problem.measure.active)), new]
