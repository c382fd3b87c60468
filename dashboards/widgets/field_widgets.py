"""A widget for any field of the case, made from the table of fields. Each follows the state by itself."""

from functools import partial
from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import PENDING, Choice, Entry, follow, select
from tricomi_core.cases.fields import FIELDS, MULTIPLIER, NUMBERS, ChoiceField
from tricomi_core.cases.presets import PRESETS
from tricomi_core.cases.problem import DATA, preset_of
from tricomi_core.failures import InputError
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.studies.study import LINEAR_FIELDS
from tricomi_core.theory.choice import chosen_multiplier

_OWN = "own"
_TITLES = {preset["title"]: name for name, preset in PRESETS.items()}
_STEPS = {"p": 6, "h": 40, "d": 38, **dict.fromkeys(MULTIPLIER, 160)}  # the penalties have 100
_PLACEHOLDERS = {"exact": "unknown", "source": "from u", "dirichlet": "from u"}


def _short(value: float) -> str:
    return f"{value:.6g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def _preset(state: State) -> Any:
    widget = select("Preset", _TITLES, sizing_mode="stretch_width")

    def current() -> str:
        return preset_of(state.case.problem) or _OWN

    show_value = follow(widget, current, lambda name: state.change({"preset": name}))

    def show() -> None:
        if current() == _OWN:
            widget.options = _TITLES | {"Your own": _OWN}
        show_value()
        if current() != _OWN:
            widget.options = _TITLES

    state.on_case(show)
    return widget


def _choice(state: State, field: ChoiceField) -> Choice:
    choices = [*map(list, field.options.items())]
    widget = Choice(label=field.label, choices=choices, sizing_mode="stretch_width")
    state.on_case(
        follow(widget, partial(state.value, field.name), lambda new: state.change({field.name: new}))
    )
    return widget


def _type_formula(state: State, entry: Entry, name: str, text: str) -> object:
    """Checking a formula can take a moment, so it is first tried off the page's thread."""
    case = state.case
    if not text.strip() and name in DATA:
        if getattr(case.problem, name) is None:
            return None
        name, text = "source" if name == "exact" else name, "0"

    def tried() -> InputError | None:
        try:
            chosen_multiplier(*case.changed({name: text}))
        except InputError as error:
            return error
        return None

    def apply(error: InputError | None) -> None:
        try:
            if error is None:
                state.change({name: text})
        except InputError as late:
            error = late
        entry.refuse(error)

    state.visit.in_thread(f"typing {name}", tried, apply)
    return PENDING


def _entry(state: State, name: str, with_help: bool) -> Entry:
    field = FIELDS[name]
    words: dict[str, Any] = {"label": field.label, "help": field.help if with_help else ""}
    if number := NUMBERS.get(name):
        low, high = number.slider
        slider = {"low": low, "high": high, "steps": _STEPS.get(name, 100), "log": number.log}
        slider |= {"live": name in LINEAR_FIELDS, "off": name == "gamma4"}
        entry = Entry(
            lambda text: state.change({name: text}), lambda: state.visit.crowded, slider=slider, **words
        )
    else:
        words["placeholder"] = _PLACEHOLDERS.get(name, "")
        entry = Entry(lambda text: _type_formula(state, entry, name, text), **words)
    restores = state.restores

    def show() -> None:
        nonlocal restores
        value = state.value(name)
        text = _short(value) if isinstance(value, float | int) else value or ""
        if restores != state.restores or text != entry.text:
            entry.param.update(text=text, error="", number=value if number else None)
        restores = state.restores
        if name == "d":
            entry.disabled = state.case.problem.roof not in SCALED_ROOFS

    state.on_case(show)
    return entry


def field_widget(state: State, name: str, with_help: bool = True) -> Any:
    """A list, a row of buttons, a slider with its box, or a box for a formula."""
    if name == "preset":
        return _preset(state)
    field = FIELDS[name]
    return _choice(state, field) if isinstance(field, ChoiceField) else _entry(state, name, with_help)
