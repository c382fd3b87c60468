"""The choice of a lesson, and the card that holds its step: the text, the controls and the way on."""

from typing import Any

from markupsafe import Markup

from dashboards.state.lessons import Lesson, Step, neighbour
from dashboards.state.model import State
from dashboards.state.options import DEFAULTS
from dashboards.widgets.basic import button, flow, follow, select, set_class
from dashboards.widgets.field_widgets import field_widget
from dashboards.widgets.option_widgets import option_widget
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.markup.mathematics import prose, title_markup
from tricomi_core.markup.tags import alert, tag


def lesson_picker(state: State) -> Any:
    """The drop-down list of lessons."""
    numbered = enumerate(state.lessons.items(), 1)
    titles = {f"{n}. {title_markup(lesson.title).striptags()}": name for n, (name, lesson) in numbered}
    picker = select("Lesson", {"None": ""} | titles, sizing_mode="stretch_width")
    state.on_change(follow(picker, lambda: state.lesson or "", lambda name: state.go_to(name or None)))
    return picker


def step_text(lesson: Lesson, number: int) -> Markup:
    """A step's heading and its text."""
    step, count = lesson.steps[number - 1], len(lesson.steps)
    place = tag("small", title_markup(lesson.title), f" · step\xa0{number}\xa0of\xa0{count}")
    heading = tag("h2", place, tag("span", title_markup(step.title)))
    return tag("section", heading, tag("div", prose(step.text, step.images)), kind="step", aria_live="polite")


def step_task(step: Step) -> Markup:
    """What a step asks to be tried. It stands by the controls, and stays in sight while the text scrolls."""
    return tag("div", prose(f"**Try:** {step.task}", step.images), kind="step") if step.task else Markup()


class _Card:
    """The widgets of a lesson's card."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.text, self.task = text_pane(css_classes=["prose", "continues"]), text_pane(css_classes=["task"])
        self.controls = flow(kind="stack knobs")
        self.left = flow(
            text_pane(alert("The settings have left this step."), css_classes=["grow"]),
            button("Return to it", lambda: state.go_to(state.lesson, state.step)),
            kind="toolbar gone",
        )
        self.back = button("← Back", lambda: state.turn(-1))
        self.forward = button("Next →", lambda: state.turn(1), primary=True)
        buttons = flow(self.back, self.forward, button("Close", lambda: state.go_to(None)))
        self.parts = [self.text, self.task, self.left, self.controls, buttons]
        self._widgets: dict[str, Any] = {}
        self._output = Output(state, self.text, self.task, wanted=lambda: self._has_left)
        self._output.shows(False)
        state.on_change(lambda: set_class(self.left, "gone", not self._has_left))

    @property
    def _has_left(self) -> bool:
        state = self.state
        return bool(state.lesson and state.lessons[state.lesson].steps[state.step - 1].is_left_by(state.case))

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
        step = lessons[name].steps[number - 1]
        self.text.object, self.task.object = step_text(lessons[name], number), step_task(step)
        self.controls.objects = [*map(self._widget, step.controls)]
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
