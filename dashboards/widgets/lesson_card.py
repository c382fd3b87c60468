"""The choice of a lesson, and the card that holds its step: the text, the controls and the way on."""

from typing import Any

from markupsafe import Markup

from dashboards.state.lessons import Lesson, neighbour
from dashboards.state.model import State
from dashboards.state.options import DEFAULTS
from dashboards.widgets.basic import button, flow, follow, select
from dashboards.widgets.field_widgets import field_widget
from dashboards.widgets.option_widgets import option_widget
from dashboards.widgets.text import text_pane
from tricomi_core.markup.mathematics import prose
from tricomi_core.markup.tags import tag


def lesson_picker(state: State) -> Any:
    """The drop-down list of lessons."""
    titles = {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(state.lessons.items(), 1)}
    picker = select("Lesson", {"None: explore freely": ""} | titles, sizing_mode="stretch_width")
    state.on_change(follow(picker, lambda: state.lesson or "", lambda name: state.go_to(name or None)))
    return picker


def step_text(lesson: Lesson, number: int) -> Markup:
    """A step's heading, its text and its task."""
    step, count = lesson.steps[number - 1], len(lesson.steps)
    heading = tag(
        "h2", tag("small", f"{lesson.title} · step\xa0{number}\xa0of\xa0{count}"), tag("span", step.title)
    )
    task = prose(f"**Try:** {step.task}") if step.task else ""
    return tag("section", heading, tag("div", prose(step.text), task), kind="step", aria_live="polite")


class _Card:
    """The widgets of a lesson's card."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.text, self.controls = text_pane(css_classes=["prose"]), flow(kind="stack knobs")
        self.back = button("← Back", lambda: state.turn(-1))
        self.forward = button("Next →", lambda: state.turn(1), primary=True)
        buttons = flow(self.back, self.forward, button("Close", lambda: state.go_to(None)))
        self.parts = [self.text, self.controls, buttons]
        self._widgets: dict[str, Any] = {}

    def _widget(self, name: str) -> Any:
        if name not in self._widgets:
            self._widgets[name] = (
                option_widget(self.state, name, sizing_mode="stretch_width")
                if name in DEFAULTS
                else field_widget(self.state, name, with_help=False)
            )
        return self._widgets[name]

    def show(self, name: str, number: int) -> None:
        lessons = self.state.lessons
        before, after = (neighbour(lessons, (name, number), by) for by in (-1, 1))
        self.text.object = step_text(lessons[name], number)
        self.controls.objects = [*map(self._widget, lessons[name].steps[number - 1].controls)]
        self.back.disabled, self.forward.disabled = before is None, after is None
        self.forward.label = "Next lesson →" if after and after[0] != name else "Next →"


def lesson_card(state: State) -> Any:
    """The frame for the card. It is filled when the first lesson opens, as most pages never need it."""
    frame = flow(kind="lesson")
    card: _Card | None = None

    def show(*_: object) -> None:
        nonlocal card
        frame.visible = state.lesson is not None
        if state.lesson:
            card = card or _Card(state)
            card.show(state.lesson, state.step)
            if not frame.objects:
                frame.objects = card.parts

    state.param.watch(show, ["lesson", "step"])
    show()
    return frame
