"""A widget for any of the page's options, made from its parameter."""

from collections.abc import Iterable
from typing import Any

import param

from dashboards.state.options import AXES, FieldName, Options, option_text, read_option
from dashboards.widgets.basic import Choice, Entry, checkbox, follow, select
from tricomi_core.cases.fields import LET


def axis_choices(others: Iterable[str]) -> dict[str, str]:
    """The numeric fields by their labels, with the named constants among `others`."""
    constants = {f"Constant {name.removeprefix(LET)}": name for name in others if name not in AXES}
    return {label: name for name, label in AXES.items()} | constants


def option_widget(
    options: Options, name: str, look: str | None = None, clears: str = "", **extra: Any
) -> Any:
    """The widget of an option. A selector is a drop-down list, unless its `look` is tabs or segments.

    `clears` names a text option that an edit here makes meaningless.
    """
    parameter: Any = options.param[name]

    def change(value: object) -> None:
        options.param.update(**{name: value}, **({clears: ""} if clears else {}))

    widget: Any
    if isinstance(parameter, param.String | param.Number):
        widget = Entry(
            lambda text: change(read_option(name, text)),
            label=parameter.label,
            text=option_text(getattr(options, name)),
            **extra,
        )
        options.param.watch(lambda event: widget.param.update(text=option_text(event.new), error=""), name)
        return widget
    if isinstance(parameter, FieldName):
        widget = select(str(parameter.label), axis_choices([getattr(options, name)]), **extra)

        def admit(event: Any) -> None:
            if event.new not in widget.values:
                widget.options = widget.options | axis_choices([event.new])

        options.param.watch(admit, name)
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
