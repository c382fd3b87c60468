"""The multiplier, the conditions on it, the paper's constants, and the coercivity really measured."""

import re
from functools import partial

from markupsafe import Markup

from dashboards.plots.base import chart_pane
from dashboards.plots.coercivity import KEYS, coercivity_curve
from dashboards.plots.multiplier import REGION_KEYS, MultiplierPlot, RegionPlot, region_codes
from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.widgets.basic import batched, button, flow, stack
from dashboards.widgets.controls import use_best_multiplier
from dashboards.widgets.markup import alert, figure, keys, note, scientific, table, tag, text_pane
from tricomi_core.cases import Case
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.problem import domain
from tricomi_core.theory.choice import NONE_ADMISSIBLE, best_multiplier, chosen_multiplier
from tricomi_core.theory.conditions import STATEMENTS, Admissibility
from tricomi_core.theory.constants import CONSTANT_LABELS, Constants
from tricomi_core.theory.coverage import coverage

_PENALTIES = (0.1, 1, 3, 10, 30, 100, 1e3, 1e4, 1e5, 1e6)


def _subscripted(text: str) -> Markup:
    """The core spells b_x and Γ2 for a terminal."""
    parts = re.split(r"(?:_|(?<=[Γγ])(?=\d))([a-z]+|\d)", text)
    return Markup().join(tag("sub", part) if at % 2 else part for at, part in enumerate(parts))


def _conditions(found: Admissibility) -> Markup:
    rows = [
        [
            name,
            tag("span", _subscripted(STATEMENTS[name]), kind="words"),
            figure(name, condition.margin, f"{condition.margin:.4g}"),
            tag(
                "span",
                "✓ holds" if condition.holds else "✗ fails" if name in found.broken else "A2w instead",
                kind="better" if condition.holds else "worse" if name in found.broken else "",
            ),
        ]
        for name, condition in found.conditions.items()
    ]
    return tag("h2", "Conditions") + table(["", "", "Margin", ""], rows)


def _constants(constants: Constants) -> Markup:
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


def _onset(measured: dict[float, float], gamma_star: float | None) -> str:
    failing = [gamma for gamma, constant in measured.items() if constant <= 0]
    coercive = [gamma for gamma in measured if gamma > max(failing, default=0)]
    if not coercive:
        return "The form is not coercive at any of these penalties."
    where = (
        f"between γ₂ = γ₃ = {max(failing):g} and {coercive[0]:g}"
        if failing
        else f"below γ₂ = γ₃ = {coercive[0]:g}"
    )
    proof = (
        f" The proof asks for γ* = {scientific(gamma_star)}, "
        f"at least {gamma_star / coercive[0]:,.0f} times more."
        if gamma_star
        else ""
    )
    return f"Coercivity begins {where}.{proof}"


class TheoryView(View):
    channels = ("region",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.field, self.region = MultiplierPlot(), RegionPlot(self._pick)
        self.conditions, self.constants, self.best, self.region_key, self.verdict = (
            text_pane() for _ in range(5)
        )
        self.coverage, self.chart = text_pane(), chart_pane()
        self.curve = flow(self.chart, kind="figure")
        self.measure = button("Measure coercivity", self._start_or_stop)
        self.measured: dict[float, float] = {}
        self._measured_case: Case | None = None
        self._measuring = False
        self._gamma_star: float | None = None
        self.visit.param.watch(lambda _: self._show_coercivity(), "failures")
        find = button("Find the best multiplier", partial(use_best_multiplier, state), primary=True)
        title = text_pane(tag("h2", "The field m = (b, c)", tag("small", "red where a condition fails")))
        self.panel = stack(
            flow(
                flow(title, self.field.panel, flow(find), self.best, kind="card"),
                flow(
                    flow(
                        text_pane(tag("h2", "Admissible constants"), css_classes=["grow"]),
                        self.option("region_x"),
                        self.option("region_y"),
                    ),
                    self.region.panel,
                    self.region_key,
                    kind="card",
                ),
                kind="columns",
            ),
            flow(self.coverage, kind="card"),
            flow(flow(self.conditions, kind="card"), flow(self.constants, kind="card"), kind="columns"),
            flow(
                flow(
                    text_pane(tag("h2", "Where coercivity really begins"), css_classes=["grow"]), self.measure
                ),
                self.curve,
                self.verdict,
                kind="card",
            ),
        )

    def _pick(self, across: float, up: float) -> None:
        if self.options.region_x != self.options.region_y and max(abs(across), abs(up)) <= 1e3:
            with batched():
                self.state.change({self.options.region_x: across, self.options.region_y: up})

    def refresh(self) -> None:
        case, names = self.state.case, (self.options.region_x, self.options.region_y)
        shape, found = domain(case.problem), chosen_multiplier(*case)
        if self.changed("multiplier", shape, found, names):
            self.field.show(shape, found)
            self.conditions.object = _conditions(found)
            best = best_multiplier(shape)
            self.best.object = (
                note(
                    f"δ/β is {found.delta / (found.beta or 1):.3g} now; "
                    f"the best affine multiplier has {best.delta / best.beta:.3g}."
                )
                if best.admissible
                else note(
                    f"{NONE_ADMISSIBLE}; the button takes the nearest.",
                    " The one shown vanishes at (1, 0), with c = 0 below the axis."
                    if found.vanishing
                    else "",
                )
            )
            if names[0] == names[1]:
                self.region_key.object = alert("Choose two different constants.")
            else:
                self.region_key.object = note(*keys(REGION_KEYS), "Click for that affine multiplier.")
                self.visit.in_thread(
                    "region",
                    lambda: region_codes(shape, found.multiplier, names),
                    lambda grid: self.region.show(*grid, found.multiplier, names),
                )
        self.coverage.object = _coverage(case)
        if constants := self.state.constants:
            self.constants.object = _constants(constants)
        self._show_coercivity()

    def _case_to_measure(self) -> Case:
        return self.state.case.changed({"gamma23": _PENALTIES[0]})

    def _start_or_stop(self) -> None:
        self._measuring = not self._measuring
        self.visit.drop("coercivity")
        if self._measuring:
            constants = self.state.constants
            self.measured, self._measured_case = {}, self._case_to_measure()
            self._gamma_star = constants.gamma_star if constants else None
            self._measure_next(self._measured_case)
        self._show_coercivity()

    def _measure_next(self, case: Case) -> None:
        gamma = _PENALTIES[len(self.measured)]

        def record(constant: float) -> None:
            self.measured[gamma] = constant
            self._measuring = len(self.measured) < len(_PENALTIES)
            if self._measuring:
                self._measure_next(case)
            self._show_coercivity()

        future = self.visit.service.coercivity(case.changed({"gamma23": gamma}), self.visit.owner)
        self.visit.request("coercivity", future, record, quiet=True)

    def _show_coercivity(self) -> None:
        self._measuring &= "coercivity" not in self.visit.failures
        self.measure.label = "Cancel" if self._measuring else "Measure coercivity"
        self.curve.visible = bool(self.measured) and not self._measuring  # drawn once, as it is built anew
        if self.curve.visible and self.changed("curve", dict(self.measured)):
            self.chart.object = coercivity_curve(self.measured, self._gamma_star)
        if self._measuring:
            self.verdict.object = note(
                f"Measuring: {len(self.measured)} of {len(_PENALTIES)} penalties done."
            )
        elif self.measured:
            moved = (
                alert("The settings have moved since this was measured.")
                if self._measured_case != self._case_to_measure()
                else ""
            )
            self.verdict.object = (
                note(*keys(KEYS)) + tag("p", _onset(self.measured, self._gamma_star)) + moved
            )
        else:
            norm = "weighted energy norm" if is_graded(*self.state.case) else "energy norm"
            self.verdict.object = note(
                f"The least eigenvalue of the form against the {norm}, at ten values of γ₂ = γ₃."
            )
