"""A widget for any of the page's options, made from its parameter."""

from typing import Any

import param

from dashboards.state.options import Options, option_text, read_option
from dashboards.widgets.basic import Choice, Entry, checkbox, follow, select


def option_widget(
    options: Options, name: str, look: str | None = None, clears: str = "", **extra: Any
) -> Any:
    """A selector is a drop-down list, unless it is given the `look` of tabs or segments.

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
    if isinstance(parameter, param.Boolean):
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
