"""The sidebar: the fields of the case, in sections."""

from functools import lru_cache, partial
from typing import Any

from markupsafe import Markup

from dashboards.state.model import State
from dashboards.state.values import vanishing_constants
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import Choice, Upload, button, checkbox, flow, follow, put, stack
from dashboards.widgets.field_widgets import field_widget
from dashboards.widgets.named import following
from dashboards.widgets.text import text_pane
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.fields import FLUX, MULTIPLIER, PENALTIES
from tricomi_core.cases.files import parse_study
from tricomi_core.cases.readers import domain
from tricomi_core.failures import InputError, quoted
from tricomi_core.markup.tags import note, tag
from tricomi_core.theory.choice import best_constants, broken_conditions, chosen_multiplier
from tricomi_core.theory.coverage import coverage

RARER_FIELDS = ("x_left", "x_right", "dirichlet0", "dirichlet1", "dirichlet2")
BEYOND_FIELDS = ("terms", *FLUX, "mode", "weight")


def use_best_multiplier(state: State) -> None:
    """Set the multiplier's constants to those with the largest δ/β."""
    try:
        state.change(best_constants(state.case.problem))
    except InputError as error:  # far from x = 0, b0 can be beyond its limits
        state.notices = [in_page_words(error)]


@lru_cache(64)
def _badge(case: Case) -> Markup:
    found, graded = chosen_multiplier(*case), is_graded(*case)
    verdict = f"✓ vanishes at {domain(case.problem).frame.end(1)}" if found.vanishing else "✓ admissible"
    if broken := broken_conditions(*case):
        verdict = f"✗ breaks {', '.join(broken)}"
    elif case.problem.has_flux:
        verdict = "no conditions for a flux"
    return tag(
        "span",
        verdict,
        tag("small", "weighted, not proved") if graded else "",
        kind="badge bad" if broken else "badge good",
        role="status",
        title="\n".join(f"{heading}: {in_page_words(text)}" for heading, text in coverage(*case).items()),
    )


def badge(state: State) -> Any:
    """A badge that says whether the multiplier's conditions hold."""
    pane = text_pane(sizing_mode=None)

    def show() -> None:
        penalties = dict.fromkeys(PENALTIES)  # they do not bear on it
        put(pane, object=_badge(state.case.changed(penalties)))

    state.on_case(show)
    return pane


def _open_case(state: State, name: str, content: bytes | None) -> None:
    if content is None:
        limit = state.visit.service.limits.max_upload_kb
        state.notices = [f"{quoted(name)} is larger than {limit:g} kB; is it the right file?"]
        return
    try:
        state.load(*parse_study(content, quoted(name)))
    except InputError as error:
        state.notices = [str(error)]


def own_problem(state: State) -> list[Any]:
    """The widgets of the section "Your own problem"."""
    limit = int(1024 * state.visit.service.limits.max_upload_kb)
    upload = Upload(partial(_open_case, state), label="Open a case file…", limit=limit)
    return [
        *(field_widget(state, name) for name in ("K", "exact", "source", "dirichlet", "roof", "d")),
        upload,
    ]


def base_and_pieces(state: State) -> list[Any]:
    return [field_widget(state, name) for name in RARER_FIELDS]


def beyond_the_paper(state: State) -> list[Any]:
    return [field_widget(state, name) for name in BEYOND_FIELDS]


def discretisation(state: State) -> Any:
    """The section for the space, p and h."""
    return stack(*(field_widget(state, name) for name in ("space", "p", "h")))


def refining(state: State) -> list[Any]:
    """The widgets of the section "Tolerance, corners, cells"."""
    remark = text_pane()

    def show() -> None:
        graded = is_graded(*state.case)
        put(remark, object=note("Graded mesh, weighted penalties." if graded else "The paper's method."))

    state.on_case(show)
    return [field_widget(state, "tol"), field_widget(state, "corners"), remark, field_widget(state, "cells")]


def tie(state: State) -> Any:
    """The switch that gives γ2 and γ3 one slider."""

    def set_tied(tied: bool) -> None:
        if tied:
            state.change({"gamma23": state.case.method.gamma2})
        state.options.untied = not tied

    box = checkbox("Tie γ₃ to γ₂")
    state.on_change(follow(box, lambda: state.tied, set_tied))
    return box


def penalties(state: State) -> Any:
    """The section for the penalties."""
    tied = ["gamma1", "gamma23", "gamma4"]
    return following(state, lambda: tied if state.tied else PENALTIES, with_help=True)


def _kinds(state: State) -> Any:
    """The choice between the vanishing multiplier and an affine one, for a case that has both."""

    def choose(kind: str) -> None:
        if kind == "affine":
            use_best_multiplier(state)
        else:
            state.change({"b0": None})

    choices = [["vanishing", "Vanishing"], ["affine", "Affine"]]
    kinds = Choice(
        label="Kind of multiplier", choices=choices, css_classes=["unlabelled"], sizing_mode="stretch_width"
    )
    state.on_case(follow(kinds, lambda: "vanishing" if state.case.method.b0 is None else "affine", choose))
    return kinds


def multiplier(state: State) -> Any:
    """The section for the multiplier's constants."""
    buttons = flow(
        button("Best", partial(use_best_multiplier, state)),
        button("Default", lambda: state.change({"b0": None})),
    )
    section, kinds = stack(*(field_widget(state, name) for name in MULTIPLIER), buttons), None

    def show() -> None:
        nonlocal kinds
        has_kinds = vanishing_constants(state.case) is not None
        if has_kinds and kinds is None:
            section.insert(0, kinds := _kinds(state))
        if kinds is not None:
            put(kinds, visible=has_kinds)

    state.on_case(show)
    return section
