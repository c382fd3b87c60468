"""A widget for any of the page's options, made from its parameter."""

from typing import Any

import param

from dashboards.state.model import State
from dashboards.state.options import (
    AXES,
    NO_AXIS,
    ColumnName,
    FieldName,
    column_choices,
    option_text,
    read_option,
)
from dashboards.widgets.basic import Choice, checkbox, follow, select
from dashboards.widgets.entry import Entry
from tricomi_core.cases.fields import LET

_NO_AXIS = {"map_y": "Nothing: draw a curve", "frames_y": "Nothing else"}


def _named_choices(state: State, name: str) -> dict[str, str]:
    """By their labels, the fields that an axis can be, or what a study can draw. The problem adds its own."""
    problem, present = state.case.problem, getattr(state.options, name)
    if isinstance(state.options.param[name], ColumnName):
        labels = column_choices(name, problem.measure.active)
        labels.setdefault(present, present)  # until the state has let go of a measure that is gone
        return {label: column for column, label in labels.items()}
    constants = [*(LET + constant for constant in problem.constants), *[present] * present.startswith(LET)]
    return (
        ({_NO_AXIS[name]: NO_AXIS} if name in _NO_AXIS else {})
        | {f"Constant {field.removeprefix(LET)}": field for field in constants}
        | {
            label: field
            for field, label in AXES.items()
            if field != "mode" or problem.mode or present == field
        }
    )


def option_widget(state: State, name: str, look: str | None = None, clears: str = "", **extra: Any) -> Any:
    """The widget of an option. A selector is a drop-down list, unless its `look` is segments.

    `clears` names a text option that an edit here makes meaningless.
    """
    options = state.options
    parameter: Any = options.param[name]

    def change(value: object) -> None:
        options.param.update(**{name: value}, **({clears: ""} if clears else {}))

    widget: Any
    if isinstance(parameter, param.String | param.Number):
        widget = Entry(
            state.visit, lambda text: change(read_option(name, text)), label=parameter.label, **extra
        )

        def show_text(*_: object) -> None:
            widget.show_value(option_text(getattr(options, name)))
            widget.refuse(None)

        options.param.watch(show_text, name)
        show_text()
        return widget
    if isinstance(parameter, FieldName | ColumnName):
        widget = select(str(parameter.label), _named_choices(state, name), **extra)

        def offer(*_: object) -> None:
            if list(widget.options.items()) != list((choices := _named_choices(state, name)).items()):
                widget.param.update(options=choices, value=getattr(options, name))

        options.param.watch(offer, name)
        state.param.watch(offer, "case")
    elif isinstance(parameter, param.Boolean):
        widget = checkbox(str(parameter.label))
    elif look or isinstance(parameter, param.ListSelector):
        choices = [[value, label] for label, value in parameter.names.items()]
        widget = Choice(label=parameter.label, choices=choices, look=look or "chips", **extra)
    else:
        widget = select(str(parameter.label), parameter.names, **extra)
    show = follow(widget, lambda: getattr(options, name), change)
    show()
    options.param.watch(lambda _: show(), name)
    return widget
