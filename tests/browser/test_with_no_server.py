"""Animations and the published site, opened from disk with the network off."""

import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.harness import DASHBOARD, ROOT
from dashboards.state.lessons import load_lessons
from tricomi_core import Method, Problem, animate, solve

PHONE = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True}
TYPED = "</script><img src=x onerror=alert(1)>"
OWN_LESSON = f"""title = "{TYPED}"
[[step]]
title = "{TYPED}"
text = '{TYPED} $u_h$'
controls = ["h", "space", "exact"]
values.h = ["1/2", 0.25]
set = {{ p = 2, h = 0.5, overlays = ["mesh"] }}
"""


def assert_figures_are_those_of(solution, app):
    errors = solution.estimate or solution.errors
    values = {"l2": errors.l2, "l2_hyperbolic": errors.l2_hyperbolic}
    for name, value in (
        values | {f"measure.{n}": found.value for n, found in solution.measured.items()}
    ).items():
        assert float(app.figure(name).first.get_attribute("value")) == pytest.approx(value, rel=1e-6), name


def slide(app, label, place):
    app.page.get_by_role("slider", name=label, exact=True).fill(str(place))


@pytest.fixture
def airy(tmp_path):
    animate(Problem(preset="airy"), None, tmp_path / "airy.html", let={"k": "1:12.5:24"})
    return tmp_path / "airy.html"


def test_an_animation_slides_and_plays_on_a_phone_and_in_a_sandboxed_frame(airy, visit):
    assert airy.stat().st_size < 3e6
    app = visit(url=airy.as_uri(), ready=".frame", offline=True, color_scheme="dark", **PHONE)
    pictures = set()
    for place, k in ((23, 12.5), (4, 3)):
        slide(app, "k", place)
        expect(app.page.locator("output")).to_have_text(str(k))
        assert_figures_are_those_of(solve(Problem(preset="airy", let={"k": k})), app)
        pictures.add(app.page.get_by_role("img", name=f"Solution uₕ, at k = {k}").screenshot())
    assert len(pictures) == 2
    for part in (*app.page.locator("figure:visible").all(), app.page.locator("#knobs")):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert app.accessibility_faults() == []

    (course := airy.with_name("course.html")).write_text(
        '<iframe sandbox="allow-scripts" src="airy.html" height=450>'
    )
    frame = visit(url=course.as_uri(), ready="iframe", offline=True).page.frame_locator("iframe")
    frame.get_by_role("button", name="Play k").click()
    frame.get_by_role("slider").evaluate(
        "range => new Promise((done) => setInterval(() => range.value > 3 && done(), 20))"
    )
    frame.get_by_role("button", name="Play k").click()
    expect(frame.get_by_role("button", name="Play k")).to_have_attribute("aria-pressed", "false")


def test_an_animation_of_two_fields_has_a_gap_and_keeps_typed_text(tmp_path, visit):
    exact = "x if x<y else x + 0 a"
    problem = Problem(exact=exact, roof="a (1 - x^2)", let={"a": 1}, measure={"low": "integral((y<x) u)"})
    with pytest.warns(UserWarning, match="no result in 2 of the 4"):
        animate(problem, Method(h=0.5), tmp_path / "a.html", p=[2, 3], let={"a": [0.5, -1]})
    app = visit(url=(tmp_path / "a.html").as_uri(), ready=".frame", offline=True)
    app.sees(f"u = {exact}")
    slide(app, "Degree p", 1)
    direct = solve(Problem(exact=exact, roof=problem.roof, let={"a": 0.5}), Method(p=3, h=0.5))
    assert app.figure("ndof").inner_text() == f"{direct.ndof:,}"
    slide(app, "a", 1)
    app.sees("No result at Degree p = 3, a = −1")


# The command, with the built-in lessons cut down to the two steps of each that these tests open.
FEWER = """
import sys
from dataclasses import replace
from dashboards import cli, serving

def fewer(folder, own_only, load=serving.load_lessons):
    lessons = load(folder)
    for name, opened in {"two-characters": (2, 3), "corners": (2, 5)}.items():
        steps = [lessons[name].steps[number - 1] for number in opened]
        lessons[name] = replace(lessons[name], steps=[steps[0], replace(steps[1], controls=())])
    return {name: lessons[name] for name in ("two-characters", "corners", "Mein Kurs #1")}

serving.load_lessons = fewer
sys.exit(cli.main())
"""


def published(folder, *command):
    (folder / "Mein Kurs #1.toml").write_text(OWN_LESSON)
    flags = ["--lessons", folder, "--publish", folder / "site", "--workers", "1"]
    environment = {**os.environ, "TRICOMI_CACHE_DIR": str(folder)}
    done = subprocess.run(
        [*command, *flags], cwd=ROOT, env=environment, capture_output=True, encoding="utf-8", check=True
    )
    assert "warning" not in done.stderr.lower()
    assert "index.html" in done.stdout
    return folder / "site"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return published(tmp_path_factory.mktemp("course"), sys.executable, "-c", FEWER)


def opened(visit, site, name, **options):
    return visit(url=(site / f"{name}.html").as_uri(), ready="#knobs:not([inert])", offline=True, **options)


def assert_index_leads_to_every_step(site, visit, built_in_steps):
    app = visit(url=(site / "index.html").as_uri(), offline=True)
    links = app.page.locator(".lessons ol a").evaluate_all(
        "links => links.map((a) => a.getAttribute('href'))"
    )
    assert len(links) == 1 + built_in_steps
    assert {*links, "index.html"} == {path.name for path in site.glob("*.html")}
    assert app.accessibility_faults() == []


def test_the_index_leads_to_every_step(site, visit):
    assert_index_leads_to_every_step(site, visit, 4)


@pytest.mark.release
def test_the_whole_site_is_small(tmp_path, visit):
    site = published(tmp_path, *DASHBOARD)
    assert sum(path.stat().st_size for path in site.rglob("*")) < 40e6
    assert_index_leads_to_every_step(
        site, visit, sum(len(lesson.steps) for lesson in load_lessons().values())
    )


def test_a_steps_sliders_give_the_figures_and_pictures_of_direct_solves(site, visit):
    loaded = []
    app = opened(visit, site, "two-characters-1", prepare=lambda page: page.on("request", loaded.append))
    own = {
        sent.url.rpartition("/")[2]
        for sent in loaded
        if sent.url.startswith("file") and "/static/" not in sent.url
    }
    [script] = site.glob("two-characters-1.*.js")
    assert {name.rstrip("?") for name in own} == {"two-characters-1.html", script.name}
    case = load_lessons()["two-characters"].steps[1].snapshot.case
    for across, up, x0, y0 in ((2, 0, 0, -0.75), (0, 3, -0.4, -0.3), (1, 1, -0.2, -0.6)):
        slide(app, "x0", across)
        slide(app, "y0", up)
        solution = solve(*case.changed({"let.x0": x0, "let.y0": y0}))
        app.sees(f"at_source = {solution.measured['at_source'].text}")
        assert_figures_are_those_of(solution, app)
        app.shows_picture_of(solution)
    assert app.accessibility_faults() == []
    slide(app, "x0", 3)
    assert app.link == {"let.x0": "0.2"}
    app.page.reload()
    app.sees(f"at_source = {solve(*case.changed({'let.x0': 0.2})).measured['at_source'].text}")
    app.click("Switch between light and dark")
    app.click("Present")
    app.page.keyboard.press("PageDown")
    app.sees("step 2 of 2")
    expect(app.page.locator("html.present.ready[data-theme=dark]")).to_be_attached()
    assert app.link == {"present": "1", "theme": "dark"}


def test_a_published_study_follows_its_control_and_comes_back(site, visit):
    app = opened(visit, site, "corners-1")
    charts = app.page.get_by_label("Figure: convergence")
    for spaces, count in (("Standard, Embedded Trefftz", 2), ("Embedded Trefftz", 1)) * 2:
        app.page.locator("#knob0").select_option(label=spaces)
        expect(charts).to_have_count(count)
    case = load_lessons()["corners"].steps[1].snapshot.case
    direct = solve(*case.changed({"p": 3, "h": 0.25})).errors.l2
    assert pytest.approx(direct, rel=0.01) in app.model("convergence points", "[...model.data.y]")
    visit(url=(site / "corners-2.html").as_uri(), offline=True).sees("This task needs the live dashboard")


def test_a_lecturers_own_lesson_is_published_as_typed_and_fits_a_phone(site, visit):
    app = opened(visit, site, "mein-kurs-1-1", **PHONE)
    expect(app.page.get_by_role("heading", level=2).first).to_contain_text(TYPED)
    app.sees("To change Exact solution u(x, y), you need the live dashboard")
    slide(app, "Mesh h", 0)
    app.choose("Space", "Standard")
    direct = solve(Problem(), Method(space="standard", p=2, h=0.25))
    expect(app.figure("ndof").first).to_have_attribute("value", str(direct.ndof))
    app.shows_picture_of(direct)
    for part in (app.page.get_by_label("Figure: left"), app.page.locator("#knobs"), app.text("All lessons")):
        expect(part).to_be_in_viewport(ratio=0.99)
