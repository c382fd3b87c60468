"""A short visit in Firefox, by Mozilla's own driver. Playwright drives only its own build of it."""

import shutil
from urllib.parse import parse_qsl, urlsplit

import pytest
from marionette_driver import Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from benchmarks.harness import PATIENCE_MS, free_port
from tricomi_core import Method, Problem, solve

pytestmark = pytest.mark.release
FIND = """
const within = (root) => [...root.querySelectorAll("*")]
  .flatMap((el) => [el, ...el.shadowRoot ? within(el.shadowRoot) : []])
return within(document).find((el) => el.matches(arguments[0]) && el.checkVisibility()) ?? null
"""


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox") or shutil.which("firefox-esr")
    assert program, "Firefox is needed: make firefox"
    log = str(tmp_path / "gecko.log")
    driver = Marionette(
        bin=program, app="fxdesktop", port=free_port(), headless=True, gecko_log=log, workspace=str(tmp_path)
    )
    driver.start_session()
    driver.set_window_rect(width=1366, height=860)
    yield driver
    driver.quit()
    driver.cleanup()


def test_the_page_solves_follows_a_drag_and_a_slider_and_changes_its_view(firefox, server):
    def find(selector):
        wait = Wait(firefox, timeout=PATIENCE_MS / 1000)
        return wait.until(lambda _: firefox.execute_script(FIND, [selector]), message=selector)

    def shows(p, **constants):
        l2 = solve(Problem(preset="source", let=constants), Method(p=p, h=0.4)).estimate.l2
        find("html:not(.busy)")
        return find(f'data[data-name=l2][value="{l2}"]')

    firefox.navigate(f"{server.url}?preset=source&p=2&h=0.4")
    find("html.ready")
    shows(2)
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=find("button.constants")).pointer_down()
    mouse.pointer_move(40, -50, duration=400, origin="pointer").pointer_up().pause(1500).perform()
    link = dict(parse_qsl(urlsplit(firefox.get_url()).query))
    place = {name: float(link[f"let.{name}"]) for name in ("x0", "y0")}
    assert place == pytest.approx({"x0": 0, "y0": -0.33}, abs=0.1)
    shows(2, **place)
    find("[type=range][aria-label='Degree p']").send_keys(Keys.ARROW_RIGHT)
    shows(3, **place)
    assert firefox.execute_script("return String(getSelection())") == ""
    find("[value=Compare]").click()
    assert find("[aria-label='Figure: Standard']").rect["width"] > 200
