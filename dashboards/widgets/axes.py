"""The choice of one field or two to vary, with their values: for a parameter study, or an animation."""

from functools import partial
from typing import Any

from dashboards.state.model import State
from dashboards.state.options import NO_AXIS
from dashboards.widgets.field_widgets import constant_range
from dashboards.widgets.option_widgets import option_widget
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.fields import LET, MULTIPLIER, NUMBERS
from tricomi_core.cases.readers import domain
from tricomi_core.failures import InputError
from tricomi_core.studies.study import light_fields

_DEFAULT_VALUES = {
    **dict.fromkeys(NUMBERS, "1e-5:1e5:30:log"),
    **dict.fromkeys(MULTIPLIER, "-4:4:21"),
    "p": "2:8:7",
    "tol": "1e-2:1e-5:4:log",
    "h": "0.5:0.0625:7:log",
}


def _usual_values(problem: Problem, name: str, alone: bool) -> str:
    """An axis' values where none are typed. A constant has more if it is varied `alone`."""
    frame = domain(problem).frame
    if name.startswith(LET):
        low, high = constant_range(problem, name.removeprefix(LET))
        # A constant of the data costs little, and a curve needs points.
        count = (41 if low and high else 37) if alone and name in light_fields(problem) else 10
        count = 9 if low * high > 0 else count  # a preset's own range
        return f"{low or high / 10:g}:{high or low / 10:g}:{count}"
    if name in {"x_left", "x_right"}:
        side = -1 if name == "x_left" else 1
        return f"{frame.x(side - 0.5):.6g}:{frame.x(side + 0.5):.6g}:9"
    return f"{frame.y(0.2):.3g}:{frame.y(2):.3g}:10" if name == "d" else _DEFAULT_VALUES[name]


class AxisPair:
    """The widgets of the options PREFIX_x and PREFIX_y, and of their values."""

    def __init__(self, state: State, prefix: str, most: tuple[int, int] = (41, 41)) -> None:
        """Where none are typed, an axis has at `most` so many values: alone, and beside another."""
        self._state, self._most, option = state, most, partial(option_widget, state)
        self._entries = {
            name: option(f"{name}_values", sizing_mode=None, styles={"width": "16em"})
            for name in (f"{prefix}_x", f"{prefix}_y")
        }
        pairs = ((option(name, clears=f"{name}_values"), entry) for name, entry in self._entries.items())
        self.widgets = [widget for pair in pairs for widget in pair]

    def plan(self) -> tuple[Case, dict[str, Any]]:
        """The case and what to vary. May raise `InputError`."""
        options, case, vary = self._state.options, self._state.case, {}
        first, second = (getattr(options, option) for option in self._entries)
        for (option, entry), name in zip(self._entries.items(), (first, second), strict=True):
            entry.visible = name != NO_AXIS
            if name != NO_AXIS:
                start, stop, count, *log = _usual_values(case.problem, name, second == NO_AXIS).split(":")
                count = str(min(int(count), self._most[second != NO_AXIS]))
                entry.placeholder = ":".join([start, stop, count, *log])
                vary[name] = getattr(options, f"{option}_values") or entry.placeholder
        if first == second:
            raise InputError("The two axes are the same field; choose two different ones.")
        # The constants that are not varied must stay those that the sliders show.
        return (case if vary.keys().isdisjoint(MULTIPLIER) else case.changed(self._state.multiplier)), vary
