"""What stands above every view: the tabs, the problem typeset, and the messages."""

from functools import partial
from typing import Any, ClassVar

import param
from markupsafe import Markup

from dashboards.state.model import OF_U_H, State
from dashboards.state.options import VIEW_GROUPS, VIEWS
from dashboards.state.solving import OWN
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import Component, Offers, Tabs, flow, follow, put
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases.problem import preset_of
from tricomi_core.cases.statement import is_gas_flow
from tricomi_core.failures import PoolError, WorkerLostError
from tricomi_core.findings import Remedy
from tricomi_core.markup.equation import typeset
from tricomi_core.markup.tags import alert, note, scientific, tag, tolerance_text, warning
from tricomi_core.resources import PRESETS, asset
from tricomi_core.results.solution import Solution

_OFFERED = 1e-3  # a tolerance that is quick to reach


class Equation(Component):
    """A line of formulas, which shrink to fit it."""

    mathml = param.String()

    _esm = asset("js/equation.js")
    _stylesheets: ClassVar[list[str]] = [asset("css/text.css")]


def equation(state: State) -> Any:
    """The problem as it was understood, and what its preset shows."""
    line, remark = Equation(sizing_mode="stretch_width"), text_pane()
    shown: object = None

    def show() -> None:
        nonlocal shown
        problem = state.case.problem
        if shown != (wanted := (problem, problem.preset, state.lesson is None)):
            shown, line.mathml = wanted, str(typeset(problem))
            preset = None if state.lesson else preset_of(problem)  # a step has its own words
            remark.object = tag("p", PRESETS[preset]["shows"], kind="note aside") if preset else ""

    state.on_case(show)
    return flow(line, remark, kind="lines")


def tabs(state: State) -> Any:
    """The choice of view. The Flow view is offered for a gas flow only."""
    widget = Tabs(groups=VIEW_GROUPS, labels=VIEWS, sizing_mode="stretch_width")
    show_view = follow(widget, lambda: state.options.view, partial(setattr, state.options, "view"))

    def show() -> None:
        has_flow = state.options.view == "flow" or is_gas_flow(state.case.problem)
        put(widget, absent=[] if has_flow else ["flow"])
        show_view()

    state.on_change(show)
    return widget


def _rounds_line(solution: Solution) -> Markup:
    """How far the search for the tolerance has come. One that fell short has a warning instead."""
    last, count = solution.rounds[-1], len(solution.rounds)
    kind = "error" if solution.estimate is None else "estimate"
    error = "was not known" if last.error is None else f"was {scientific(last.error, 2)}"
    goal, own = tolerance_text(solution.method.tol or 0), f"p = {last.p} and {last.ndof:,} unknowns"
    words = (
        f"Refining towards {goal}. In round {count} the {kind} {error}."
        if solution.refining
        else f"✓ Reached {goal} in round {count}, with {own}."
    )
    return tag("p", words, role="status") if solution.refining or solution.status == "ok" else Markup()


def _failures(state: State) -> list[str]:
    """Each failure in words. Among several cases it names the one that failed."""
    titles = {OWN if title == state.own_title else title: f"{title}: " for title in state.compared_cases}
    return [titles.get(channel, "") + in_page_words(each) for channel, each in state.visit.failures.items()]


def messages(state: State) -> Any:
    """The refusals, failures and warnings, and the search for a tolerance, with their buttons."""
    errors, remarks = text_pane(), text_pane()
    output = Output(state, remarks)
    row = flow(flow(errors, remarks, kind="grow"), kind="toolbar messages")
    offer = Offers(row).offer

    def show(*_: object) -> None:
        failures, solution = state.visit.failures, state.solution
        shown = [alert(text, "error") for text in dict.fromkeys([*state.notices, *_failures(state)])]
        if OWN in failures:
            if solution and state.options.view in OF_U_H:
                shown.append(note("The last good result stays on screen, faded."))
            solution = None
        findings = solution.findings if solution else ()
        rounds = [_rounds_line(solution)] if solution and solution.rounds else []
        put(errors, object=Markup().join(shown))
        put(remarks, object=Markup().join([*rounds, *(warning(in_page_words(each)) for each in findings)]))
        output.shows(solution.case.key if remarks.object and solution else None)
        is_lost = any(isinstance(each, WorkerLostError | PoolError) for each in failures.values())
        offer("Try again", state.solves.retry, is_lost)
        offer("Stop", state.stop, state.solves.refining)
        offer("Go on refining", state.go_on, bool(state.solves.stopped))
        would_help = not state.case.method.tol and any(each.remedy is Remedy.TOLERANCE for each in findings)
        refine = partial(state.change, {"tol": _OFFERED})
        offer(f"Refine until {tolerance_text(_OFFERED)}", refine, would_help, primary=True)

    state.on_change(show)
    state.param.watch(show, "notices")
    state.visit.param.watch(show, "failures")
    return row
