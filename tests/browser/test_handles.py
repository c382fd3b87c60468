"""Each kind of handle, by mouse, by finger and by keys."""

import re

import pytest
from playwright.sync_api import expect

COARSE = {"preset": "source", "p": 2, "h": 0.4}
LINK = "preset=source&p=2&h=0.4"


def handle(app, name):
    return app.page.get_by_role("button", name=name)


def grab(app, name):
    app.rest()
    handle(app, name).hover()
    app.page.mouse.down()


def drag_to(app, x, y, off=(0, 0)):
    across, down = app.point("left", x, y)
    app.page.mouse.move(across + off[0], down + off[1], steps=4)


def test_the_source_follows_during_a_drag_and_the_keys_move_it(turn_to):
    app = turn_to(LINK)
    app.shows(**COARSE)
    steps = app.page.evaluate("history.length")
    grab(app, "x0, y0")
    drag_to(app, 0.1, -0.3)
    app.shows(**COARSE, let={"x0": 0.1, "y0": -0.3})
    app.page.mouse.move(5, 5, steps=3)  # over the page's text
    drag_to(app, -0.25, -0.5)
    app.page.mouse.up()
    app.shows_picture_of(app.shows(**COARSE, let={"x0": -0.25, "y0": -0.5}))
    expect(app.box("x0")).to_have_value("-0.25")
    assert app.page.evaluate("[String(getSelection()), history.length]") == ["", steps]
    for key in ("ArrowUp", "ArrowUp", "Shift+ArrowLeft"):
        app.page.keyboard.press(key)
    app.shows(**COARSE, let={"x0": -0.255, "y0": -0.4})
    assert (app.link["let.x0"], app.link["let.y0"]) == ("-0.255", "-0.4")
    for _ in range(30):  # it stops at the edge of the picture
        app.page.keyboard.press("ArrowLeft")
    app.page.wait_for_function("new URLSearchParams(location.search).get('let.x0') <= -1")
    app.rest()
    expect(handle(app, "x0, y0")).to_be_focused()


def test_a_pair_of_ones_own_and_a_point_that_snaps_to_the_origin(turn_to):
    app = turn_to("source=exp(-(x-a)^2-(y-b)^2)&let.a=0.5&let.b=-0.3&measure.m=u_y(-0.31,-0.42)&p=2&h=0.5")
    expect(handle(app, "a, b")).to_be_visible()
    grab(app, "point m")
    drag_to(app, 0, 0, off=(2, -3))
    app.page.mouse.up()
    app.page.wait_for_function("new URLSearchParams(location.search).get('measure.m') === 'u_y(0, 0)'")
    grab(app, "point m")
    drag_to(app, 0.9, -1.2)
    app.page.mouse.up()
    app.sees("lies outside the domain")


def test_the_cut_moves_along_its_axis_alone(turn_to):
    app = turn_to(LINK)
    app.shows(**COARSE)
    grab(app, "cut_at")
    drag_to(app, -0.5, 0.3)
    app.page.mouse.up()
    app.until("cut", "model.below[0].axis_label === 'y, at x = -0.5'")
    for key in ("ArrowUp", "ArrowRight"):
        app.page.keyboard.press(key)
    app.until("cut", "model.below[0].axis_label === 'y, at x = -0.45'")
    assert app.link["cut_at"] == "-0.45"


def test_a_dragged_roof_has_its_outline_then_a_coarse_picture_and_then_its_solution(turn_to):
    app = turn_to("p=2&h=0.5")
    app.shows(p=2, h=0.5)
    grab(app, "roof: d")
    drag_to(app, 0, 0.25)
    expect(app.page.locator(".handles path")).to_have_attribute("d", re.compile("M.*L.*L"))
    app.until("left feed", "Math.abs(model.frame.window[3] - 0.25) < 0.02")
    expect(app.page.locator("#head .outdated:visible")).to_have_count(1)
    assert "d" not in app.link
    app.page.mouse.up()
    app.shows_picture_of(app.shows(p=2, h=0.5, d=0.25))
    expect(app.page.locator(".outdated:visible")).to_have_count(0)

    # Back to where it began, the coarse picture must go too.
    grab(app, "roof: d")
    start = app.point("left", 0, 0.25)
    app.page.mouse.move(start[0], start[1] - 120, steps=3)
    app.until("left feed", "model.frame.window[3] > 0.5")
    app.page.mouse.move(*start)
    app.page.mouse.up()
    app.until("left feed", "Math.abs(model.frame.window[3] - 0.25) < 0.02")
    expect(app.page.locator(".outdated:visible")).to_have_count(0)


def test_a_polygons_corners_are_dragged_added_and_removed(turn_to):
    def has_roof(roof, height=1):
        app.shows(p=2, h=0.5, roof=roof, let={"a": height})

    app = turn_to("p=2&h=0.5&roof=(-1.2,0.5),(0.5,a)&let.a=1")
    has_roof("(-1.2,0.5),(0.5,a)")
    grab(app, "corner 2, a")
    drag_to(app, 0, 0.75)
    expect(app.page.locator(".handles path")).to_have_attribute("d", re.compile("M.*L.*L"))
    app.page.mouse.up()
    has_roof("(-1.2, 0.5), (0, a)", 0.75)
    grab(app, "side 3")
    drag_to(app, 0.75, 0.5)
    app.page.mouse.up()
    has_roof("(-1.2, 0.5), (0, a), (0.75, 0.5)", 0.75)
    handle(app, "corner 1").dblclick()
    has_roof("(0, a), (0.75, 0.5)", 0.75)
    handle(app, "side 3").press("Enter")
    has_roof("(0, a), (0.75, 0.5), (0.875, 0.25)", 0.75)
    handle(app, "corner 2").press("Delete")
    has_roof("(0, a), (0.875, 0.25)", 0.75)
    grab(app, "corner 2")
    drag_to(app, 0.5, -0.5)
    app.page.mouse.up()
    app.sees("is not above the axis")


def test_a_finger_drags_the_source_and_does_not_scroll(visit):
    app = visit(LINK, viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    app.shows(**COARSE)
    start, end = app.point("left", -0.2, -0.6), app.point("left", 0, -0.25)
    scrolled = app.page.evaluate("document.getElementById('scroll').scrollTop")
    finger = app.page.context.new_cdp_session(app.page)
    for kind, place in (("touchStart", start), ("touchMove", (start[0], start[1] - 25)), ("touchMove", end)):
        finger.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [dict(zip("xy", place, strict=True))]}
        )
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    app.shows(**COARSE, let={"x0": 0, "y0": -0.25})
    assert app.page.evaluate("document.getElementById('scroll').scrollTop") == pytest.approx(scrolled)
