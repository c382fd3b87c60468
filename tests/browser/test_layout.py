"""Every view and every lesson step, on a projector, a laptop and a phone."""

from itertools import cycle
from pathlib import Path

import pytest
from playwright.sync_api import TimeoutError as Timeout

from dashboards.state.lessons import load_lessons
from dashboards.state.options import VIEWS

SCREENS = {"projector": (1024, 768), "laptop": (1366, 768), "phone": (390, 844)}
# A tall formula, a warning, and studies small enough to start by themselves.
CROWDED = (
    "preset=cube-root&corners=plain&p=2&h=0.5&pin.p=3&pin.h=0.5"
    "&map_x_values=1,10&map_y_values=0.1,1&map_all_spaces=1&h_values=1/2,1/4&h_degrees=2,3"
)
LESSONS = load_lessons()
FAULTS = Path(__file__).with_name("layout_faults.js").read_text()


@pytest.fixture(scope="module", autouse=True)
def _usual_screen_afterwards(loaded):
    page = loaded[0].page
    size = page.viewport_size
    yield
    page.set_viewport_size(size)
    page.evaluate("document.documentElement.classList.remove('present', 'folded')")


def pictures_of(view, screen):
    """How many must be whole. A phone shows the first alone, and so does Present of the two fields."""
    counts = {
        "spaces": 3,
        "pinned": 2,
        "theory": 2,
        "flow": 2,
        "export": 0,
        "find": int(screen != "phone"),  # there its card comes first, as the task is done in it
        "solution": 1 + (screen == "laptop"),
    }
    return min(counts.get(view, 1), 1 if screen == "phone" else 3)


def assert_whole_on_screens(app, view, screens, controls=-1):
    app.rest()
    # The present screen goes first, which saves a change of size.
    for name in sorted(screens, key=lambda name: SCREENS[name][0] != app.page.viewport_size["width"]):
        width, height = SCREENS[name]
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.evaluate(
            """(name) => {
                document.documentElement.classList.toggle("present", name === "projector")
                document.documentElement.classList.toggle("folded", name !== "laptop")
                return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))
            }""",
            name,
        )
        wanted = {
            "pictures": pictures_of(view, name),
            "controls": controls,
            "phone": name == "phone",
        }
        try:
            app.page.wait_for_function(
                f"(wanted) => ({FAULTS})(wanted).length === 0", arg=wanted, polling=250
            )
        except Timeout:
            pytest.fail(f"{app.page.url} on the {name}: {app.page.evaluate(FAULTS, wanted)}")


def views_on_screens():
    """Each view on one of the screens, and in the release check on all three. A lesson shows the flow."""
    for view, screen in zip((view for view in VIEWS if view != "flow"), cycle(SCREENS), strict=False):
        yield pytest.param(view, [screen], id=f"{view}-{screen}")
        yield pytest.param(view, [*SCREENS], id=view, marks=pytest.mark.release)


@pytest.mark.parametrize(("view", "screens"), [*views_on_screens()])
def test_every_view_is_whole(turn_to, view, screens):
    app = turn_to(f"{CROWDED}&view={view}")
    app.sees("No affine multiplier is admissible")
    assert_whole_on_screens(app, view, screens)
    assert app.accessibility_faults() == []


def steps_on_screens():
    """Each lesson's fullest step, on one of the screens. The release check has every step on all three."""
    for (name, lesson), screen in zip(LESSONS.items(), cycle(SCREENS), strict=False):
        fullness = [(len(step.controls), len(step.text)) for step in lesson.steps]
        yield pytest.param(name, fullness.index(max(fullness)) + 1, [screen], id=f"{name}-{screen}")
        for number in range(1, len(lesson.steps) + 1):
            yield pytest.param(name, number, [*SCREENS], id=f"{name}-{number}", marks=pytest.mark.release)


@pytest.mark.parametrize(("lesson", "number", "screens"), [*steps_on_screens()])
def test_a_step_shows_its_picture_and_its_controls(turn_to, lesson, number, screens):
    app, step = turn_to(f"lesson={lesson}&step={number}"), LESSONS[lesson].steps[number - 1]
    app.sees(step.title)
    view = "find" if step.snapshot.options["focus"] == "find" else step.snapshot.options["view"]
    assert_whole_on_screens(app, view, screens, len(step.controls))
    assert app.page.locator(".alert.error").count() == 0
