"""The multiplier, the conditions on it, the paper's constants, and the coercivity really measured."""

import re
from functools import partial

from markupsafe import Markup

from dashboards.plots.multiplier import REGION_KEYS, MultiplierPlot, RegionPlot, region_codes
from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.views.coercivity import CoercivityCard
from dashboards.widgets.basic import batched, button, flow, set_class
from dashboards.widgets.controls import use_best_multiplier
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases import Case
from tricomi_core.cases.readers import domain
from tricomi_core.exports.style import FAILURE
from tricomi_core.markup.tags import alert, figure, keys, live, note, table, tag
from tricomi_core.theory.choice import (
    NOT_FOR_A_FLUX,
    best_multiplier,
    chosen_multiplier,
    multiplier_of,
    none_admissible,
)
from tricomi_core.theory.conditions import STATEMENTS, Admissibility
from tricomi_core.theory.constants import CONSTANT_LABELS, PaperConstants
from tricomi_core.theory.coverage import coverage


def _subscripted(text: str) -> Markup:
    """Text with true subscripts, for the b_x and Γ2 that the core spells for a terminal."""
    parts = re.split(r"(?:_|(?<=[Γγ])(?=\d)|(?<=\b[bc])(?=\d))([a-z]+|\d)", text)
    return Markup().join(tag("sub", part) if at % 2 else part for at, part in enumerate(parts))


def _holds(found: Admissibility, name: str) -> Markup:
    if found.conditions[name].holds:
        return tag("span", "✓ holds", kind="better")
    return tag("span", "✗ fails", kind="worse") if name in found.broken else tag("span", "gives way to A2w")


def _conditions(found: Admissibility) -> Markup:
    rows = [
        [
            name,
            tag("span", _subscripted(STATEMENTS[name]), kind="words"),
            figure(name, condition.margin, f"{condition.margin:.4g}"),
            _holds(found, name),
        ]
        for name, condition in found.conditions.items()
    ]
    return tag("h2", "Conditions") + table(["", "", "Margin", ""], rows)


def _constants(constants: PaperConstants) -> Markup:
    def shown(name: str) -> Markup:
        value = getattr(constants, name)
        return figure(name, value, f"{value:.4g}" if value is not None and abs(value) < 1e4 else None)

    rows = (
        [_subscripted(symbol), tag("span", _subscripted(meaning), kind="words"), shown(name)]
        for name, (symbol, meaning) in CONSTANT_LABELS.items()
    )
    return tag("h2", "The paper's constants on this mesh") + table(["", "", "Value"], rows)


def _coverage(case: Case) -> Markup:
    parts = (
        tag("p", tag("b", f"{heading}. "), _subscripted(text)) for heading, text in coverage(*case).items()
    )
    return tag("h2", "What is proved, and what is only measured") + Markup().join(parts)


def _verdicts(found: Admissibility) -> Markup:
    """Each condition with its verdict, side by side."""
    parts = (
        tag(
            "div",
            tag(
                "dt",
                f"{name} ",
                _holds(found, name),
                f", δ = {found.delta + 0.0:.3g}".replace("-", "−") * (name == "A2"),
            ),
            tag("dd", _subscripted(STATEMENTS[name].partition(", with")[0])),
        )
        for name in found.conditions
    )
    return tag("dl", *parts, kind="conditions")


class TheoryView(View):
    """The Multiplier view."""

    channels = ("region",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.field, self.region = MultiplierPlot(), RegionPlot(self._pick)
        self.best, self.conditions, self.constants, self.coverage, self.region_key = (
            text_pane() for _ in range(5)
        )
        self.verdicts = text_pane(css_classes=["grow"])
        self.constants_output = Output(state, self.constants)
        self.coercivity = CoercivityCard(state, self.focus_box("coercivity"))
        find = button("Find the best multiplier", partial(use_best_multiplier, state), primary=True)
        title = text_pane(tag("h2", "The field m = (b, c)"))
        region_title = text_pane(tag("h2", "Constants", live(": click to choose")), css_classes=["grow"])
        self.head = flow(self.verdicts, find, kind="toolbar head")
        choosers = flow(region_title, self.option("region_x"), self.option("region_y"), kind="toolbar bar")
        self.region_card = flow(choosers, self.region.panel, self.region_key, kind="card staged second")
        self.panel = flow(
            flow(title, self.field.panel, self.best, kind="card staged first"),
            self.region_card,
            flow(self.coverage, kind="card wide"),
            flow(self.conditions, self.constants, kind="card"),
            self.coercivity.panel,
            kind="board",
        )

    def _pick(self, across: float, up: float) -> None:
        if self.options.region_x != self.options.region_y and max(abs(across), abs(up)) <= 1e3:
            with batched():
                self.state.change({self.options.region_x: across, self.options.region_y: up})

    def finish(self) -> bool:
        return self.coercivity.finish()

    def refresh(self) -> None:
        case, names = self.state.case, (self.options.region_x, self.options.region_y)
        shape, found = domain(case.problem), chosen_multiplier(*case)
        constants_shown = multiplier_of(*case)
        if self.changed("multiplier", shape, found, names):
            self.field.show(shape, found)
            self.verdicts.object, self.conditions.object = _verdicts(found), _conditions(found)
            best = best_multiplier(shape)
            red = keys({"Where a condition fails.": FAILURE}) if found.broken else []
            if case.problem.has_flux:
                self.best.object = note(*red, NOT_FOR_A_FLUX)
            elif best.admissible:
                self.best.object = note(
                    *red,
                    f"δ/β is {found.delta / (found.beta or 1):.3g} now; "
                    f"the best affine m has {best.delta / best.beta:.3g}.",
                )
            else:
                self.best.object = note(
                    *red,
                    f"{none_admissible(shape)}; the button takes the nearest.",
                    f" The one shown vanishes at {shape.frame.end(1)}, with c = 0 below the axis."
                    if found.vanishing
                    else "",
                )
            if names[0] == names[1]:
                self.region_key.object = alert("Choose two different constants.")
            else:
                self.region_key.object = note(*keys(REGION_KEYS))
                self.visit.draw(
                    "region",
                    lambda: region_codes(shape, constants_shown, names),
                    lambda grid: self.region.show(*grid, constants_shown, names),
                )
        self.coverage.object = _coverage(case)
        if constants := self.state.constants:
            self.constants.object = _constants(constants)
            self.constants_output.shows(case.key)
        set_class(self.panel, "focused", self.options.focus == "coercivity")
        set_class(self.region_card, "leading", self.options.focus == "region")
        self.coercivity.refresh()
