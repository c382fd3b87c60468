"""What stands above every view: the problem typeset, and the messages."""

from functools import lru_cache
from typing import Any

from markupsafe import Markup

from dashboards.state.model import State
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import button, stack
from dashboards.widgets.markup import alert, note, tag, text_pane
from tricomi_core.cases import Problem
from tricomi_core.cases.presets import PRESETS
from tricomi_core.cases.problem import preset_of
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.roof import NAMED_ROOFS


@lru_cache(maxsize=64)
def _typeset(problem: Problem, preset: str | None) -> Markup:
    """LaTeX is made from the parsed trees, so it shows what was understood and holds no typed text."""
    parts = [r"K(y)\,u_{xx} + u_{yy} = f", r"u = g \text{ on } \Gamma_0 \cup \Gamma_1"]
    roof = None if problem.roof in NAMED_ROOFS else problem.roof
    formulas = {
        "K": problem.K,
        "u": problem.exact,
        "f": problem.source,
        "g": problem.dirichlet,
        r"\Gamma_0\colon y": roof,
    }
    parts += [f"{symbol} = {read_formula(text).latex}" for symbol, text in formulas.items() if text]
    return tag("div", *(tag("span", rf"\({part}\)") for part in parts), kind="equation") + (
        note(PRESETS[preset]["shows"]) if preset else ""
    )


def equation(state: State) -> Any:
    pane = text_pane(typeset=True)
    state.on_case(
        lambda: setattr(pane, "object", _typeset(state.case.problem, preset_of(state.case.problem)))
    )
    return pane


def messages(state: State) -> Any:
    pane = text_pane()
    retry = button("Try again", state.solve)

    def show(*_: object) -> None:
        failures, solution = state.visit.failures, state.solution
        errors = dict.fromkeys([*state.notices, *map(in_page_words, failures.values())])
        shown = [alert(text, "error") for text in errors]
        if "solve" in failures and solution:
            shown.append(note("The last good result stays on screen."))
        elif solution:
            shown += [alert(in_page_words(text)) for text in solution.warnings]
        pane.object = Markup().join(shown)
        retry.visible = "worker" in failures.get("solve", "")

    state.on_change(show)
    state.param.watch(show, "notices")
    state.visit.param.watch(show, "failures")
    return stack(pane, retry)
