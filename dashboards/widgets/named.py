"""The widgets that come and go with a problem's names: its constants' sliders, and its measures."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import stack
from dashboards.widgets.entry import ANSWERS_LATER, Entry
from dashboards.widgets.field_widgets import field_widget, type_formula
from tricomi_core.cases.constants import free_name, named_measure
from tricomi_core.cases.fields import LET, MEASURE, measure_field
from tricomi_core.failures import InputError

_HELP = (
    "Such as u(0, -0.5), u_y(0, 0), integral(u^2), maximum(u) or along0(u_y n_y); also along1, along2 and "
    "along_axis, and other measures by name. Empty a measure's box to remove it."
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
        taken = state.case.problem.measure.active
        name, formula = named_measure(text) or (free_name("m", taken), text)
        take = partial(type_formula, state, new, measure_field(name).name, formula)
        if name not in taken:
            return take()
        new.refuse(
            InputError(f"measure: {name} is {taken[name]} already; choose another name, or replace it.")
        )
        new.offer({f"Replace {name}": take})
        return ANSWERS_LATER

    new = Entry(state.visit, add, label="New measure", placeholder="name = formula", help=_HELP)
    return [following(state, lambda: (MEASURE + name for name in state.case.problem.measure.active)), new]
