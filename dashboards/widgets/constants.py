"""A slider for each named constant that the problem uses."""

from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import stack
from dashboards.widgets.field_widgets import field_widget
from tricomi_core.cases.fields import LET


def constant_sliders(state: State) -> Any:
    """A section whose sliders come and go with the problem's constants."""
    section = stack()
    sliders: dict[str, Any] = {}

    def show() -> None:
        names = [LET + name for name in state.case.problem.constants]
        sliders.update(
            {name: field_widget(state, name, with_help=False) for name in names if name not in sliders}
        )
        if section.objects != (wanted := [sliders[name] for name in names]):
            section.objects = wanted

    state.on_case(show)
    return section
