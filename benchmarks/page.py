"""From the release of a slider to both fields redrawn, in Chromium."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator, Page

from benchmarks.harness import chromium, serving
from benchmarks.report import Result, against

# Timed in the page: from the key press to the second frame after both images have changed.
_ARM = """() => {
    const changed = (side) => new Promise((resolve) =>
        Bokeh.documents[0].get_model_by_name(`${side} image`).properties.data.change.connect(resolve))
    const frame = () => new Promise(requestAnimationFrame)
    const pressed = new Promise((resolve) =>
        addEventListener("keydown", () => resolve(performance.now()), {capture: true, once: true}))
    window.wait = Promise.all([pressed, changed("left"), changed("right")])
        .then(async ([start]) => (await frame(), await frame(), (performance.now() - start) / 1000))
}"""


def _move(page: Page, slider: Locator) -> float:
    page.bring_to_front()
    page.wait_for_timeout(600)
    page.evaluate(_ARM)
    slider.press("ArrowRight")
    return float(page.evaluate("window.wait"))


def run() -> Iterator[Result]:
    bare_command = [
        sys.executable,
        "-m",
        "panel",
        "serve",
        str(Path(__file__).with_name("bare_page.py")),
        "--address",
        "127.0.0.1",
    ]
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        serving(Path(first)) as dashboard,
        serving(Path(second), bare_command) as bare,
        chromium() as browser,
    ):
        ours, theirs = (browser.new_page(viewport={"width": 1440, "height": 900}) for _ in range(2))
        ours.goto(dashboard.url)
        theirs.goto(f"http://localhost:{bare.port}/bare_page")
        sliders = {ours: ours.get_by_role("slider", name="γ₁"), theirs: theirs.get_by_role("slider")}
        ours.wait_for_selector("data")
        sliders[theirs].wait_for()
        times = [[_move(page, slider) for page, slider in sliders.items()] for _ in range(21)]
    dashboard_time, bare_time = (statistics.median(column) for column in zip(*times, strict=True))
    name = "Slider release to redrawn fields, against a bare page"
    yield Result(
        name, against(dashboard_time, bare_time), dashboard_time / bare_time, "× the time", at_most=2
    )
