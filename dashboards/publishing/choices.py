"""The values that a published step's controls offer."""

from typing import Any, NamedTuple

import numpy as np
import param

from dashboards.state.lessons import Step
from dashboards.state.links import Snapshot
from dashboards.state.options import DEFAULTS, ColumnName, Options, column_choices, option_text, read_option
from dashboards.state.values import shown_value
from dashboards.widgets.field_widgets import slider_of
from tricomi_core.cases.fields import ChoiceField, NumberField, field_named, read_number, spelled
from tricomi_core.failures import InputError
from tricomi_core.markup.knobs import Knob, number_texts
from tricomi_core.markup.tags import tolerance_text

_COUNTS = {1: 9, 2: 5, 3: 3}  # of a slider's values, by the number of controls
_FINEST_MESH = 1 / 16
_MOST_COMBINATIONS = 200


class Control(NamedTuple):
    """A field or an option, the texts of its values as a link spells them, and its knob."""

    name: str
    values: list[str]
    knob: Knob


def label_of(name: str) -> str:
    return str(Options.param[name].label) if name in DEFAULTS else field_named(name).label


def _named_values(start: Snapshot, name: str) -> dict[str, str]:
    """The labels of what a control offers in a list. There are none if it takes typed text."""
    if name not in DEFAULTS:
        field = field_named(name)
        return field.options if isinstance(field, ChoiceField) else {}
    parameter: Any = Options.param[name]
    if isinstance(parameter, ColumnName):
        return column_choices(name, start.case.problem.measure.active)
    if isinstance(parameter, param.Boolean):
        return {"0": "Off", "1": "On"}
    return {value: label for label, value in getattr(parameter, "names", {}).items()}


def _usual_values(start: Snapshot, name: str, count: int) -> list[str]:
    """Those of a list, or some along a slider."""
    if name in DEFAULTS:
        return [] if isinstance(DEFAULTS[name], list) else [*_named_values(start, name)]
    field = field_named(name)
    if not isinstance(field, NumberField):
        return [*_named_values(start, name)]
    if not (track := slider_of(start.case.problem, field)):
        return []
    low = _FINEST_MESH if name == "h" else track["low"]
    values = (np.geomspace if field.log else np.linspace)(low, track["high"], count)
    return [spelled(round(value) if field.whole else float(f"{value:.3g}")) for value in values.tolist()]


def _control(start: Snapshot, name: str, values: list[str]) -> Control:
    """A knob over some values, and over the step's own."""
    if name in DEFAULTS:
        own, is_number = option_text(start.options[name]), isinstance(DEFAULTS[name], float)
        values = [option_text(read_option(name, value)) for value in values]
    else:
        field, value = field_named(name), shown_value(start.case, name)
        own, is_number = "none" if value is None else spelled(value), isinstance(field, NumberField)
        values = [str(field.read(value)) for value in values] if isinstance(field, ChoiceField) else values
    if is_number and name != "tol":
        numbers = sorted({read_number(name, value) for value in (*values, own)})
        knob = Knob(label_of(name), number_texts(numbers), numbers.index(float(own)))
        return Control(name, [*map(spelled, numbers)], knob)
    values, labels = values if own in values else [own, *values], _named_values(start, name)

    def text(value: str) -> str:
        if name == "tol" and value != "none":
            return tolerance_text(read_number(name, value))
        return ", ".join(labels.get(part, part.strip()) for part in value.split(",")) or "none"

    return Control(name, values, Knob(label_of(name), [*map(text, values)], values.index(own), slides=False))


def controls_of(step: Step) -> list[Control]:
    """Those of a step's controls that have values to offer.

    The view is never among them: a step holds the scripts and the figures of one.
    """
    count = _COUNTS.get(len(step.controls), 0)
    offered = {
        name: step.values.get(name) or _usual_values(step.snapshot, name, count) for name in step.controls
    }
    controls = [
        _control(step.snapshot, name, values) for name, values in offered.items() if values and name != "view"
    ]
    if (total := int(np.prod([len(control.values) for control in controls]))) > _MOST_COMBINATIONS:
        raise InputError(
            f"values: they make {total:,} combinations, and the limit is {_MOST_COMBINATIONS}; list fewer."
        )
    return controls
