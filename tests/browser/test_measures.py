import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tricomi_core import Method, Problem, solve

COARSE, METHOD = "preset=source&p=3&h=0.3", Method(p=3, h=0.3)


def shows_measure(app, name, measured):
    figure = app.figure(f"measure.{name}")
    expect(figure).to_have_attribute("value", str(measured.value))
    expect(figure).to_have_text(str(measured).replace("-", "−"))


def test_a_tapped_point_stays_marked_and_follows_the_sliders(visit):
    app = visit(COARSE, viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    app.shows(preset="source", p=3, h=0.3)
    app.page.touchscreen.tap(*app.point("left", 0.4, -0.3))
    text = app.links("measure.point")
    x, y = map(float, text[2:-1].split(","))
    assert (x, y) == pytest.approx((0.4, -0.3), abs=0.02)
    shows_measure(app, "point", solve(Problem(preset="source"), METHOD).measure(text))
    app.click("Controls")
    app.type("x0", "0.1")
    moved = solve(Problem(preset="source", let={"x0": 0.1}), METHOD).measure(text)
    shows_measure(app, "point", moved)
    app.until("left marks", f"model.data.text[1] === 'point = {str(moved).replace('-', '−')}'")
    assert app.model("right marks", "[model.data.x[1], model.data.y[1]]") == [x, y]


def test_measures_from_the_keyboard(turn_to):
    app, solution = turn_to(COARSE), solve(Problem(preset="source"), METHOD)
    app.type("Measure u at", "0.25, -1/2")
    shows_measure(app, "point", solution.measure("u(0.25, -0.5)"))
    app.click("Keep this point")
    shows_measure(app, "point1", solution.measure("u(0.25, -0.5)"))
    app.type("Measure u at", "5, 5")
    app.sees("Measure point: (5, 5) lies outside the domain")
    app.unfold("measures")
    app.type("New measure", "l2 = integral(u)")
    app.sees("'l2' is a column of a sweep already")
    app.type("New measure", "above = integral((y >= a - 1) u)")
    app.click("Make a a constant")
    shows_measure(app, "above", solution.measure("integral((y >= 0) u)"))
    expect(app.box("New measure")).to_have_value("")
    app.type("flux", "")
    expect(app.figure("measure.flux")).to_have_count(0)
    assert app.link["measure.flux"] == ""


def test_a_curve_of_a_measure_has_its_band_and_loads_a_clicked_value(turn_to):
    app = turn_to(f"{COARSE}&view=heatmap&map_x=let.x0&map_x_values=-0.6:0.2:5&map_y=none&map_norm=centre")
    app.sees("Done: 5 of 5 cases")
    table = pd.read_csv(app.download("CSV"))
    expected = solve(Problem(preset="source", let={"x0": -0.4}), METHOD).measured["centre"]
    assert (table["centre"][1], table["centre_error"][1]) == pytest.approx(tuple(expected))
    app.until("curve points", f"Math.abs(model.data.y[1] - {expected.value}) < 1e-9")
    band = app.model("curve bands", "[...model.data.y[0]]")
    assert band[-2] - band[1] == pytest.approx(2 * expected.error)
    assert app.model("curve points", "model.data.text[1]") == str(expected).replace("-", "−")
    assert "centre: The band" in app.download("SVG").read_text()
    app.page.mouse.click(*app.point("curve", -0.38, expected.value))
    assert app.links("let.x0") == "-0.4"
    app.choose("Up", "Constant y0")
    app.sees("Done: 50 of 50 cases")
    app.until("cells", "Math.min(...model.data.colour) < -1")
    expect(app.page.locator(".outdated:visible")).to_have_count(0)


def test_a_resting_pointer_has_its_value_again_after_a_new_measure(turn_to):
    app = turn_to(COARSE)
    app.shows(preset="source", p=3, h=0.3)
    app.box("Measure u at").focus()
    app.page.mouse.move(*app.point("left", 0.1, -0.4))
    value = app.page.locator(".bk-tooltip-row-value").last
    expect(value).to_contain_text("±")
    app.page.keyboard.type("0.5, 0\n")
    expect(app.figure("measure.point")).to_be_visible()
    expect(value).to_contain_text("±")


def test_find_moves_the_slider_to_its_answer(turn_to):
    app = turn_to("p=3&h=0.3&source=a&let.a=1")
    app.click("Find a value")
    app.page.wait_for_function("document.getElementById('scroll').scrollTop === 0")
    app.click("a", "checkbox")
    app.type("Measures and their values", "u(0, 0) = -0.5")
    app.links("find_wanted")
    app.click("Find")
    expect(app.figure("let.a")).to_contain_text("1.74")
    expect(app.box("a")).to_have_value(re.compile(r"1\.74"))
    assert app.accessibility_faults() == []
    app.type("Measures and their values", "u(0, 0) = 5")
    app.page.wait_for_function("location.search.includes('%205')")
    app.click("Find")
    app.sees("No values within the bounds")


def test_terms_a_flux_and_a_mode_are_typed_and_taken_away(turn_to):
    app = turn_to("p=4&h=0.3&source=x&terms=u_x")
    app.sees("The paper proves nothing for terms")
    app.type("Flux only where", "x > 0")
    app.shows(p=4, h=0.3, source="x", terms="u_x", flux_on="x > 0")
    app.type("Lower-order terms", "")
    app.type("Eigenfunction", "1")
    solution = app.shows(p=4, h=0.3, mode=1, flux_on="x > 0")
    expect(app.figure("measure.eigenvalue")).to_have_text(solution.measured["eigenvalue"].text)
    app.type("Eigenfunction", "")
    app.shows(p=4, h=0.3, source="x", flux_on="x > 0")
