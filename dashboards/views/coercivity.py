"""The card that measures where the form becomes coercive."""

from typing import Any

from dashboards.plots.base import chart_pane
from dashboards.plots.coercivity import KEYS, coercivity_curve
from dashboards.state.model import State
from dashboards.widgets.basic import button, flow, put
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.markup.tags import alert, keys, note, scientific, tag

_PENALTIES = (0.1, 1, 3, 10, 30, 100, 1e3, 1e4, 1e5, 1e6)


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
    proof = f" The proof asks for γ* = {scientific(gamma_star)}." if gamma_star else ""
    return f"Coercivity begins {where}.{proof}"


class CoercivityCard:
    """The card that measures the coercivity constant at ten penalties, one after another."""

    def __init__(self, state: State, focus_box: Any) -> None:
        self.state, self.visit = state, state.visit
        self.chart, self.verdict, self.moved = chart_pane(), text_pane(), text_pane()
        self.curve = flow(self.chart, kind="figure")
        self.measure = button("Measure coercivity", self._start_or_stop)
        self.measured: dict[float, float] = {}
        self._drawn: dict[float, float] = {}
        self._measured_case: Case | None = None
        self._gamma_star: float | None = None
        self._output = Output(state, self.curve, self.verdict, wanted=self._case_to_measure)
        state.on_case(self._abandon_if_outdated)
        self.visit.param.watch(lambda _: self._show(), "failures")
        title = text_pane(tag("h2", "Where coercivity really begins"))
        buttons = flow(self.measure, focus_box)
        self.panel = flow(title, self.curve, self.verdict, self.moved, buttons, kind="card focal")

    def refresh(self) -> None:
        """Bring the card up to date. At the top it measures each new case by itself, once γ* is known."""
        self.finish()
        self._show()

    def _abandon_if_outdated(self) -> None:
        if self._is_measuring and self._measured_case != self._case_to_measure():
            self.visit.drop("coercivity")
            self.measured, self._measured_case = {}, None

    def finish(self) -> bool:
        """If the card is at the top, measure the present case. Says whether that is done."""
        is_wanted = self.state.options.focus == "coercivity" and self.state.current is not None
        if is_wanted and self._measured_case != self._case_to_measure():
            self._start()
        return not self._is_measuring

    @property
    def _is_measuring(self) -> bool:
        return self.visit.awaits("coercivity")

    def _case_to_measure(self) -> Case:
        return self.state.case.changed({"gamma23": _PENALTIES[0]})

    def _start_or_stop(self) -> None:
        if self._is_measuring:
            self.visit.drop("coercivity")
        else:
            self._start()
        self._show()

    def _start(self) -> None:
        constants = self.state.constants
        self.measured, self._measured_case = {}, self._case_to_measure()
        self._gamma_star = constants.gamma_star if constants else None
        self._measure_next(self._measured_case)

    def _measure_next(self, case: Case) -> None:
        gamma = _PENALTIES[len(self.measured)]

        def record(constant: float) -> None:
            self.measured[gamma] = constant
            if len(self.measured) < len(_PENALTIES):
                self._measure_next(case)
            self._show()

        future = self.visit.service.coercivity(case.changed({"gamma23": gamma}), self.visit.owner)
        self.visit.request("coercivity", future, record, quiet=True)

    def _show(self) -> None:
        put(self.measure, label="Cancel" if self._is_measuring else "Measure coercivity")
        has_curve = bool(self.measured) and not self._is_measuring  # drawn once, as it is built anew
        put(self.curve, visible=has_curve)
        self._output.shows(self._measured_case if has_curve else None)
        if has_curve and self._drawn != self.measured:
            self._drawn = dict(self.measured)
            self.chart.object = coercivity_curve(self.measured, self._gamma_star)
        if self._is_measuring:
            words = note(f"Measuring: {len(self.measured)} of {len(_PENALTIES)} penalties done.")
        elif has_curve:
            words = note(*keys(KEYS), tag("b", _onset(self.measured, self._gamma_star)))
        else:
            norm = "weighted energy norm" if is_graded(*self.state.case) else "energy norm"
            words = note(f"The least eigenvalue of the form against the {norm}, at ten values of γ₂ = γ₃.")
        put(self.verdict, object=words)
        has_moved = has_curve and not self._output.is_current
        put(self.moved, object=alert("The settings have moved since this was measured.") if has_moved else "")
