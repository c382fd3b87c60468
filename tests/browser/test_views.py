import io

import pandas as pd
import pypdf
import pytest
from playwright.sync_api import expect

from tricomi_core import Method, Problem, check, solve


def values(locator):
    return [float(value) for value in locator.evaluate_all("all => all.map((data) => data.value)")]


def test_the_heatmap_fills_and_a_click_loads_its_cell(turn_to):
    app = turn_to("view=heatmap&p=2&h=0.25&map_y_values=1e-5:1e5:6:log")
    app.sees("Done: 180 of 180 cases")
    app.sees("lies beyond this map")
    table = pd.read_csv(app.download("CSV"))
    app.choose("Show", "Energy error")
    app.until("cells", f"Math.abs(Math.max(...model.data.error) / {table['energy'].max()} - 1) < 1e-9")
    assert (
        "Energy error"
        in pypdf.PdfReader(io.BytesIO(app.download("PDF").read_bytes())).pages[0].extract_text()
    )

    cell = table.iloc[20 * 6 + 3]
    app.page.mouse.click(*app.point("heatmap", cell["gamma1"], cell["gamma23"]))
    assert float(app.links("gamma1")) == pytest.approx(cell["gamma1"])
    expect(app.text("The settings have moved")).to_be_hidden()
    app.view("Solution")
    assert app.shows(
        p=2, h=0.25, gamma1=app.link["gamma1"], gamma23=app.link["gamma23"]
    ).errors.l2 == pytest.approx(cell["l2"], rel=0.01)
    app.nudge("Degree p")
    app.view("Parameter study")
    # A short study follows the controls unasked.
    app.sees("tricomi sweep --p 3")
    app.sees("Done: 180 of 180 cases")
    app.until("cells", f"Math.min(...model.data.error) < {table['energy'].min() / 2}")
    expect(app.text("The settings have moved")).to_be_hidden()


def test_any_two_fields_can_be_the_axes(turn_to):
    app = turn_to("view=heatmap&p=2&h=0.5&map_x=b0&map_y=c0&map_x_values=-3:-1:3&map_y_values=1,2")
    app.sees("Done: 6 of 6 cases")
    app.click("Load the best cell")
    best = min(
        (solve(Problem(), Method(p=2, h=0.5, b0=b0, c0=c0)) for b0 in (-3, -2, -1) for c0 in (1, 2)),
        key=lambda s: s.errors.l2,
    )
    assert (float(app.links("b0")), float(app.links("c0"))) == (best.method.b0, best.method.c0)
    app.choose("Up", "b₀")
    app.sees("choose two different ones")


def test_convergence_views(turn_to):
    app = turn_to("view=h-convergence&h=0.5&h_values=1/2,1/4&h_degrees=2,3&h_least_squares=1")
    app.sees("Done: 24 of 24 cases")
    table = pd.read_csv(app.download("CSV"))
    assert table["energy_rate"].count() == 12
    rate = f"{table['energy_rate'][1]:.1f}"
    app.until(
        "convergence",
        f"models.length >= 3 && models.some((plot) => "
        f"plot.renderers.some((r) => [...r.data_source.data.rate ?? []].includes('{rate}')))",
    )
    app.click("Show the table", "checkbox")
    expect(app.page.locator(".long tbody tr")).to_have_count(24)
    app.view("p-convergence")
    app.sees("Done: 21 of 21 cases")
    app.choose("Against", "Whole time (s)")
    app.until("convergence", "models.some((plot) => plot.below[0].axis_label === 'Whole time (s)')")
    assert b"<svg" in app.download("SVG").read_bytes()


def test_three_spaces_and_a_pinned_result(turn_to):
    app = turn_to("view=spaces&h=0.25")
    for at, space in enumerate(("standard", "quasi-trefftz", "embedded-trefftz")):
        l2 = solve(Problem(), Method(space=space, h=0.25)).errors.l2
        expect(app.figure("l2").nth(at)).to_have_attribute("value", str(l2))
    expect(app.figure("l2")).to_have_count(3)
    app.view("Solution")
    app.click("Pin and compare")
    app.links("pin.h")
    app.nudge("Degree p")
    before, after = (solve(Problem(), Method(p=p, h=0.25)).errors.l2 for p in (4, 5))
    app.sees(f"{before / after:.3g}× smaller")
    assert values(app.figure("l2")) == [before, after]
    assert "Pinned: Embedded Trefftz, $p = 4$" in app.download("SVG").read_text()


def test_the_theory_view(turn_to):
    app = turn_to("view=theory&p=3&h=0.25&space=standard")
    expect(app.figure("gamma_star")).to_have_attribute(
        "value", str(check(Problem(), Method(h=0.25))["gamma_star"])
    )
    app.click("Measure coercivity")
    app.sees("Coercivity begins between")
    app.page.mouse.click(*app.point("region", 2, 1.5))
    app.sees("✗ breaks A3")
    assert float(app.link["b0"]) == pytest.approx(2, abs=0.05)
    app.sees("The settings have moved")
    app.click("Find the best multiplier")
    app.sees("δ/β is 0.351 now")


def test_the_surface_turns_from_the_keyboard(turn_to):
    app = turn_to("view=surface&h=0.25")
    surface = app.page.locator(".js-plotly-plot")
    expect(surface.locator("canvas")).to_be_visible()
    eye = "plot => plot.layout.scene.camera.eye.x"
    before = surface.evaluate(eye)
    surface.press("ArrowLeft")
    assert surface.evaluate(eye) != before


def test_a_lesson_runs_from_the_keyboard_in_presentation_mode(visit):
    app = visit(permissions=["clipboard-read", "clipboard-write"])
    app.choose("Lesson", "1. One equation, two characters")
    app.shows(preset="airy")
    app.click("Present")
    expect(app.page.locator("aside")).to_be_hidden()
    app.page.keyboard.press("ArrowRight")
    app.sees("step 2 of 4")
    app.shows(preset="source")
    app.click("Copy link")
    copied = app.page.evaluate("navigator.clipboard.readText()")
    app.page.keyboard.press("PageUp")
    app.sees("step 1 of 4")
    app.page.keyboard.press("Escape")
    expect(app.page.locator("aside")).to_be_visible()

    app.shows(preset="airy")

    app.page.goto(copied)
    app.sees("step 2 of 4")
    assert app.link["present"] == "1"


def test_a_newcomer_on_a_dark_phone(visit):
    phone = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True}
    app = visit("p=2&h=0.5", color_scheme="dark", **phone)
    assert app.page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(14, 19, 25)"
    expect(app.text("Explore an equation")).to_be_in_viewport(ratio=1)
    app.click("Start lesson 1")
    app.shows(preset="airy")
    app.click("Close")
    app.click("Controls")
    app.type("Degree p", "3")
    expect(app.page.get_by_label("Figure: left")).to_be_in_viewport(ratio=0.99)
    app.shows(p=3, h=0.5)
    for control in (
        app.box("Degree p"),
        app.text("Quasi-Trefftz"),
        app.text("Tie γ₃"),
        app.figure("l2").first,
    ):
        expect(control).to_have_css("color", "rgb(233, 238, 244)")
    app.click("Switch between light and dark")
    assert app.page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(243, 245, 248)"


def test_a_flow_is_linked_between_its_planes_and_exports(turn_to):
    app = turn_to("p=3&h=0.3")
    expect(app.page.get_by_role("radio", name="Flow")).to_be_hidden()
    app.choose("Preset", "Ringleb's transonic flow")
    app.view("Flow")
    app.sees("sonic line")
    app.page.mouse.move(*app.point("Hodograph plane", 1.45, 0.09))
    app.until("flow marker", "model.data.x.length === 1")
    x, y, X, Y = app.model("flow marker", "[...'xyXY'].map((name) => model.data[name][0])")
    assert (x, y) == pytest.approx((1.45, 0.09), abs=0.02)
    assert pytest.approx(solve(Problem(preset="ringleb"), Method(p=3, h=0.3)).physical(x, y), abs=1e-5) == (
        X,
        Y,
    )
    app.choose("Colour", "Density ρ/ρ₀")
    app.until("flow grid", "Math.max(...model.data.value) < 1")
    assert "<!-- Density" in app.download("SVG").read_text()
    turn_to("view=flow&preset=ringleb&exact=y^2&p=2&h=0.5").sees("With a source the flow has no potential")


def test_a_classical_problem_is_solved_right_and_its_estimates_are_named(turn_to):
    app = turn_to("preset=half-disk&h=0.3&p=3")
    app.shows(preset="half-disk", h=0.3, p=3)
    app.sees("Weighted energy estimate")
    app.sees("vanishes at (1, 0)")
    app.unfold("refining")
    app.click("Plain", "radio")
    assert app.shows(preset="half-disk", h=0.3, p=3, corners="plain").estimate.l2_relative > 0.1
    app.view("Three spaces")
    expect(app.page.locator(".verdict:visible")).to_contain_text(["(estimate)"] * 3)
