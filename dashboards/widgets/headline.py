"""What stands above every view: the problem typeset, the messages, and the lesson."""

from itertools import pairwise
from typing import Any

from markupsafe import Markup

from dashboards.state.model import State
from dashboards.widgets.basic import button, flow, follow, select, stack
from dashboards.widgets.markup import alert, note, prose, tag, text_pane
from tricomi_core.cases import Problem
from tricomi_core.cases.presets import PRESETS
from tricomi_core.cases.problem import preset_of
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.roof import NAMED_ROOFS


def typeset(problem: Problem) -> Markup:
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
    preset = preset_of(problem)
    return tag("div", *(tag("span", rf"\({part}\)") for part in parts), kind="equation") + (
        note(PRESETS[preset]["shows"]) if preset else ""
    )


def equation(state: State) -> Any:
    pane = text_pane(typeset=True)
    state.on_change(lambda: pane.param.update(object=typeset(state.case.problem)))
    return pane


def messages(state: State) -> Any:
    pane = text_pane()
    retry = button("Try again", state.solve)

    def show(*_: object) -> None:
        failures, solution = state.visit.failures, state.solution
        shown = [alert(text, "error") for text in dict.fromkeys([*state.notices, *failures.values()])]
        if "solve" in failures and solution:
            shown.append(note("The last good result stays on screen."))
        elif solution:
            shown += [alert(text) for text in solution.warnings]
        pane.object = Markup().join(shown)
        retry.visible = "worker" in failures.get("solve", "")

    state.on_change(show)
    state.param.watch(show, "notices")
    state.visit.param.watch(show, "failures")
    return stack(pane, retry)


def lesson_picker(state: State) -> Any:
    titles = {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(state.lessons.items(), 1)}
    picker = select("Lesson", {"None: explore freely": ""} | titles, sizing_mode="stretch_width")
    state.on_change(follow(picker, lambda: state.lesson or "", lambda name: state.go_to(name or None)))
    return picker


def lesson_card(state: State) -> Any:
    pane = text_pane(typeset=True)
    back = button("← Back", lambda: state.go_to(state.lesson, state.step - 1))
    forward = button("Next →", lambda: state.go_to(state.lesson, state.step + 1), primary=True)

    def next_lesson() -> str | None:
        return dict(pairwise(state.lessons)).get(state.lesson or "")

    onward = button("Next lesson →", lambda: state.go_to(next_lesson()), primary=True)
    card = flow(
        pane,
        flow(
            back,
            forward,
            onward,
            button("Close", lambda: state.go_to(None)),
            kind="toolbar compact",
            sizing_mode=None,
        ),
        kind="card lesson",
    )

    def show() -> None:
        card.visible = state.lesson is not None
        if state.lesson:
            lesson = state.lessons[state.lesson]
            step, count = lesson.steps[state.step - 1], len(lesson.steps)
            heading = tag(
                "h2", tag("span", step.title), tag("small", f"{lesson.title} · step {state.step} of {count}")
            )
            task = prose(f"**Try:** {step.task}") if step.task else ""
            pane.object = tag("section", heading, prose(step.text), task, kind="step", aria_live="polite")
            back.disabled, forward.disabled = state.step == 1, state.step == count
            onward.visible = state.step == count and next_lesson() is not None
            forward.visible = not onward.visible

    state.on_change(show)
    return card
