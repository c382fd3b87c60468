"""What keeps a newcomer from getting lost: Back, refusals in sight, help, and things that play."""

import re
from urllib.parse import urlencode

import pytest
from PIL import Image
from playwright.sync_api import expect


def test_back_undoes_a_reset_and_a_preset(turn_to):
    app = turn_to("exact=x y^2&p=2&h=0.5")
    for leave in (lambda: app.click("Reset everything"), lambda: app.choose("Preset", "The paper's problem")):
        app.shows(exact="x y^2", p=2, h=0.5)
        leave()
        app.page.wait_for_function("!location.search.includes('exact')")
        app.page.go_back()
    app.shows(exact="x y^2", p=2, h=0.5)
    expect(app.box("Exact solution u(x, y)")).to_have_value("x y^2")


def test_a_slider_plays_to_its_end_and_shows_every_picture(turn_to):
    app = turn_to("preset=airy&p=4&h=0.5")
    solution = app.shows(preset="airy", p=4, h=0.5)
    app.model("right feed", "(window.seen = 0, model.properties.frame.change.connect(() => seen++), 0)")
    play = app.page.get_by_role("button", name="Play Degree p")
    play.click()
    app.shows(preset="airy", p=8, h=0.5)
    expect(play).to_have_attribute("aria-pressed", "false")
    assert app.page.evaluate("seen") == 8 - solution.p
    play.click()  # at its end, it starts again
    app.page.wait_for_function("location.search.includes('p=2')")
    app.type("Degree p", "8")
    app.click("Play γ₁")
    app.links("gamma1")
    app.type("γ₁", "3")
    expect(app.page.get_by_role("button", name="Play γ₁")).to_have_attribute("aria-pressed", "false")
    app.shows(preset="airy", p=8, h=0.5, gamma1=3)


def test_a_slider_stops_playing_when_its_box_is_entered_with_no_key_or_click(turn_to):
    app = turn_to("p=2&h=0.5")
    app.shows(p=2, h=0.5)
    pressed = app.box("γ₁").evaluate(
        """(box) => {
            const play = box.parentElement.querySelector(".play")
            play.focus()
            return [() => play.click(), () => box.focus()].map((act) => (act(), play.ariaPressed))
        }"""
    )
    assert pressed == ["true", "false"]
    app.type("γ₁", "3")
    app.shows(p=2, h=0.5, gamma1=3)


@pytest.mark.parametrize(("label", "name"), [("γ₁", "gamma1"), ("Exact solution u(x, y)", "exact")])
def test_a_selected_box_stays_selected_when_its_value_comes_from_the_server(turn_to, label, name):
    case = {"exact": "x y^3", "p": 2, "h": 0.5}
    app = turn_to(urlencode(case))
    app.shows(**case)
    app.box(label).select_text()
    app.go(urlencode(case | {name: "20"}))
    expect(app.box(label)).to_have_value("20")
    app.page.keyboard.type("3")
    assert app.box(label).input_value() == "3"
    app.page.keyboard.press("Enter")
    app.page.wait_for_function(f"new URLSearchParams(location.search).get('{name}') === '3'")


@pytest.mark.parametrize("key", ["Enter", "Tab"])
def test_a_box_follows_the_case_after_an_edit_that_changed_nothing(turn_to, key):
    app = turn_to("p=2&h=0.5")
    app.shows(p=2, h=0.5)
    for pressed in ("End", "7", "Backspace", key):
        app.box("Degree p").press(pressed)
    app.go("p=3&h=0.5")
    app.shows(p=3, h=0.5)
    expect(app.box("Degree p")).to_have_value("3")


def test_a_click_on_the_track_goes_back_to_the_value_that_was_typed_over(turn_to):
    app = turn_to("p=2&h=0.5")
    app.shows(p=2, h=0.5)
    app.type("Degree p", "6")
    app.shows(p=6, h=0.5)
    app.page.get_by_role("slider", name="Degree p", exact=True).click(position={"x": 4, "y": 8})
    app.shows(p=2, h=0.5)


def test_a_playing_slider_leaves_the_next_step_alone(turn_to):
    app = turn_to("lesson=two-characters&step=2")
    app.page.locator("#lesson").get_by_role("button", name="Play y0").click()
    app.links("let.y0")
    app.click("Next →")
    app.sees("step 3 of 4")
    app.shows(preset="source", let={"y0": 0.15})
    assert app.link["let.y0"] == "0.15"


def test_the_forward_button_leads_on_to_the_next_lesson(turn_to):
    app = turn_to("lesson=two-characters&step=4")
    app.click("Next lesson →")
    app.sees("step 1 of")
    app.click("Next →")
    app.sees("step 2 of")
    expect(app.page).to_have_url(re.compile("lesson=no-data"))


def test_back_during_play_leaves_no_played_value_on_the_problem_before(turn_to):
    app = turn_to("p=2&h=0.5")
    app.shows(p=2, h=0.5)
    # In one task, so that the played value is still unanswered.
    app.page.get_by_role("button", name="Play γ₁").evaluate(
        """(play) => {
            play.click()
            history.pushState(null, "", "?p=3&h=0.5")
            dispatchEvent(new PopStateEvent("popstate"))
        }"""
    )
    app.type("γ₂ = γ₃", "1")
    app.page.wait_for_function("/gamma2/.test(location.search)")
    assert "gamma1" not in app.link
    app.shows(p=3, h=0.5, gamma23=1)


def test_a_formula_that_is_still_being_checked_leaves_the_next_problem_alone(turn_to):
    app = turn_to("exact=x y^3&p=2&h=0.5")
    app.shows(exact="x y^3", p=2, h=0.5)
    app.box("Exact solution u(x, y)").evaluate(
        """(box) => {
            box.value = "sin(x y) exp(x + y)"
            box.dispatchEvent(new Event("change"))
            history.pushState(null, "", "?exact=x y^3&p=3&h=0.5")
            dispatchEvent(new PopStateEvent("popstate"))
        }"""
    )
    expect(app.box("Exact solution u(x, y)")).to_have_value("x y^3")
    app.shows(exact="x y^3", p=3, h=0.5)


def test_a_click_traces_its_characteristics(turn_to):
    app = turn_to("p=2&h=0.5&overlays=")
    app.shows(p=2, h=0.5)
    app.click("Trace a click", "checkbox")
    app.sees("Click below the axis")
    app.page.mouse.click(*app.point("left", 0.1, -0.6))
    # Two lines, which leave the axis at 0.1 ± (2/3) 0.6^(3/2).
    starts = """model.renderers.map(({data_source: {data}}) => data)
        .filter((data) => data.dash && data.x.length > 1)
        .flatMap((data) => [...data.x[0]].filter((_, at) => data.y[0][at] === 0))"""
    app.until("left", f"{starts}.length === 2")
    assert sorted(round(x, 1) for x in app.model("left", starts)) == [-0.2, 0.4]


def test_help_has_examples_to_click(turn_to):
    app = turn_to("p=2&h=0.5")
    app.click("Help")
    app.sees("What the figures mean")
    assert app.accessibility_faults() == []
    app.click("sin(k x + y)", "link")
    app.shows(exact="sin(k x + y)", let={"k": 3})
    expect(app.page.get_by_role("dialog")).to_be_hidden()
    expect(app.page.get_by_role("slider", name="k", exact=True)).to_be_visible()
    app.page.go_back()
    app.shows(p=2, h=0.5)


def test_the_export_view_makes_an_animation_and_refuses_a_huge_one(turn_to):
    app = turn_to("view=export&preset=airy&p=2&h=0.5&right=gradient")
    app.choose("Vary", "Constant k")
    app.sees("24 frames, about 2 MB")
    app.type("Values (from:to:count)", "1:9:1000")
    app.sees("1,000 frames would take about 80 MB")
    app.type("Values (from:to:count)", "1,2,3")
    app.sees("3 frames")
    assert app.download("Page with sliders").read_text(encoding="utf-8").count("<figcaption>Gradient") == 3
    app.sees("3 frames, about")
    with Image.open(app.download("GIF")) as gif:
        assert gif.n_frames == 3


def test_on_a_phone_the_equation_comes_first_and_a_refusal_is_seen_from_anywhere(visit):
    phone = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True}
    app = visit("exact=x y^2&p=2&h=0.5", color_scheme="dark", **phone)
    for formula in app.page.locator(".formulas math:visible").all():
        expect(formula).to_be_in_viewport(ratio=0.99)
    app.click("Controls")
    app.type("Exact solution u(x, y)", "sin(x")
    refusal = app.page.get_by_role("alert").filter(has_text="Exact solution")
    expect(refusal).to_be_in_viewport(ratio=0.9)
    expect(app.page.locator("#unseen")).to_be_hidden()
    app.click("Controls")
    expect(app.text("Not applied. Exact solution")).to_be_in_viewport(ratio=1)
    assert app.accessibility_faults() == []
    app.click("Show me")
    expect(app.box("Exact solution u(x, y)")).to_be_focused()
    expect(app.page.locator("#unseen")).to_be_hidden()


def test_pinned_colours_stay_in_their_card_and_colour_bars_grow_in_present(turn_to):
    app = turn_to("source=1&p=2&h=0.5&right=element-error&right_range=-5,0&present=1")
    app.shows(source="1", p=2, h=0.5)
    app.until("right", "parseFloat(model.below[1].major_label_text_font_size) >= 16")
    parts = app.page.locator(".card.second").locator("select, fieldset label, input[type=text]")
    edges = parts.evaluate_all(
        "all => all.map((el) => el.getBoundingClientRect()).flatMap((b) => [b.left, b.right])"
    )
    card = app.page.locator(".card.second").bounding_box()
    assert len(edges) == 6
    assert [*edges, card["x"] + card["width"]] == sorted([*edges, card["x"] + card["width"]])
