import re
import sys
import time

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.harness import DASHBOARD, PATIENCE_MS, ROOT, serving

CLASSROOM = [*DASHBOARD, "--classroom", "--address", "127.0.0.1", "--workers", "1", "--expect", "1"]


def working(process):
    """Whether it used the processor during the next half second; None if it was killed with its task."""
    try:
        before = sum(process.cpu_times()[:2])
        time.sleep(0.5)
        return sum(process.cpu_times()[:2]) > before + 0.02
    except psutil.NoSuchProcess:
        return None


def test_a_killed_worker_costs_one_message(server, visit):
    app = visit("space=standard&p=6&h=0.3")
    app.shows(space="standard", p=6, h=0.3)
    app.type("Mesh h", "0.035")
    expect(app.text("Solving…")).to_be_visible()
    for worker in server.workers(studies=False):
        worker.kill()
    app.sees("The worker process stopped unexpectedly")
    app.type("Mesh h", "0.4")
    app.shows(space="standard", p=6, h=0.4)
    expect(app.text("stopped unexpectedly")).to_be_hidden()


def test_a_long_study_asks_leaves_the_sliders_live_and_ends_on_cancel_or_with_its_tab(server, visit):
    app = visit("view=heatmap&p=6&h=0.15&map_all_spaces=1&map_y_values=1e-5:1e5:100:log")
    app.sees("9,000 cases: about")
    app.click("Run")
    app.until("cells", "model.data.status.includes('ok') && model.data.status.includes('not solved yet')")
    app.view("Solution")
    app.nudge("γ₁")
    app.shows(p=6, h=0.15, gamma1=12.6)
    app.view("Parameter study")
    app.click("Cancel")
    app.sees("Stopped:")
    assert 0 < len(pd.read_csv(app.download("CSV"))) < 9000
    app.click("Run")
    app.sees("Running:")
    while not any(map(working, server.workers(studies=True))):
        app.sees("Running:")
    app.page.close()
    for _ in range(60):
        if all(working(worker) is False for worker in server.workers(studies=True)):
            return
    raise AssertionError("The study went on")


@pytest.mark.release
def test_limits_apply_and_a_restart_loses_nothing(visit, tmp_path):
    command = [*CLASSROOM]
    # No solve has to finish under the time limit, as that would depend on the machine's speed.
    with serving(tmp_path, [*command, "--max-seconds", "0.1"]) as first:
        app = visit("space=standard&p=7&h=0.1", url=first.url)
        app.sees("stopped at its limit of 0.1 s")
        app.type("Mesh h", "0.02")
        app.sees("the limit is 1 GB")
        app.type("Degree p", "2")
        app.type("Mesh h", "0.4")
        app.page.wait_for_function("location.search.includes('h=0.4')")
        workers = first.process.children()
    assert not any(worker.is_running() for worker in workers)
    app.sees("The connection is lost")
    with serving(tmp_path, command, first.port):
        expect(app.text("The connection is lost")).to_be_hidden()
        app.shows(space="standard", p=2, h=0.4)
        app.page.close()
    visit.faults[:] = [
        fault for fault in visit.faults if not re.search("ERR_CONNECTION|not connected", fault)
    ]


@pytest.mark.release
def test_panel_serve_works_behind_a_password(browser, tmp_path):
    login = ["--basic-auth", "a-test-password", "--cookie-secret", "a-test-secret"]
    command = [sys.executable, "-m", "panel", "serve", str(ROOT / "app.py"), "--address", "127.0.0.1", *login]
    with serving(tmp_path, command) as server, browser.new_page() as page:
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"http://localhost:{server.port}/app?p=2")
        page.locator("[name=username]").fill("student")
        page.locator("[name=password]").fill("a-test-password")
        page.locator("[name=password]").press("Enter")
        expect(page.locator('data[data-name="l2"]').first).to_be_visible()


def test_a_class_password_keeps_a_long_link_and_a_wrong_name_is_explained(visit, browser, tmp_path):
    command = [*CLASSROOM, "--password", "pâté 1"]
    # Longer than a cookie may be.
    values = ",".join(["1.000000001"] * 80)
    formula = "x%2B" * 150 + "y"
    query = f"p=2&h=0.5&map_x_values={values}&map_y_values={values}&exact={formula}&pin.exact={formula}"
    with serving(tmp_path, command) as server:

        def log_in(page):
            for password in ("wrong", "pâté 1"):
                expect(page.get_by_text("That is not the password")).to_have_count(int(password != "wrong"))
                page.get_by_label("Class password").fill(password)
                page.get_by_role("button", name="Enter").click()

        app = visit(query, url=server.url, on_arrival=log_in)
        app.shows(p=2, h=0.5, exact="x+" * 150 + "y")
        assert app.link["map_y_values"] == values
        app.page.close()
        # As behind a proxy, the socket reaches the server under another name than the page's.
        # Chromium itself takes every name under .localhost to be this machine.
        with browser.new_page() as page:
            page.set_default_timeout(PATIENCE_MS)
            page.add_init_script(
                "WebSocket = class extends WebSocket { constructor(url, protocols) {"
                " super(url.replace('other.localhost', '127.0.0.1'), protocols) } }"
            )
            page.goto(f"http://other.localhost:{server.port}/?p=2&h=0.5")
            log_in(page)
            expect(page.get_by_text(f"--origin other.localhost:{server.port}")).to_be_visible()


@pytest.mark.release
def test_a_lessons_link_says_that_it_is_coming_and_a_full_server_says_so_until_a_seat_is_free(
    browser, tmp_path
):
    with serving(tmp_path, [*CLASSROOM, "--max-visitors", "1"]) as server, browser.new_context() as context:
        first, second, held = context.new_page(), context.new_page(), []
        context.set_default_timeout(PATIENCE_MS)
        first.route("**/static/js/bokeh.min.js*", lambda route: held.append(route))
        first.goto(f"{server.url}?lesson=rates", wait_until="commit")
        expect(first.get_by_text("Your page is on its way")).to_be_visible()
        expect(first.get_by_text("Start lesson 1")).to_be_hidden()
        while not held:
            first.wait_for_timeout(50)
        held[0].continue_()
        expect(first.get_by_text("The promised rate")).to_be_visible()
        expect(first.get_by_text("Your page is on its way")).to_be_hidden()

        second.clock.install()
        second.goto(f"{server.url}?p=2")
        expect(second.get_by_text("has all the visitors that it can serve")).to_be_visible()
        first.close()
        second.clock.fast_forward(15_000)
        expect(second.get_by_role("textbox", name="Degree p")).to_have_value("2")
