"""After any moves, the page shows what its link shows when it is opened afresh, or else is faded."""

import random
import time
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.harness import PATIENCE_MS
from dashboards.state.options import VIEWS

SHOWN = Path(__file__).with_name("shown.js").read_text()
START = "p=2&h=0.5&map_x_values=1,10,100&map_y_values=0.1,1&h_values=1/2,1/3&h_degrees=2&h_spaces=standard"
PRESETS = ("The paper's problem", "Airy mode", "A localised source", "Tricomi's own problem")
# These are of the way to a page, and a link does not hold them.
OF_THE_WAY = ("The last good result", "The settings have moved")


def moves(app, rng):
    def resize(p, h):  # so that no costly case is passed on the way
        for label, text in (("Mesh h", "0.5"), ("Degree p", p), ("Mesh h", h)):
            app.type(label, text)

    def if_there(part, act):
        if part.count():
            act(part.nth(rng.randrange(part.count())))

    def button(name):
        return app.page.get_by_role("button", name=name).locator("visible=true")

    def click_on_picture(figure):
        box = figure.bounding_box()
        app.page.mouse.click(box["x"] + rng.uniform(0.4, 0.6) * box["width"], box["y"] + 0.4 * box["height"])

    def change_view():
        app.view(
            rng.choice(
                [label for name, label in VIEWS.items() if name not in {"flow", "surface", "p-convergence"}]
            )
        )

    return [
        *[change_view] * 3,
        lambda: app.choose("Preset", rng.choice(PRESETS)),
        lambda: resize(rng.choice("23"), rng.choice(["0.4", "0.5"])),
        lambda: resize("8", "1/64"),  # it is refused
        lambda: app.click(rng.choice(["Standard", "Quasi-Trefftz", "Embedded Trefftz"]), "radio"),
        lambda: app.nudge(rng.choice(["γ₁", "γ₄", "b₁", "c₁"])),
        lambda: app.click(rng.choice(["Default", "Best"])),
        lambda: app.click("Tie γ₃ to γ₂", "checkbox"),
        lambda: if_there(
            app.page.get_by_role("slider", name="γ₃"), lambda slider: slider.press("ArrowRight")
        ),
        lambda: if_there(button("Pin "), lambda pin: pin.click()),
        lambda: if_there(
            button("Move "), lambda handle: handle.press(rng.choice(["ArrowLeft", "ArrowDown"]))
        ),
        lambda: if_there(app.page.get_by_label("Figure:").locator("visible=true").first, click_on_picture),
    ]


def differences(walked, fresh):
    own, other = (app.page.evaluate(SHOWN) for app in (walked, fresh))
    own_lines, other_lines = (
        Counter(line for line in each["lines"] if not line.startswith(OF_THE_WAY)) for each in (own, other)
    )
    return own_lines - other_lines, Counter() if own["hasFaded"] else other_lines - own_lines


def assert_as_afresh(app, fresh):
    deadline, opened = time.monotonic() + PATIENCE_MS / 3000, None
    while True:
        app.rest()
        if opened != (link := app.page.evaluate("location.href")):
            fresh.page.goto(opened := link)
            fresh.page.wait_for_selector("html.ready:not(.busy)", state="attached")
        for each in (app, fresh):  # the lowest cards are built once the results are scrolled
            each.page.dispatch_event("#scroll", "scroll")
        if not any(found := differences(app, fresh)):
            return
        assert time.monotonic() < deadline, f"{link}: {found}"
        app.page.wait_for_timeout(400)


@pytest.mark.parametrize(
    ("seed", "legs"), [(0, 4), *(pytest.param(seed, 12, marks=pytest.mark.release) for seed in (1, 2, 3))]
)
def test_a_random_walk_shows_what_its_link_shows(turn_to, visit, seed, legs):
    app, fresh, rng = turn_to(START), visit(START), random.Random(seed)
    for _ in range(legs):
        for move in rng.choices(moves(app, rng), k=5):
            app.rest()
            move()
        assert_as_afresh(app, fresh)
