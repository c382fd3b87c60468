"""The card that measures where the form becomes coercive."""

from typing import Any

from dashboards.plots.base import chart_pane
from dashboards.plots.coercivity import KEYS, coercivity_curve
from dashboards.state.model import State
from dashboards.widgets.basic import button, flow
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
        self.chart, self.verdict = chart_pane(), text_pane()
        self.curve = flow(self.chart, kind="figure")
        self.measure = button("Measure coercivity", self._start_or_stop)
        self.measured: dict[float, float] = {}
        self._drawn: dict[float, float] = {}
        self._measured_case: Case | None = None
        self._measuring = False
        self._gamma_star: float | None = None
        self._started_at: int | None = None
        self.visit.param.watch(lambda _: self._show(), "failures")
        title = text_pane(tag("h2", "Where coercivity really begins"))
        self.panel = flow(title, self.curve, self.verdict, flow(self.measure, focus_box), kind="card focal")

    def refresh(self) -> None:
        """Bring the card up to date.

        A link or a lesson's step that puts the card at the top also starts it, once γ* is known.
        """
        if self._is_wanted and self._started_at != self.state.restores:
            self._started_at = self.state.restores
            self.finish()
        self._show()

    @property
    def _is_wanted(self) -> bool:
        return self.state.options.focus == "coercivity" and self.state.current is not None

    def finish(self) -> bool:
        """If the card is at the top, measure the present case. Says whether that is done."""
        if self._is_wanted and self._measured_case != self._case_to_measure():
            self._measuring = False
            self._start_or_stop()
        return not self._measuring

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
        self._show()

    def _measure_next(self, case: Case) -> None:
        gamma = _PENALTIES[len(self.measured)]

        def record(constant: float) -> None:
            self.measured[gamma] = constant
            self._measuring = len(self.measured) < len(_PENALTIES)
            if self._measuring:
                self._measure_next(case)
            self._show()

        future = self.visit.service.coercivity(case.changed({"gamma23": gamma}), self.visit.owner)
        self.visit.request("coercivity", future, record, quiet=True)

    def _show(self) -> None:
        self._measuring &= "coercivity" not in self.visit.failures
        self.measure.label = "Cancel" if self._measuring else "Measure coercivity"
        self.curve.visible = bool(self.measured) and not self._measuring  # drawn once, as it is built anew
        if self.curve.visible and self._drawn != self.measured:
            self._drawn = dict(self.measured)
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
            self.verdict.object = note(*keys(KEYS), tag("b", _onset(self.measured, self._gamma_star))) + moved
        else:
            norm = "weighted energy norm" if is_graded(*self.state.case) else "energy norm"
            self.verdict.object = note(
                f"The least eigenvalue of the form against the {norm}, at ten values of γ₂ = γ₃."
            )
