"""The page against a bare one: what it costs the server, and a slider move until both fields are redrawn."""

import asyncio
import statistics
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page

from benchmarks.harness import BARE_PAGE, PATIENCE_MS, Server, chromium, serving
from benchmarks.report import Result, against
from benchmarks.visitor import Connection, Visitor

# A move of γ₁ seldom changes a pixel of u_h, whose picture is then not sent. These two always change.
BOTH_CHANGE = "?left=log-error"
# Timed in the page: from the key press to the second frame after both images have changed.
_ARM = """() => {
    const changed = (side) => new Promise((resolve) =>
        Bokeh.documents[0].get_model_by_name(`${side} image`).properties.data.change.connect(resolve))
    const frame = () => new Promise(requestAnimationFrame)
    const pressed = new Promise((resolve) =>
        addEventListener("keydown", () => resolve(performance.now()), {capture: true, once: true}))
    const hung = new Promise((_, fail) => setTimeout(fail, 30_000, new Error("A field was not redrawn.")))
    window.wait = Promise.race([Promise.all([pressed, changed("left"), changed("right")]), hung])
        .then(async ([start]) => (await frame(), await frame(), (performance.now() - start) / 1000))
}"""
_COUNT = """() => Bokeh.documents[0].get_model_by_name("left image").properties.data.change
    .connect(() => window.pictures++)"""


def _move(page: Page, slider: Locator) -> float:
    page.bring_to_front()
    page.wait_for_timeout(600)
    page.evaluate(_ARM)
    slider.press("ArrowRight")
    return float(page.evaluate("window.wait"))


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url)
    page.get_by_role("slider").first.wait_for(timeout=PATIENCE_MS)
    page.wait_for_timeout(3000)
    return page


def moves_to_pixels(sliders: list[tuple[Page, str | None]]) -> list[tuple[float, ...]]:
    """For each page and its slider's name, the times of some moves. The pages take turns."""
    times = [
        [_move(page, page.get_by_role("slider", name=name)) for page, name in sliders] for _ in range(31)
    ]
    return [*zip(*times, strict=True)]


def _slider_to_pixels(dashboard: str, bare: str) -> Result:
    with chromium() as browser:
        times = moves_to_pixels(
            [(opened(browser, dashboard + BOTH_CHANGE), "γ₁"), (opened(browser, bare), None)]
        )
    ours_took, bare_took = map(statistics.median, times)
    name = "Slider release to redrawn fields, against a bare page"
    return Result(name, against(ours_took, bare_took), ours_took / bare_took, "× the time", at_most=1.3)


async def _cost(server: Server, url: str, visitor: Connection) -> float:
    """The server's processor time for one page, with the making of the next in its place."""
    before = server.seconds(server.process)
    await visitor.open(url)
    await asyncio.sleep(4)
    return server.seconds(server.process) - before


async def _page_cost(dashboard: Server, bare: Server, bare_url: str) -> Result:
    await asyncio.sleep(4)
    pairs = [(Visitor(), Connection()) for _ in range(9)]
    costs = [(await _cost(dashboard, dashboard.url, a), await _cost(bare, bare_url, b)) for a, b in pairs]
    for visitor, connection in pairs:
        await visitor.close()
        connection.socket.close()
    ours, theirs = (statistics.median(column) for column in zip(*costs, strict=True))
    name = "The server's work for a page, against a bare page"
    return Result(name, against(ours, theirs), ours / theirs, "× the time", at_most=4)


def _back_to_back(server: Server, url: str, count: int) -> float:
    """The server's processor time for a page, when each is asked for as soon as the last has come."""
    before = server.seconds(server.process)
    for _ in range(count):
        with urllib.request.urlopen(url, timeout=PATIENCE_MS / 1000) as page:
            page.read()
    return (server.seconds(server.process) - before) / count


def _rush_cost(dashboard: Server, bare: Server, bare_url: str) -> Result:
    costs = []
    for _ in range(5):
        _back_to_back(dashboard, dashboard.url, 2)  # those that were made ahead
        costs.append([_back_to_back(*page, 8) for page in ((dashboard, dashboard.url), (bare, bare_url))])
    ours, theirs = (statistics.median(column) for column in zip(*costs, strict=True))
    name = "The making of a page, requested back to back, against a bare page"
    return Result(name, against(ours, theirs), ours / theirs, "× the time", at_most=4)


def _pictures_in_drag(page: Page, control: Locator, reach: float, seconds: float = 3) -> int:
    """How many pictures come while a control is pulled sideways, by so many pixels."""
    box = control.bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.wait_for_timeout(800)
    page.evaluate("window.pictures = 0")
    start = time.monotonic()
    while (share := (time.monotonic() - start) / seconds) < 1:
        page.mouse.move(x + share * reach, y)
        page.wait_for_timeout(15)
    count = int(page.evaluate("window.pictures"))
    page.mouse.up()
    return count


def _handle_against_slider(url: str) -> Result:
    """Each takes x0 from 0 to about 0.4, and at another y0 each time, so that nothing is cached."""
    counts = []
    with chromium() as browser:
        for turn in range(6):
            with opened(browser, f"{url}?preset=source&let.x0=0&let.y0={-0.3 - turn / 1000}") as page:
                page.evaluate(_COUNT)
                slider = page.get_by_role("slider", name="x0")
                control, reach = (slider, 45) if turn % 2 else (page.get_by_role("button", name="x0, y0"), 80)
                counts.append(_pictures_in_drag(page, control, reach))
    by_handle, by_slider = (statistics.median(counts[start::2]) for start in (0, 1))
    name = "Pictures in a drag of the source, against one of its slider x0"
    return Result(name, f"{by_handle:g} against {by_slider:g} in 3 s", by_handle / by_slider, "×", at_least=1)


def run() -> Iterator[Result]:
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        serving(Path(first)) as dashboard,
        serving(Path(second), BARE_PAGE) as bare,
    ):
        bare_url = f"http://localhost:{bare.port}/bare_page"
        yield asyncio.run(_page_cost(dashboard, bare, bare_url))
        yield _rush_cost(dashboard, bare, bare_url)
        yield _slider_to_pixels(dashboard.url, bare_url)
        yield _handle_against_slider(dashboard.url)
