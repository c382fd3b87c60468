import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.relay import relaying
from benchmarks.wire import drag, megabytes
from tricomi_core import Method, Problem, load_case


def test_the_page_opens_solved_and_typeset_under_both_names(server, visit):
    app = visit(url=f"http://localhost:{server.port}/")
    app.shows_picture_of(app.shows())
    expect(app.page.locator(".formulas math")).to_have_count(5)
    app.page.mouse.move(800, 600)
    app.page.mouse.wheel(0, 2000)
    app.until("cut values", "model.data.discrete.length > 100")
    unit = "(view.frame.{0}_scale.compute(1) - view.frame.{0}_scale.compute(0))"
    for side in ("left", "right"):
        app.until(side, f"Math.abs({unit.format('x')} / {unit.format('y')} + 1) < 0.01")
    assert {
        connection.laddr.ip
        for connection in server.process.net_connections()
        if connection.status == "LISTEN"
    } == {"127.0.0.1"}


def test_every_control_drives_the_solver(turn_to):
    app, case = turn_to("h=0.25"), {"h": 0.25}
    app.unfold("own")
    moves = [
        ("Degree p", "p", 5),
        ("Mesh h", "h", 0.273),
        ("γ₁", "gamma1", 12.6),
        ("γ₂ = γ₃", "gamma23", 0.126),
        ("γ₄", "gamma4", 1e-5),
        ("b₀", "b0", -1.95),
        ("b₁", "b1", 0.55),
        ("c₀", "c0", 1.05),
        ("c₁", "c1", 0.3),
        ("Height d", "d", 0.55),
    ]
    for label, name, value in moves:
        app.nudge(label)
        case[name] = value
        app.shows(**case)
    app.click("Tie γ₃ to γ₂", "checkbox")
    del case["gamma23"]
    for label, name, text in (("γ₂", "gamma2", "2e1"), ("γ₃", "gamma3", "1/8")):
        app.type(label, text)
        case[name] = text
    app.click("Standard", "radio")
    app.shows_picture_of(app.shows(**case, space="standard"))

    app.click("Tie γ₃ to γ₂", "checkbox")
    assert app.links("gamma23") == "20"
    expect(app.page.get_by_role("checkbox", name="Tie γ₃ to γ₂")).to_be_checked()

    app.sees("✓ admissible")
    app.type("b₀", "1")
    app.sees("✗ breaks A3")
    app.click("Reset everything")
    app.shows()
    assert app.link == {}


def test_quick_moves_end_on_the_last(turn_to):
    app = turn_to()
    for _ in range(10):
        app.nudge("γ₁")
    app.shows(gamma1=100)
    slider = app.page.get_by_role("slider", name="γ₁").bounding_box()
    app.page.mouse.move(slider["x"] + 0.7 * slider["width"], slider["y"] + 10)
    app.page.mouse.down()
    app.page.mouse.move(slider["x"] + slider["width"] + 20, slider["y"] + 10, steps=25)
    app.page.mouse.up()
    app.shows(gamma1=1e5)
    expect(app.box("γ₁")).to_have_value("100000")


def test_typing_a_problem_mistyping_it_and_recovering(turn_to):
    app, case = turn_to("h=0.25"), {"h": 0.25, "K": "y + y³", "exact": "u = Sin(2x + y)"}
    app.unfold("own")
    app.type("K(y)", case["K"])
    app.type("Exact solution u(x, y)", case["exact"])
    app.shows(**case)
    app.type("Exact solution u(x, y)", "0,5x")
    app.sees("at character 2, '0▸,5x', a comma is ambiguous")
    expect(app.box("Exact solution u(x, y)")).to_have_value("0,5x")
    app.shows(**case)
    app.type("Exact solution u(x, y)", "e^x y")
    app.shows(**case | {"exact": "e^x y"})
    expect(app.text("a comma is ambiguous")).to_be_hidden()

    app.type("Source f(x, y)", "1")
    app.shows(h=0.25, K=case["K"], source="1")
    app.sees("an estimate from a finer solve")
    expect(app.box("Exact solution u(x, y)")).to_have_value("")
    app.type("Degree p", "12")
    app.sees("Degree p: 12 is out of range")
    app.choose("Preset", "Airy mode")
    app.shows(h=0.25, preset="airy")


def test_an_unknown_name_becomes_a_constant_with_a_slider_on_another_base(turn_to):
    app, case = turn_to("h=0.25&p=3"), {"h": 0.25, "p": 3, "exact": "cos(kx) Ai(k^(2/3) y)"}
    app.unfold("own")
    app.type("Exact solution u(x, y)", case["exact"])
    app.click("Make k a constant")
    app.shows(**case, let={"k": 1})
    app.nudge("k")
    app.shows(**case, let={"k": 1.02})
    assert app.links("let.k") == "1.02"
    app.unfold("rarer")
    app.type("Left end of the base", "0")
    app.shows_picture_of(app.shows(**case, let={"k": 1.02}, x_left=0))


def test_zoom_is_linked_resampled_and_kept(turn_to):
    app = turn_to("h=0.25")
    solution = app.shows(h=0.25)
    app.page.mouse.move(*app.point("left", 0.1, -0.6))
    tips = app.page.locator(".bk-tooltip-row-value")
    expect(tips.last).to_contain_text(".")
    point, value = (text.replace("−", "-") for text in tips.all_inner_texts())
    assert value == str(solution.measure(f"u({point})"))
    app.page.keyboard.down("Control")
    for _ in range(5):
        app.page.mouse.wheel(0, -200)
    app.page.keyboard.up("Control")
    app.until("right image", "model.data.dw[0] < 1.2")
    app.nudge("γ₁")
    app.shows_picture_of(app.shows(h=0.25, gamma1=12.6))
    left, right, _, _ = map(float, app.links("zoom").split(","))
    link = app.page.url.partition("?")[2]
    app.go("h=0.25")
    app.until("right", "model.x_range.start < -1")
    app.go(link)
    app.until(
        "right", f"Math.abs(model.x_range.start - {left}) + Math.abs(model.x_range.end - {right}) < 0.02"
    )


def test_fields_overlays_colours_and_the_cut(turn_to):
    app = turn_to("h=0.25")
    solution = app.shows(h=0.25)
    drawn = "model.renderers.reduce((sum, lines) => sum + lines.data_source.get_length(), 0)"
    for overlay in ("Mesh", "Characteristics", "Contours"):
        before = app.model("left", drawn)
        app.click(overlay, "checkbox")
        app.until("left", f"{drawn} > {before}")
    high = "model.below[1].color_mapper.high"
    app.choose("Right field", "log₁₀ L² error per element")
    app.until("right", f"Math.abs({high} - {np.log10(solution.element_errors['l2'].max())}) < 0.2")
    app.page.get_by_role("checkbox", name="Pin colours").last.check()
    pinned = float(app.links("right_range").split(",")[1])
    app.nudge("Degree p")
    solution = app.shows(h=0.25, p=5)
    assert app.model("right", high) == pinned

    app.page.mouse.click(*app.point("left", -0.3, -0.2))
    x = float(app.links("cut_at"))
    assert x == pytest.approx(-0.3, abs=0.01)
    y = np.linspace(-(1.5 ** (2 / 3)), 0.5, 575)[300 - 12]  # twelve more points crowd the end
    app.until("cut values", f"Math.abs(model.data.discrete[300] - {solution(x, y)}) < 1e-9")


def test_unsound_and_oversized_cases_say_so(turn_to):
    app = turn_to("space=standard&p=3&b0=0&b1=0&c0=0&c1=0")
    app.sees("numerically singular")
    app.until("left", "model.renderers[0].glyph.global_alpha.value < 1")
    app.type("Degree p", "8")
    app.type("Mesh h", "1/64")
    app.sees("lower p, raise h or use a Trefftz space")


def test_markup_stays_text_and_the_rest_of_a_link_applies(visit):
    markup = "<img src=x onerror=alert(1)>"
    app = visit(f"h=0.25&space={markup}&<b>$$x$$</b>=1&view={markup}&lesson={markup}")
    app.shows(h=0.25)
    for name in ("space", "view", "lesson"):
        app.sees(f"{name}: '{markup}' is not known")
    app.sees("'<b>$$x$$</b>' is not a known name")
    app.type("γ₁", markup)
    app.sees(f"γ₁: '{markup}' is not a number")
    expect(app.page.locator("main img, aside img")).to_have_count(0)


def test_case_files_are_saved_and_opened(turn_to, tmp_path):
    app = turn_to("view=export&preset=airy&h=0.25&zoom=0.3,0.7,-0.2,0.2&overlays=mesh&left_range=-70,70")
    saved = app.download("Case file")
    assert load_case(saved) == (Problem(preset="airy"), Method(h=0.25))
    assert app.download("Report").read_text().startswith("<!doctype html>")
    figure = app.download("SVG").read_text()
    assert all(
        f"<!-- {text}" in figure
        for text in ("0.65", "−60", "Airy mode: $K = y$", "Embedded Trefftz, $p = 4$")
    )
    assert ('id="mesh"' in figure, 'id="dirichlet"' in figure) == (True, False)

    turn_to()
    app.unfold("own")
    upload = app.page.locator("input[type=file]").first
    for content, answer in (
        ("gama1 = 1", "the nearest is gamma1"),
        ("#" * 5 * 10**6, "is larger than 4096 kB"),
    ):
        (tmp_path / "bad.toml").write_text(content)
        upload.set_input_files(tmp_path / "bad.toml")
        app.sees(answer)
    upload.set_input_files(saved)
    app.shows(preset="airy", h=0.25)


def test_a_visit_and_a_move_are_light_and_a_slow_link_gets_no_queue(server, visit):
    with relaying(server.port) as relay:
        app = visit(url=relay.url)
        app.shows()
        assert 0.5e6 < relay.received < 1e6
        for gamma in (126, 10):  # so that the last of the ten moves is solved when the link comes back
            app.type("γ₁", str(gamma))
            app.shows(gamma1=gamma)
        app.rest()
        move = megabytes(relay, app.page, lambda: app.nudge("γ₁"))
        assert 0.01 < move < 0.15

        # Nothing gets through while the slider makes ten moves. Only the first and the last may then come.
        def ten_moves():
            with relay.stalled():
                for _ in range(10):
                    app.nudge("γ₁")
                    app.page.wait_for_timeout(300)

        assert megabytes(relay, app.page, ten_moves) < 3 * move
        app.shows(gamma1=126)
        drag(app.page, "γ₁", 1)
        app.shows(gamma1=app.box("γ₁").input_value())
        app.page.close()


SLOW_TO_LOAD = """const send = WebSocket.prototype.send
let queue = Promise.resolve()
WebSocket.prototype.send = function (data) {
  const wait = String(data).includes("document_ready") ? 4000 : 0
  queue = queue.then(() => new Promise((done) => setTimeout(done, wait))).then(() => send.call(this, data))
}"""


def test_a_result_waits_for_a_slow_page_and_back_undoes_a_preset_and_a_view(visit):
    app = visit("p=2&h=0.43", prepare=lambda page: page.add_init_script(SLOW_TO_LOAD))
    app.shows(p=2, h=0.43)
    app.page.wait_for_selector("html:not(.busy)", state="attached")
    app.choose("Preset", "Airy mode")
    app.links("preset")
    app.type("γ₁", "3")
    app.links("gamma1")
    app.view("Export")
    app.links("view")
    app.page.go_back()
    app.shows(preset="airy", p=2, h=0.43, gamma1=3)
    app.page.go_back()
    app.shows(p=2, h=0.43)
    app.page.go_forward()
    app.shows(preset="airy", p=2, h=0.43, gamma1=3)
