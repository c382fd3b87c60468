"""The choked slit in the page, and sizes that follow from constants."""

import pytest
from playwright.sync_api import expect

from tricomi_core import Method, Problem, solve


def test_the_angle_moves_the_whole_problem_and_both_halves_answer(turn_to):
    app = turn_to("preset=slit&p=3&h=0.3&view=flow")
    app.sees("limiting characteristic")
    app.nudge("angle", "ArrowLeft")
    solution = solve(Problem(preset="slit", let={"angle": 89}), Method(p=3, h=0.3))
    expect(app.figure("measure.Cd").first).to_have_attribute("value", str(solution.measured["Cd"].value))
    assert (app.links("let.angle"), "x_left" in app.link) == ("89", False)
    expect(app.text("limit line")).to_be_hidden()
    assert app.accessibility_faults() == []
    app.page.mouse.move(*app.point("Physical plane", -1, -1))
    app.until("flow marker", "model.data.x.length === 1")
    assert app.model("flow marker", "[model.data.X[0], model.data.Y[0]]") == pytest.approx([-1, 1], abs=0.2)


def test_a_size_takes_a_formula_and_offers_its_constant(turn_to):
    app = turn_to("p=2&h=0.5")
    app.unfold("own")
    app.unfold("rarer")
    app.type("Left end of the base", "-w")
    app.click("Make w a constant")
    app.type("w", "1.5")
    app.shows(p=2, h=0.5, x_left=-1.5)
    expect(app.box("Left end of the base")).to_have_value("-w")


def test_on_a_phone_the_flow_has_axes_and_zoom(visit):
    phone = {"viewport": {"width": 390, "height": 800}, "is_mobile": True, "has_touch": True}
    app = visit("preset=slit&p=3&h=0.3&view=flow", **phone)
    app.sees("limiting characteristic")
    app.until("Physical plane", "view?.frame.bbox.width > 200 && model.x_range.start < -2")
    assert (
        app.model("Physical plane", "[model.left[0].visible, model.below[0].visible, model.toolbar.visible]")
        == [True] * 3
    )
    width = app.model("Physical plane", "model.x_range.end - model.x_range.start")
    app.page.get_by_role("group", name="Figure: Physical plane").get_by_title("Zoom In").tap()
    app.until("Physical plane", f"model.x_range.end - model.x_range.start < {0.9 * width}")
