"""A widget for any field of the case, made from the table of fields. Each follows the state by itself."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import Choice, follow, put, select
from dashboards.widgets.entry import ANSWERS_LATER, Entry
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.constants import MOST_CONSTANTS
from tricomi_core.cases.fields import (
    LET,
    MEASURE,
    MULTIPLIER,
    SIZES,
    ChoiceField,
    Derived,
    FormulaField,
    MeasureField,
    NumberField,
    as_given,
    field_named,
    read_number,
)
from tricomi_core.cases.posed import constant_values, formulas_in_use, used_constants
from tricomi_core.cases.problem import preset_of
from tricomi_core.cases.readers import domain
from tricomi_core.failures import InputError
from tricomi_core.formulas import FormulaError
from tricomi_core.formulas.spellings import NAMES
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.markup.tags import tolerance_text
from tricomi_core.resources import PRESETS
from tricomi_core.studies.study import light_fields
from tricomi_core.theory.choice import chosen_multiplier

_OWN = "own"
_OFF = "None: use p and h as set"
_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_TITLES = {preset["title"]: name for name, preset in PRESETS.items()}
_STEPS = {"p": 6, "h": 40, "d": 38, **dict.fromkeys(MULTIPLIER, 160)}  # the penalties have 100
_PLACEHOLDERS = {
    "exact": "unknown",
    "source": "from u",
    "dirichlet": "from u",
    "dirichlet0": "as above",
    "dirichlet1": "as above",
    "dirichlet2": "none",
    "terms": "none",
    "flux0": "none, or 0 with those below",
    "flux_on": "all of Γ₀",
    "robin": "0",
    "weight": "1",
}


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


def _tolerance(state: State) -> Any:
    widget = select("Tolerance, for the relative L² error", {_OFF: 0}, sizing_mode="stretch_width")
    show_value = follow(
        widget, lambda: state.case.method.tol or 0, lambda tol: state.change({"tol": tol or None})
    )

    def show() -> None:
        # The old value stays among the options until the new one is shown, or Panel would choose another.
        values = sorted({*_TOLERANCES, state.case.method.tol or 0, widget.value} - {0}, reverse=True)
        if [0, *values] != [*widget.options.values()]:
            widget.options = {_OFF: 0} | {f"Refine until {tolerance_text(tol)}": tol for tol in values}
        show_value()

    state.on_case(show)
    return widget


def _choice(state: State, field: ChoiceField) -> Choice:
    choices = [*map(list, field.options.items())]
    widget = Choice(label=field.label, help=field.help, choices=choices, sizing_mode="stretch_width")
    state.on_case(
        follow(widget, partial(state.value, field.name), lambda new: state.change({field.name: new}))
    )
    return widget


def _unknown_names(case: Case, name: str, text: str, as_products: bool = False) -> list[str]:
    """The names that must be constants for the text to be read. There are none if it is wrong anyway.

    They are whole words such as kx, or `as_products` their new factors, such as k.
    """
    field, constants = field_named(name), dict(constant_values(case.problem))
    if isinstance(field, MeasureField):
        field = replace(field, others=case.problem.measure.active)
    assert isinstance(field, FormulaField | NumberField)
    read = field.derive if isinstance(field, NumberField) else field.read
    unknown: list[str] = []
    while len(unknown) + len(case.problem.let or {}) <= MOST_CONSTANTS:
        try:
            read(text, tuple(constants.items()))
        except FormulaError as error:
            new = (as_products and error.factor) or error.unknown
            if not new or new in constants or new.lower() in NAMES:
                break
            unknown.append(new)
            constants[new] = 1
        except InputError:  # a size that is no number
            break
        else:
            return unknown
    return []


def _constants_to_offer(case: Case, name: str, text: str, error: InputError | None) -> list[list[str]]:
    """Each set of names whose definition would give a typed text a meaning, or another. Whole words lead."""
    if isinstance(error, FormulaError):
        return [_unknown_names(case, name, text, as_products) for as_products in (False, True)]
    formula = None if error else formulas_in_use(case.problem).get(name)
    return [[*formula.products]] if formula else []


def type_formula(state: State, entry: Entry, name: str, text: str, new: Sequence[str] = ()) -> object:
    """Take a typed formula. Checking one can take a moment, so it is first tried off the page's thread.

    `new` names constants to define with it, each as 1.
    """
    case, replacements = state.case, state.replacements
    changes: dict[str, object] = {name: text} | {LET + constant: 1 for constant in new}
    if not text.strip() and name not in {"K", "roof"} and not name.startswith(MEASURE):
        if getattr(case.problem, name) is None:
            return None
        emptied = "0" if name in {"source", "dirichlet"} else None
        changes = {**state.without_exact} if name == "exact" else {name: emptied}

    def tried() -> InputError | None:
        try:
            chosen_multiplier(*case.changed(changes))
        except InputError as error:
            return error
        return None

    def apply(error: InputError | None) -> None:
        if state.replacements != replacements:  # it was typed for the problem before
            return
        try:
            if error is None:
                state.change(changes)
        except InputError as late:
            error = late
        entry.refuse(error)
        if error is None:
            entry.accepted += 1
        mends = {}
        for names in filter(None, _constants_to_offer(state.case, name, text, error)):
            label = f"Make {' and '.join(names)} {'constants' if names[1:] else 'a constant'}"
            mends[label] = partial(type_formula, state, entry, name, text, names)
        entry.offer(mends)

    state.visit.in_thread(f"typing {name}", tried, apply)
    return ANSWERS_LATER


def _type_number(state: State, entry: Entry, name: str, text: str) -> object:
    """Take a typed number. In a size, a name that is not known can become a constant, as in a formula."""
    if name in SIZES and _unknown_names(state.case, name, text):
        return type_formula(state, entry, name, text)
    state.change(state.without_mode if name == "mode" and not text.strip() else {name: text})
    return None


def constant_range(problem: Problem, name: str) -> tuple[float, float]:
    """Ends for a constant's slider or a map's axis: its preset's, or else round ones."""
    value, own = problem.constants.get(name, 1), PRESETS[problem.preset].get("range", {}).get(name)
    if own and own[0] <= value <= own[1]:
        return float(own[0]), float(own[1])
    if value == 0 or 0.05 <= abs(value) < 1:
        return -1.0, 1.0
    # A large or a small constant keeps its sign.
    decade = 10 ** math.floor(math.log10(2 * abs(value)))
    reach = next(float(f"{step * decade:.1g}") for step in (1, 2, 5, 10) if step * decade >= 2 * abs(value))
    return (0.0, reach) if value > 0 else (-reach, 0.0)


def slider_of(
    problem: Problem, field: NumberField, present: dict[str, Any] | None = None
) -> dict[str, Any] | None:
    """A field's track. A constant's moves only when its value has left it."""
    ends = field.slider
    if field.name.startswith(LET):
        value = problem.constants.get(field.label, 0.0)
        within = present and present["low"] <= value <= present["high"]
        ends = (
            (present["low"], present["high"]) if present and within else constant_range(problem, field.label)
        )
        if value > 0 and field.label in dict(used_constants(problem, *SIZES)) and ends[0] <= 0:
            ends = min(value, ends[1] / 100), ends[1]  # a size seldom survives a change of sign
    elif field.name == "d" and ends:
        low, high = (float(f"{domain(problem).frame.y(end):.2g}") for end in ends)
        ends = (low, high)
    if ends is None:
        return None
    is_whole = field.name.startswith(LET) and 50 <= ends[1] - ends[0] <= 100  # such as degrees
    steps = round(ends[1] - ends[0]) if is_whole else _STEPS.get(field.name, 100)
    track = {"low": ends[0], "high": ends[1], "steps": steps, "log": field.log, "falls": field.name == "h"}
    return track | {"live": field.name in light_fields(problem), "off": field.name == "gamma4"}


def _steps_track(state: State, name: str) -> dict[str, Any] | None:
    """The ends of the values that the open step lists for a constant, unless its preset gives it a range."""
    listed = state.lessons[state.lesson].steps[state.step - 1].values.get(name, []) if state.lesson else []
    if name.removeprefix(LET) in PRESETS[state.case.problem.preset].get("range", {}):
        return None
    with suppress(InputError):
        if len(numbers := {read_number(name, text) for text in listed}) > 1:
            return {"low": min(numbers), "high": max(numbers)}
    return None


def _entry(state: State, name: str, with_help: bool) -> Entry:
    field = field_named(name)
    words: dict[str, Any] = {"label": field.label, "help": field.help if with_help else ""}
    if isinstance(field, NumberField):
        slider = slider_of(state.case.problem, field)
        entry = Entry(
            state.visit, lambda text: _type_number(state, entry, name, text), slider=slider, **words
        )
    else:
        words["placeholder"] = _PLACEHOLDERS.get(name, "")
        entry = Entry(state.visit, lambda text: type_formula(state, entry, name, text), **words)
    restores, replacements = state.restores, state.replacements

    def show() -> None:
        nonlocal restores, replacements
        if replacements != state.replacements:
            replacements = state.replacements
            entry.withdraw()
        value, restored, restores = state.value(name), restores != state.restores, state.restores
        given = as_given(value)
        text = _short(given) if isinstance(given, float | int) else given or ""
        is_fresh = restored or not entry.text
        if restored or text != entry.text or isinstance(value, Derived):
            entry.show_value(text, None if value is None or isinstance(value, str) else float(value))
            entry.refuse(None)
        if isinstance(field, NumberField) and (name == "d" or name.startswith(LET)):
            put(
                entry,
                slider=slider_of(
                    state.case.problem, field, _steps_track(state, name) if is_fresh else entry.slider
                ),
            )
        if name in {"source", "dirichlet"}:
            put(entry, placeholder="zero" if state.case.problem.mode else _PLACEHOLDERS[name])
        if name == "d":
            put(entry, disabled=state.case.problem.roof not in SCALED_ROOFS)

    state.on_case(show)
    return entry


def field_widget(state: State, name: str, with_help: bool = True) -> Any:
    """A list, a row of buttons, a slider with its box, or a box for a formula."""
    if name == "preset":
        return _preset(state)
    if name == "tol":
        return _tolerance(state)
    field = field_named(name)
    return _choice(state, field) if isinstance(field, ChoiceField) else _entry(state, name, with_help)
