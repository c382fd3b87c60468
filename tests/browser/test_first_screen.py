"""What a visitor sees at once, what a talk shows, and what is kept through a lesson."""

import pytest
from playwright.sync_api import expect

from dashboards.widgets.gallery import SHELVES
from tests.browser.conftest import visiting

SLIDERS = ("Degree p", "Mesh h", "γ₁", "γ₂", "γ₃", "b₀", "b₁", "c₀", "c₁")


@pytest.fixture(scope="module")
def laptop(browser, request):
    with visiting(browser, request) as open_page:
        yield open_page("p=2&h=0.5", viewport={"width": 1366, "height": 768})


@pytest.mark.parametrize("preset", ["paper", "source", "normal-curve"])
def test_the_method_the_picture_and_both_errors_need_no_scrolling(laptop, preset):
    app = laptop
    app.go(f"preset={preset}&p=2&h=0.5&gamma3=4.8939e-5&gamma1=1.23457e-11")
    app.shows(preset=preset, p=2, h=0.5, gamma3=4.8939e-5, gamma1=1.23457e-11)
    sliders = [app.page.get_by_role("slider", name=label, exact=True) for label in SLIDERS]
    errors = [app.figure(f"l2_{region}").first for region in ("elliptic", "hyperbolic")]
    others = [app.text("Embedded"), app.page.locator(".badge"), app.page.get_by_label("Figure: left")]
    for part in (*sliders, *errors, *others, app.text("Start lesson 1")):
        expect(part).to_be_in_viewport(ratio=0.99)
    for label in SLIDERS:
        assert app.box(label).evaluate("box => box.scrollWidth <= box.clientWidth"), label
    names = app.model("left", "model.center.filter((label) => label.visible).map((label) => label.text)")
    assert {"elliptic", "sonic", "hyperbolic"} <= {*names}


def test_the_kind_of_multiplier_is_a_choice_and_an_old_value_brings_it_back(laptop):
    app, case = laptop, {"preset": "normal-curve", "p": 2, "h": 0.5}
    app.go("preset=normal-curve&p=2&h=0.5")
    app.shows(**case)
    old = app.box("c₁").input_value()
    for come_back in (lambda: app.type("c₁", old), lambda: app.click("Vanishing", "radio")):
        app.nudge("c₁")
        expect(app.page.get_by_role("radio", name="Affine")).to_be_checked()
        come_back()
        app.sees("✓ vanishes at (1, 0)")
        app.shows(**case)
    app.go("p=2&h=0.5")
    expect(app.page.get_by_role("radio", name="Affine")).to_be_hidden()


def test_the_gallery_opens_a_problem(laptop):
    app = laptop
    app.click("Gallery")
    pictures = app.page.locator("#gallery img")
    expect(pictures).to_have_count(sum(map(len, SHELVES.values())))
    assert pictures.evaluate_all("async all => (await Promise.all(all.map((img) => img.decode()))).length")
    assert app.accessibility_faults() == []
    app.text("A cubic, reproduced exactly").locator("xpath=ancestor::a").click()
    app.shows(preset="polynomial")
    expect(app.page.get_by_role("dialog")).to_be_hidden()


def test_present_has_one_large_picture_and_keys_that_do_as_expected(laptop):
    app = laptop
    app.go("lesson=two-characters&step=4&present=1")
    app.shows()
    expect(app.page.get_by_label("Figure: right")).to_be_hidden()
    app.until("left", "view.frame.bbox.height > 380")
    expect(app.page.locator("#head dt:visible")).to_have_text(["Elliptic error", "Hyperbolic error"])
    box = app.page.locator("#lesson").get_by_role("textbox", name="Degree p")
    box.fill("7")
    box.press("Escape")
    expect(box).to_have_value("4")
    box.fill("7")
    box.press("PageUp")
    app.sees("step 3 of 4")
    app.page.keyboard.press("PageDown")
    app.sees("step 4 of 4")
    expect(box).to_have_value("4")
    assert (app.link["present"], "p" in app.link) == ("1", False)
    app.page.locator("#main").focus()
    app.page.keyboard.press("ArrowDown")
    app.page.wait_for_function("document.getElementById('scroll').scrollTop > 0")
    app.page.keyboard.press("Escape")
    expect(app.page.get_by_label("Figure: right")).to_be_visible()


def test_a_step_says_when_it_is_left_and_closing_it_after_a_reload_gives_the_visitors_problem(laptop):
    app = laptop
    app.go("exact=x y&p=2&h=0.5")
    app.choose("Lesson", "4. When penalties are too small")
    app.sees("Penalties hold the pieces together")
    app.choose("Preset", "Airy mode")
    expect(app.page.locator("#lesson .outdated")).to_have_count(2)
    app.click("Return to it")
    expect(app.page.locator("#lesson .outdated")).to_have_count(0)
    app.page.reload()
    app.page.wait_for_selector("html.ready", state="attached")
    app.click("Close")
    app.shows(exact="x y", p=2, h=0.5)
