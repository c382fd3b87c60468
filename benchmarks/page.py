"""The page against a bare one: what it costs the server, and a slider move until both fields are redrawn."""

import asyncio
import statistics
import tempfile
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


def run() -> Iterator[Result]:
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        serving(Path(first)) as dashboard,
        serving(Path(second), BARE_PAGE) as bare,
    ):
        bare_url = f"http://localhost:{bare.port}/bare_page"
        yield asyncio.run(_page_cost(dashboard, bare, bare_url))
        yield _slider_to_pixels(dashboard.url, bare_url)
